// The answers for Kubernetes' own kinds are the test cluster's. The others come from each tool's source or manual.

import { RolloutPlan, RolloutPlanOptions } from 'cdk8s-podconfig';
import { asYaml, cli, cliJson, stamped } from '../harness/cli';
import { allOf, configMap, fromKey, fromSecretKey, mounting, plainSecret, workload } from '../harness/manifests';
import { workspace } from '../harness/workspace';

/** Builds both sides, and lists each effect as `effect Kind/name`. */
function effects(build: (edited: boolean) => object[], options?: RolloutPlanOptions) {
  const { workloads, objects } = RolloutPlan.between(build(false), build(true), options);
  return [
    ...workloads.map(({ effect, workload: name }) => `${effect} ${name}`),
    ...objects.map(({ effect, resource }) => `${effect} ${resource}`),
  ];
}
const ofWorkload = (before: object, after: object, options?: RolloutPlanOptions) =>
  RolloutPlan.between([before], [after], options)
    .workloads.map(({ effect }) => effect)
    .join();
const settings = (edited: boolean) => configMap({ a: '1', b: edited ? 'new' : 'old' });
const READS_ALL = { envFrom: [allOf()] };

describe('what the API server stores and refuses', () => {
  const of = (kind: string, spec = {}, container = {}, pod = {}) => workload(container, pod, { kind, spec });
  const limits = (values: object) => ({ resources: { limits: values } });
  const gates = (...names: string[]) => ({ schedulingGates: names.map((name) => ({ name })) });

  test.each<[string, object, object]>([
    [
      '',
      of('Deployment', {}, limits({ cpu: '0.5', memory: '1Ki' })),
      of('Deployment', {}, limits({ cpu: '500m', memory: 1024 })),
    ],
    ['', of('DaemonSet', {}, limits({ memory: '1Ki' })), of('DaemonSet', {}, limits({ memory: 1024 }))],
    ['restarts', of('StatefulSet', {}, limits({ memory: '1Ki' })), of('StatefulSet', {}, limits({ memory: 1024 }))],
    [
      '',
      mounting({}, {}, {}, { kind: 'Job' }),
      mounting({ defaultMode: 420 }, { readOnly: false }, { securityContext: {} }, { kind: 'Job' }),
    ],
    [
      '',
      of('Deployment'),
      of('Deployment', {}, { imagePullPolicy: 'Always', ports: [] }, { dnsPolicy: 'ClusterFirst' }),
    ],
    ['restarts', of('Deployment'), of('Deployment', {}, { imagePullPolicy: 'IfNotPresent' })],
    ['restarts', of('Deployment'), of('Deployment', {}, { securityContext: {} })],
    [
      'rejected',
      of('Deployment', { selector: { matchLabels: { a: '1' } } }),
      of('Deployment', { selector: { matchLabels: { a: '2' } } }),
    ],
    ['rejected', of('StatefulSet', { serviceName: 'a' }), of('StatefulSet', { serviceName: 'b' })],
    ['', of('StatefulSet'), of('StatefulSet', { podManagementPolicy: 'OrderedReady' })],
    ['rejected', of('StatefulSet'), of('StatefulSet', { volumeClaimTemplates: [{ metadata: { name: 'data' } }] })],
    ['rejected', of('Job'), of('Job', { completions: 2 })],
    [
      '',
      of('Job', { completionMode: 'Indexed', completions: 2 }),
      of('Job', { completionMode: 'Indexed', completions: 3, parallelism: 3 }),
    ],
    ['next-run', of('Job', { suspend: true }), of('Job', { suspend: false }, {}, { nodeSelector: { zone: 'a' } })],
    ['next-run', of('Deployment', { replicas: 0 }), of('Deployment', { replicas: 0 }, { image: 'new' })],
    ['rejected', of('Pod', {}, {}, { tolerations: [{ key: 'a' }] }), of('Pod')],
    ['rejected', of('Pod', { activeDeadlineSeconds: 5 }), of('Pod', { activeDeadlineSeconds: 6 })],
    ['rejected', of('Pod', gates('a')), of('Pod', gates('a', 'b'))],
    ['', of('Pod', gates('a')), of('Pod', { nodeSelector: { zone: 'a' } })],
  ])('case %#: %j', (effect, before, after) => {
    expect(ofWorkload(before, after)).toBe(effect);
  });

  test("a suspended Job's resources can change from 1.36", () => {
    const [before, after] = [1, 2].map((cpu) => of('Job', { suspend: true }, limits({ cpu })));
    expect(['1.35', '1.36'].map((kubernetesVersion) => ofWorkload(before, after, { kubernetesVersion }))).toEqual([
      'rejected',
      'next-run',
    ]);
  });
});

describe('what a pod depends on', () => {
  test('a subPath that is a folder depends on the whole volume', () => {
    const items = [
      { key: 'a', path: 'conf/a' },
      { key: 'b', path: 'b' },
    ];
    expect(effects((edited) => stamped([settings(edited), mounting({ items }, { subPath: 'conf' })]))).toContain(
      'restarts Deployment/web',
    );
  });

  test('a default file counts although an optional key may replace it', () => {
    const override = { secret: { name: 'o', optional: true, items: [{ key: 'k', path: 'b' }] } };
    const reader = mounting(
      {},
      {},
      { volumes: [{ name: 'config', projected: { sources: [{ configMap: { name: 'settings' } }, override] } }] },
    );
    const producer = { apiVersion: 'external-secrets.io/v1', kind: 'ExternalSecret', metadata: { name: 'o' } };
    expect(effects((edited) => stamped([settings(edited), producer, reader]))).toContain('restarts Deployment/web');
  });

  test('a file that an init container also read is stale', () => {
    const initContainers = mounting().spec.template.spec.containers.map((container: object) => ({
      ...container,
      name: 'init',
    }));
    expect(effects((edited) => [settings(edited), mounting({}, {}, { initContainers })])).toContain(
      'stale Deployment/web',
    );
  });

  test.each([
    [true, ['restarts Deployment/web', 'changed ConfigMap/settings']],
    [false, ['unread ConfigMap/settings']],
  ])('a key that a fileKeyRef overrides counts if that is optional: %s', (optional, expected) => {
    const env = [{ name: 'b', valueFrom: { fileKeyRef: { volumeName: 'v', path: 'env', key: 'b', optional } } }];
    expect(effects((edited) => stamped([settings(edited), workload({ ...READS_ALL, env })]))).toEqual(expected);
  });

  test.each([
    ['stale', 'other', 'main'],
    ['stale', 'sidecar', 'main'],
    ['stale', 'main', 'init'],
    ['stale', 'init', 'init'],
    ['restarts', 'main', 'main'],
    ['restarts', 'sidecar', 'sidecar'],
    ['restarts', 'other', 'nobody'],
    [undefined, 'init', 'nobody'],
  ])('a Pod is %s with a new image for %s, and a new value for %s', (effect, updated, reader) => {
    const pod = (edited: boolean) => {
      const container = (name: string) => ({
        name,
        image: edited && name === updated ? 'app:2' : 'app:1',
        ...(name === reader && READS_ALL),
      });
      const initContainers = [container('init'), { ...container('sidecar'), restartPolicy: 'Always' }];
      return workload({}, { initContainers, containers: ['main', 'other'].map(container) }, { kind: 'Pod' });
    };
    const [before, after] = [false, true].map((edited) => [settings(edited), pod(edited)]);
    expect(RolloutPlan.between(before, after).workloads[0]?.effect).toBe(effect);
  });

  test('a Rollout restarts for the template that it borrows', () => {
    const rollout = {
      apiVersion: 'argoproj.io/v1alpha1',
      kind: 'Rollout',
      metadata: { name: 'r' },
      spec: { workloadRef: { kind: 'Deployment', name: 'web' } },
    };
    expect(
      effects((edited) => stamped([settings(edited), rollout, workload(READS_ALL, {}, { spec: { replicas: 0 } })])),
    ).toEqual(['restarts Rollout/r', 'changed ConfigMap/settings']);
  });

  test.each([
    ['rejected Service/web', 'Service', (spec: any) => (spec.template.metadata = { name: 'web-v1' })],
    ['delegated CloneSet/web', 'CloneSet', (spec: any) => (spec.updateStrategy = { type: 'InPlaceIfPossible' })],
  ])('a checksum can be the cause of %s, and stamp says so', (effect, kind, change) => {
    const reader = workload(READS_ALL, {}, { kind });
    change(reader.spec);
    const flags = kind === 'CloneSet' ? ['--workload-kind', 'CloneSet=spec.template'] : [];
    workspace({ a: asYaml(settings(false), reader), b: asYaml(settings(true), reader) });
    const [a, b] = ['a', 'b'].map((side) => cli('stamp', side, ...flags));
    workspace({ a: a.stdout, b: b.stdout });

    expect(a.stderr).toMatch(/^note: .*\[ineffective-checksum\]\n$/);
    expect(cli('diff', 'a', 'b', ...flags).stdout.replace(/ +/g, ' ')).toContain(`\n${effect}\n`);
  });
});

describe('a Job that is made anew', () => {
  const job = (image: string, annotations: Record<string, string>, spec = {}) =>
    workload({ image }, {}, { kind: 'Job', annotations, spec });

  test.each<[string, Record<string, string>, object?]>([
    ['next-run', { 'helm.sh/hook': 'pre-upgrade' }],
    ['next-run', { 'helm.sh/hook': 'test', 'helm.sh/hook-delete-policy': 'hook-succeeded' }],
    ['rejected', { 'helm.sh/hook': 'pre-upgrade', 'helm.sh/hook-delete-policy': 'hook-failed' }],
    ['next-run', { 'argocd.argoproj.io/hook': 'PreSync' }],
    ['next-run', { 'argocd.argoproj.io/sync-options': 'Force=true,Replace=true' }],
    ['rejected', { 'argocd.argoproj.io/sync-options': 'Replace=true' }],
    ['rejected', { 'argocd.argoproj.io/sync-options': 'Force=true,ServerSideApply=true' }],
    ['next-run', { 'argocd.argoproj.io/sync-options': 'Force=true,Replace=true,ServerSideApply=true' }],
    ['next-run', { 'kapp.k14s.io/versioned': '' }],
    ['next-run', { 'kustomize.toolkit.fluxcd.io/force': 'Enabled' }],
    ['rejected', { 'kustomize.toolkit.fluxcd.io/force': 'true' }],
    ['next-run', { 'kapp.k14s.io/update-strategy': 'fallback-on-replace' }],
    ['next-run', {}, { ttlSecondsAfterFinished: 0 }],
  ])('is %s with %j', (effect, annotations, spec = {}) => {
    expect(ofWorkload(job('a', annotations, spec), job('b', annotations, spec))).toBe(effect);
  });

  test.each([
    { generateName: 'web' },
    { name: 'web', annotations: { 'kustomize.toolkit.fluxcd.io/force': 'enabled' } },
  ])('is never stale with %j', (metadata) => {
    const reader = { ...workload(READS_ALL, {}, { kind: 'Job' }), metadata };
    expect(effects((edited) => [settings(edited), reader])).toContain('next-run Job/web');
  });
});

describe('broken', () => {
  const without = (key: string) => (edited: boolean) => configMap({ a: '1', ...(edited ? {} : { [key]: '2' }) });

  test.each<[string, object]>([
    ['a variable', workload({ env: [fromKey('B', 'b')] })],
    ['an item', mounting({ items: [{ key: 'b', path: 'b' }] })],
    ['a subPath', mounting({}, { subPath: 'b' })],
  ])('when the key of %s is gone, although the checksum changes', (_, reader) => {
    expect(effects((edited) => stamped([without('b')(edited), reader]))).toContain('broken Deployment/web');
  });

  test.each<[string, object]>([
    ['restarts', workload(READS_ALL)],
    ['restarts', workload({ env: [fromKey('B', 'b', { optional: true })] })],
  ])('but %s when the key was not required', (effect, reader) => {
    expect(effects((edited) => stamped([without('b')(edited), reader]))).toContain(`${effect} Deployment/web`);
  });

  test('when the object is gone, unless it is external', () => {
    workspace({ a: asYaml(settings(false), mounting()), b: asYaml(mounting()) });

    expect(cli('diff', 'a', 'b', '--fail-on', 'broken')).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/^broken +Deployment\/web/m),
    });
    expect(cli('diff', 'a', 'b', '--fail-on', 'broken', '--external', 'ConfigMap/set*').code).toBe(0);
    expect(cli('diff', 'a', 'b', '--fail-on', 'broken', '--ignore', 'Deployment/web').code).toBe(0);
    expect(cli('diff', 'a', 'b', '--fail-on', 'removed').code).toBe(0);
  });
});

describe('objects', () => {
  test('a change that no pod reads is listed with whoever names the object', () => {
    const controller = workload({
      args: ['--configmap=$(NAMESPACE)/settings'],
      env: [{ name: 'CONFIG', value: 'settings' }],
    });
    const custom = {
      apiVersion: 'example.com/v1',
      kind: 'Thing',
      metadata: { name: 'settings' },
      spec: { from: { name: 'settings' } },
    };
    workspace({ a: asYaml(settings(false), controller, custom), b: asYaml(settings(true), controller, custom) });

    expect(cliJson('diff', 'a', 'b')).toEqual({
      workloads: [],
      objects: [
        {
          resource: 'ConfigMap/settings',
          effect: 'unread',
          causes: [
            'no known reader sees this change, so its effect is open',
            'Deployment/web names it in the variable CONFIG, and may read it',
            'Deployment/web names it in the argument --configmap, and may read it',
            'Thing/settings names it in spec.from.name, and may read it',
          ],
          keys: [{ resource: 'ConfigMap/settings', key: 'b', type: 'changed', diff: '-old\n+new' }],
        },
      ],
    });
    for (const format of ['text', 'markdown']) {
      const { code, stdout } = cli('diff', 'a', 'b', '--fail-on', 'unread', '--format', format);
      expect([
        code,
        stdout.includes('No workload is affected'),
        /unread.*ConfigMap\/settings[^]*\+new/.test(stdout),
      ]).toEqual([1, false, true]);
    }
  });

  test.each<[string[], (edited: boolean) => object[]]>([
    [['unread ConfigMap/settings'], (edited) => [settings(edited), workload({ env: [fromKey('A', 'a')] })]],
    [['added Secret/db', 'removed ConfigMap/settings'], (edited) => [edited ? plainSecret({}) : settings(false)]],
    [
      ['changed Secret/db'],
      (edited) => [plainSecret({ a: `${edited}` }), workload({}, { imagePullSecrets: [{ name: 'db' }] })],
    ],
    [['rejected Secret/db'], (edited) => [plainSecret({}, { type: edited ? 'example.com/new' : 'Opaque' })]],
    [['rejected ConfigMap/settings'], (edited) => [{ ...settings(edited), immutable: true }]],
    [
      ['unread ConfigMap/settings'],
      (edited) => [
        {
          ...settings(edited),
          immutable: true,
          metadata: { name: 'settings', annotations: { 'helm.sh/hook': 'pre-upgrade' } },
        },
      ],
    ],
    [
      ['unread ConfigMap/a-bbbbbbbbbb'],
      (edited) => [configMap({ a: `${edited}` }, { immutable: true }, `a-${(edited ? 'b' : 'c').repeat(10)}`)],
    ],
    [[], (edited) => [configMap({}, { metadata: { name: 'settings', labels: { edited: `${edited}` } } })]],
  ])('%j', (expected, build) => {
    expect(effects(build)).toEqual(expected);
  });
});

describe('encrypted Secrets', () => {
  const readers = ['a', 'b'].map((key) => workload({ env: [fromSecretKey('X', key)] }, {}, { name: key }));
  const sealed = (edited: boolean) => ({
    apiVersion: 'bitnami.com/v1alpha1',
    kind: 'SealedSecret',
    metadata: { name: 'db' },
    spec: { encryptedData: { a: 'AgA', b: `Ag${edited}` } },
  });

  test('new ciphertext in a SealedSecret leaves its reader stale, unless checksums follow it', () => {
    const stampWith = (...flags: string[]) => {
      workspace({ a: asYaml(sealed(false), ...readers), b: asYaml(sealed(true), ...readers) });
      workspace({ a: cli('stamp', 'a', ...flags).stdout, b: cli('stamp', 'b', ...flags).stdout });
      return cliJson('diff', 'a', 'b').workloads.map(({ effect, workload: name }: any) => `${effect} ${name}`);
    };
    expect([stampWith(), stampWith('--sealed-secret-checksums')]).toEqual([
      ['stale Deployment/b'],
      ['restarts Deployment/b'],
    ]);
  });

  test('the checksum of a SOPS manifest follows the ciphertext', () => {
    const encrypted = (edited: boolean) =>
      plainSecret(
        {},
        { data: { a: 'ENC[AES256_GCM,data:YQ==]', b: `ENC[AES256_GCM,data:${edited}]` }, sops: { mac: 'ENC[]' } },
      );
    expect(effects((edited) => stamped([encrypted(edited), ...readers]))).toEqual([
      'restarts Deployment/b',
      'changed Secret/db',
    ]);
  });
});
