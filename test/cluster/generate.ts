// ConfigMaps, Secrets and pods that are mostly ordinary. `oddness` is how often a field takes a value near the edge.

import { Random } from '../harness/random';

const base64 = (text: string, encoding: BufferEncoding = 'utf8') => Buffer.from(text, encoding).toString('base64');
const object = (kind: string, name: string, rest: object, metadata = {}) => ({
  apiVersion: 'v1',
  kind,
  metadata: { name, ...metadata },
  ...rest,
});

/** What the generated pods refer to. */
export const FIXTURES = [
  object('ConfigMap', 'one', {
    data: { A: '1', B: 'b', 'a.conf': 'a\r\n', '2FA': 'on', EMPTY: '', REF: '$(A)' },
    binaryData: { logo: '/wA=' },
  }),
  object('ConfigMap', 'two', { data: { A: '2', B: '../up', 'a.conf': 'é\u0085', conf: 'c' } }),
  object('Secret', 'one', {
    stringData: { A: 'secret', B: 'a.conf' },
    data: { 'a.conf': base64('x'), raw: base64('\xff', 'latin1') },
  }),
  object('Secret', 'two', { data: { A: '', B: base64('$$'), 'a.conf': base64('\n') } }),
  object(
    'Secret',
    'token',
    { type: 'kubernetes.io/service-account-token' },
    { annotations: { 'kubernetes.io/service-account.name': 'default' } },
  ),
  object('Service', 'redis', { spec: { ports: [{ port: 6379 }] } }),
  object('Service', 'headless', { spec: { clusterIP: 'None', ports: [{ port: 80 }] } }),
];

export function generator({ pick, chance, maybe, some }: Random, oddness: number) {
  const odd = <T>(usual: T, ...others: unknown[]): any => (chance(oddness) ? pick(...others) : usual);

  const metadata = (name: string) => ({
    name: odd(name, name.toUpperCase(), `${name}-`, `${name}.a`, `${name}..a`, `${name}_a`, name.padEnd(254, 'a')),
    labels: maybe({
      [odd('app', 'a/b', 'a/b/c', 'A.com/b', '-a', 'a'.repeat(64))]: odd(
        'web',
        '',
        'a b',
        '-',
        'a'.repeat(63),
        'a'.repeat(64),
        1,
      ),
    }),
    annotations: maybe({ [odd('note', 'A.com/b', 'a b', '/a')]: odd('a "b"\n', '', 7, true, null) }),
  });

  function configObject(name: string) {
    const key = () =>
      odd(
        pick('a', 'b.c', 'D_e-f'),
        '',
        '.',
        '..',
        '..a',
        '.a',
        'a..b',
        'a/b',
        'a b',
        'é',
        '1',
        'k'.repeat(253),
        'k'.repeat(254),
      );
    const text = () => odd(pick('', 'text', 'é\n'), 1, true, null, {}, '\0');
    const encoded = () =>
      odd(base64(pick('', 'a', 'ab')), 'YQ', 'Y Q==', 'YQ==\n', 'YQ=', '-_-_', 'YR==', '====', 1, null);
    const map = (value: () => unknown) => Object.fromEntries(some(3, () => [key(), value()]));
    const large = odd(
      undefined,
      { big: 'x'.repeat(2 ** 20) },
      { big: 'é'.repeat(2 ** 19), more: 'x' },
      undefined,
      undefined,
    );
    const common = { apiVersion: 'v1', metadata: metadata(name), immutable: odd(maybe(true), 'true', false) };
    if (chance(0.4)) return { ...common, kind: 'ConfigMap', data: large ?? map(text), binaryData: maybe(map(encoded)) };

    const json = () => odd('{"auths":{}}', '', 'null', '[]', '{', '"a"', ' {} ', '{} x', '\ufeff{}');
    const [type, required] = pick<[string | undefined, object]>(
      [undefined, {}],
      ['example.com/custom', {}],
      ['kubernetes.io/tls', odd({ 'tls.crt': '', 'tls.key': '' }, { 'tls.crt': 'a' }, {})],
      ['kubernetes.io/basic-auth', odd({ username: '' }, { password: 'a' }, { user: 'a' })],
      ['kubernetes.io/ssh-auth', odd({ 'ssh-privatekey': 'a' }, { 'ssh-privatekey': '' }, {})],
      ['kubernetes.io/dockerconfigjson', { [odd('.dockerconfigjson', '.dockercfg')]: json() }],
      ['kubernetes.io/dockercfg', { '.dockercfg': json() }],
      [odd('Opaque', 'kubernetes.io/service-account-token'), {}],
    );
    return {
      ...common,
      kind: 'Secret',
      type,
      data: maybe(map(encoded)),
      stringData: { ...(large ?? map(text)), ...required },
    };
  }

  const reference = (nameField = 'name') =>
    chance(0.15)
      ? { [nameField]: odd(pick('one', 'absent'), 'Bad', '', 'one-'), optional: true }
      : {
          [nameField]: odd(pick('one', 'two'), 'absent', '', 'One', 'token', undefined),
          optional: odd(undefined, false, 'true'),
        };
  const keyOf = ({ optional }: any) =>
    odd(
      pick('A', 'B', 'a.conf', ...(optional === true ? ['absent', 'logo'] : [])),
      'absent',
      'logo',
      'raw',
      'token',
      '',
      '..a',
      'a/b',
    );
  const keyReference = (ref = reference()) => ({ ...ref, key: keyOf(ref) });
  const mode = () => odd(maybe(pick(0o400, 0o755, 0o640, 0)), 0o777, 0o1000, -1, '420', 1.5);
  const expression = () =>
    some(3, () =>
      pick(
        'x',
        '$(A)',
        '$(B)',
        '$(P_A)',
        '$$(A)',
        '$(NONE)',
        '$',
        '$(',
        '$(REF)',
        '$(REDIS_PORT)',
        '$(HEADLESS_PORT)',
        '$(REDIS_SERVICE_HOST)',
        '$(KUBERNETES_PORT)',
      ),
    ).join('');

  const fieldRef = (...more: string[]) => ({
    apiVersion: odd(maybe('v1'), 'v2', ''),
    fieldPath: odd(
      pick(
        'metadata.name',
        'metadata.namespace',
        'metadata.uid',
        "metadata.labels['app']",
        "metadata.annotations['note']",
        ...more,
      ),
      ...[
        'metadata.labels',
        'spec.nodeName',
        'spec.host',
        'status.phase',
        '',
        "metadata.labels['a b']",
        "metadata.labels['']",
      ],
      ...["metadata.annotations['A.com/b']", "metadata.labels['A.com/b']", 'metadata.labels["app"]', "spec['a']"],
    ),
  });
  const resourceFieldRef = (containerName?: string) => {
    const [resource, divisor] = pick(['cpu', pick('1m', '1', 1)], ['memory', pick('1Ki', '1M', '1024Ki', '1000')]);
    return {
      containerName: odd(containerName, 'absent', '', 'c0'),
      resource: odd(`${pick('limits', 'requests')}.${resource}`, 'cpu', 'limits.gpu', 'limits.hugepages-2Mi', ''),
      divisor: odd(maybe(divisor, 0.6), '1Mb', '2', '1024', '1e3', '0', '1000m', '0.001', '1Mi', '-1', ''),
    };
  };

  const valueFrom = () =>
    pick<() => object>(
      () => ({ configMapKeyRef: keyReference() }),
      () => ({ secretKeyRef: keyReference() }),
      () => ({ fieldRef: fieldRef('spec.serviceAccountName', 'status.podIP', 'status.hostIPs') }),
      () => ({ resourceFieldRef: resourceFieldRef() }),
    )();
  const variable = () => ({
    name: odd(pick('A', 'B', 'C', '2FA', 'a.b'), '', 'a=b', 'a b', 'é', '..'),
    ...(chance(0.5)
      ? { value: odd(expression(), 1, true, null) }
      : {
          value: odd(undefined, '', 'x'),
          valueFrom: odd(
            valueFrom(),
            {},
            { ...valueFrom(), ...valueFrom() },
            {
              fileKeyRef: {
                volumeName: pick('scratch', 'v0', 'none'),
                path: pick('a', 'a', '../a', ''),
                key: pick('A', 'A', '', 'a=b'),
                optional: true,
              },
            },
          ),
        }),
  });
  const envFrom = () => ({
    prefix: odd(maybe('P_'), '1', 'a=', ' ', ''),
    ...odd(
      { [pick('configMapRef', 'secretRef')]: reference() },
      {},
      { configMapRef: reference(), secretRef: reference() },
    ),
  });

  function volume(name: string) {
    const paths = ['a.conf', 'conf/app.ini', 'conf/sub/b', 'B', './c', 'd//e', 'A'];
    const path = () =>
      odd(
        paths.shift() ?? 'last',
        '',
        '/a',
        '../a',
        'a/../b',
        '..a',
        'a..b',
        'conf',
        'a.conf',
        'a.conf/x',
        '.',
        'x/',
        'p'.repeat(256),
      );
    const keys = (nameField?: string) => {
      const ref = reference(nameField);
      return {
        ...ref,
        items: maybe(
          some(3, () => ({ key: keyOf(ref), path: path(), mode: mode() })),
          0.5,
        ),
      };
    };
    const fields = () => ({
      items: some(2, () => ({
        path: path(),
        mode: mode(),
        ...odd(
          chance(0.7)
            ? { fieldRef: fieldRef('metadata.labels', 'metadata.annotations') }
            : { resourceFieldRef: resourceFieldRef('c0') },
          {},
          { fieldRef: fieldRef(), resourceFieldRef: resourceFieldRef('c0') },
        ),
      })),
    });
    const projection = () =>
      pick<() => object>(
        () => ({ configMap: keys() }),
        () => ({ secret: keys() }),
        () => ({ downwardAPI: fields() }),
        () => ({ serviceAccountToken: { path: path(), expirationSeconds: odd(maybe(600), 599, 2 ** 32 + 1) } }),
      )();
    const source = () =>
      pick<() => object>(
        () => ({ configMap: { ...keys(), defaultMode: mode() } }),
        () => ({ secret: { ...keys('secretName'), defaultMode: mode() } }),
        () => ({ downwardAPI: { ...fields(), defaultMode: mode() } }),
        () => ({
          projected: {
            defaultMode: mode(),
            sources: some(3, () => odd(projection(), {}, { ...projection(), ...projection() })),
          },
        }),
      )();
    return { name: odd(name, 'V', 'a.b', '', 'scratch'), ...odd(source(), {}, { ...source(), emptyDir: {} }) };
  }

  function pod(name: string) {
    const volumes = [{ name: 'scratch', emptyDir: {} }, ...some(2, (index) => volume(`v${index}`))];
    const mount = (index: number) => ({
      name: odd(pick(...volumes, ...volumes.slice(1)).name, 'absent', ''),
      mountPath: odd(
        chance(0.2) ? `/m0/${pick('conf/extra', 'conf', 'new')}${index || '/x'}` : `/m${index}`,
        '',
        '/m0',
        '/m0/',
        `relative${index}`,
        '/m0/conf/extra',
      ),
      ...odd(
        pick(
          {},
          {},
          {},
          {},
          { subPath: pick('a.conf', 'conf', '.', '..data/a.conf') },
          { subPathExpr: pick('$(B)', 'a.conf') },
        ),
        ...['/a', '../a', 'absent', 'a.conf/x'].map((subPath) => ({ subPath })),
        ...['$(NONE)', '$(EMPTY)', '$(A)/../a', '/$(A)', '$(REDIS_SERVICE_PORT)'].map((subPathExpr) => ({
          subPathExpr,
        })),
        { subPath: 'a.conf', subPathExpr: 'a.conf' },
      ),
      ...odd(
        {},
        { readOnly: 'true' },
        { mountPropagation: pick('None', 'Bidirectional', 'none') },
        { recursiveReadOnly: pick('IfPossible', 'Disabled', 'on'), readOnly: chance(0.5) },
      ),
    });
    const container = (containerName: string) => ({
      name: containerName,
      image: 'app:1',
      command: maybe(['run', expression()]),
      args: odd(some(2, expression), [1], 'a'),
      env: some(3, variable),
      envFrom: some(2, envFrom),
      volumeMounts: some(3, mount),
      resources: maybe(
        { limits: { cpu: pick('250m', 1.5), memory: pick('100M', '64.5Mi') }, requests: maybe({ cpu: '100m' }) },
        0.6,
      ),
      securityContext: maybe({ runAsUser: pick(0, 1000) }),
    });
    return JSON.parse(
      JSON.stringify({
        apiVersion: 'v1',
        kind: 'Pod',
        metadata: metadata(name),
        spec: {
          volumes,
          initContainers: maybe([{ ...container('init'), restartPolicy: maybe('Always') }], 0.2),
          containers: [container('c0'), ...(chance(0.2) ? [container('c1')] : [])],
          securityContext: { fsGroup: maybe(2000), runAsUser: maybe(1000) },
          enableServiceLinks: maybe(false),
          automountServiceAccountToken: false,
        },
      }),
    );
  }

  return { configObject: (name: string) => JSON.parse(JSON.stringify(configObject(name))), pod };
}
