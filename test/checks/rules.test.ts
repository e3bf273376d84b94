import { ApiObject } from 'cdk8s';
import { CheckOptions, Config, ConfigPolicy, Finding, Preview, Severity, Source } from 'cdk8s-podconfig';
import { DEFAULT_SEVERITIES } from '../../src/checks/rules';
import { deployment, newChart, secret } from '../harness/apps';
import {
  allOf,
  configMap,
  fromField,
  fromKey,
  fromSecretKey,
  LIVE,
  mounting,
  plainSecret,
  workload,
} from '../harness/manifests';
import { workspace } from '../harness/workspace';

type Case = () => Finding[];

const settings = configMap({ port: '80', 'a.conf': 'a' });
const check =
  (manifests: object[], options?: CheckOptions): Case =>
  () =>
    Preview.fromManifests(manifests, options).findings;
const alone = (...manifests: object[]) => check(manifests);
const beside = (...manifests: object[]) => check([settings, ...manifests]);
const withEnv = (...env: object[]) => beside(workload({ env }));
const withArgs = (...args: string[]) =>
  beside(workload({ args, env: ['HTTP_PORT', 'DATE', 'HOSTNAME'].map((name) => ({ name, value: 'x' })) }));
const withMounts = (...volumeMounts: object[]) =>
  beside(
    workload(
      { volumeMounts },
      {
        volumes: [
          { name: 'config', configMap: { name: 'settings', items: [{ key: 'a.conf', path: 'conf/a' }] } },
          { name: 'tmp', emptyDir: {} },
        ],
      },
    ),
  );
const withItems = (...items: object[]) => beside(mounting({ items }));
const runningAs = (securityContext: object, defaultMode: number) =>
  beside(mounting({ defaultMode }, {}, { securityContext }));
const projecting = (...sources: object[]) =>
  beside(mounting({}, {}, { volumes: [{ name: 'config', projected: { sources } }] }));
const typed = (type: string, data: object) => alone(plainSecret(data, { type: `kubernetes.io/${type}` }));
const producing = (apiVersion: string, kind: string, name: string, spec: object) =>
  alone({ apiVersion, kind, metadata: { name }, spec }, workload({ env: [fromSecretKey('A', 'a')] }));
const binary = configMap({}, { binaryData: { logo: '/w==' } });
const item = { key: 'port', path: 'p' };
const withBinarySecret = (bytes: Buffer) =>
  check([plainSecret({}, { data: { a: bytes.toString('base64') } }), workload({ env: [fromSecretKey('A', 'a')] })], {
    rules: { 'binary-env': Severity.OFF },
  });

const foreign =
  (manifest: any): Case =>
  () => {
    const chart = newChart();
    new ApiObject(chart, 'Foreign', manifest);
    return Preview.of(chart).findings;
  };
const fromDisk =
  (files: Record<string, string>, source: Source): Case =>
  () => {
    workspace(files);
    return Preview.of(new Config(newChart(), 'Config', { sources: [source] })).findings;
  };
const readingSecret =
  (values: Record<string, string>, props = {}, policy = {}): Case =>
  () => {
    const chart = newChart();
    new ConfigPolicy(chart, 'Policy', policy);
    deployment(chart, 'web', { envFrom: [secret(chart, 'db', values, props)] });
    return Preview.of(chart).findings;
  };

const CASES: Record<string, { fires: [Case, RegExp][]; quiet: Record<string, Case> }> = {
  'missing-key': {
    fires: [
      [withEnv(fromKey('A', 'prot')), /env A reads key "prot".*Did you mean "port"/],
      [withItems({ key: 'b.conf', path: 'b' }), /volume "config" reads key "b.conf"/],
      [alone(binary, workload({ env: [fromKey('A', 'logo')] })), /never come from binaryData/],
    ],
    quiet: {
      'an optional key': withEnv(fromKey('A', 'prot', { optional: true })),
      'an optional item': beside(mounting({ items: [{ key: 'x', path: 'x' }], optional: true })),
      'a binary key that is mounted': alone(binary, mounting()),
    },
  },
  'missing-subpath': {
    fires: [
      [beside(mounting({}, { subPath: 'a.cnf' })), /empty folder. Did you mean "a.conf"/],
      [beside(mounting({ items: [item] }, { subPath: 'port' })), /subPath "port"/],
    ],
    quiet: {
      'a folder, and any path in an emptyDir': withMounts(
        { name: 'config', mountPath: '/a', subPath: 'conf' },
        { name: 'tmp', mountPath: '/b', subPath: 'any' },
      ),
      'a path through ..data': beside(mounting({}, { subPath: '..data/port' })),
    },
  },
  'invalid-name': {
    fires: [
      [alone(configMap({}, {}, 'My_Config')), /"My_Config" is not valid/],
      [alone(workload({}, { volumes: [{ name: 'a.b' }] })), /volume name "a.b"/],
      [alone(workload({}, { volumes: [{ name: 'a' }, { name: 'a' }] })), /same name/],
      [alone(workload({ envFrom: [allOf('Bad', { optional: true })] })), /no object can be called/],
    ],
    quiet: {
      'a name of 253 characters': alone(configMap({}, {}, `a.${'b'.repeat(251)}`)),
      generateName: alone({ ...workload(), metadata: { generateName: 'web-' } }),
    },
  },
  'invalid-key': {
    fires: [
      [alone(configMap({ 'a b': '' })), /key "a b"/],
      [alone(configMap({ a: '' }, { binaryData: { a: '' } })), /both data and binaryData/],
      [withEnv(fromKey('A', 'a/b', { optional: true })), /"a\/b", which is not valid/],
    ],
    quiet: { 'dots and a leading digit': alone(configMap({ '.env': '', 'a..b': '', '1x': '' })) },
  },
  'invalid-value': {
    fires: [
      [alone(configMap({ port: 80 })), /data.port is a number.*Quote it/],
      [alone(plainSecret({}, { data: { a: 'not base64' } })), /data.a is not valid base64/],
      [withEnv({ name: 'A', value: true }), /env\[0\].value is a boolean/],
      [alone(workload({ env: { A: '1' } })), /env is a map, where Kubernetes expects a list/],
    ],
    quiet: {
      'null, and base64 with line breaks': alone(
        configMap({ empty: null }),
        plainSecret({}, { data: { a: 'YWJj\nZA==\n' } }),
      ),
    },
  },
  'invalid-mode': {
    fires: [
      [beside(mounting({ defaultMode: 644 })), /644 was probably meant as 0o644/],
      [withItems({ ...item, mode: 512 }), /mode 512/],
    ],
    quiet: { '0o777': beside(mounting({ defaultMode: 511 })) },
  },
  'invalid-path': {
    fires: [
      [withItems({ key: 'port', path: '/abs' }), /must be relative/],
      [withItems({ key: 'port', path: 'x'.repeat(256) }), /255 bytes/],
      [beside(mounting({}, { subPath: '../x' })), /"\.\." element/],
      [beside(mounting({}, { subPathExpr: '$(UNSET)' })), /\$\(UNSET\) is undefined or empty/],
      [beside(mounting({}, { mountPath: '' })), /no mountPath/],
    ],
    quiet: { 'dots that start an inner name': withItems({ key: 'port', path: 'a/..b/c' }) },
  },
  'path-conflict': {
    fires: [
      [withItems(item, { key: 'a.conf', path: 'p/q' }), /"p" is a file and also the folder of "p\/q"/],
      [
        projecting(
          { configMap: { name: 'settings', items: [item] } },
          { configMap: { name: 'settings', items: [item] } },
        ),
        /two files at "p"/,
      ],
      [
        withMounts({ name: 'config', mountPath: '/a' }, { name: 'tmp', mountPath: '/a/' }),
        /two volumes are mounted at "\/a"/,
      ],
    ],
    quiet: {
      'one key at two paths': withItems(item, { ...item, path: 'q' }),
      'one object projected twice without items': projecting(
        { configMap: { name: 'settings' } },
        { configMap: { name: 'settings' } },
      ),
    },
  },
  'unknown-volume': {
    fires: [[withMounts({ name: 'confg', mountPath: '/a' }), /Did you mean "config"/]],
    quiet: {
      'a claim template': alone(
        workload(
          { volumeMounts: [{ name: 'data', mountPath: '/d' }] },
          {},
          { kind: 'StatefulSet', spec: { volumeClaimTemplates: [{ metadata: { name: 'data' } }] } },
        ),
      ),
    },
  },
  'invalid-env': {
    fires: [
      [withEnv({ name: '1 A' }), /before Kubernetes 1.32/],
      [check([workload({ env: [{ name: 'A=B' }] })], { kubernetesVersion: '1.32' }), /other than "="/],
      [withEnv({ name: 'A', value: 'a\0' }), /NUL/],
      [withBinarySecret(Buffer.from([0xff, 0])), /NUL/],
      [withBinarySecret(Buffer.alloc(131_070, 0xff)), /128 KiB/],
      [withEnv({ name: 'A', value: 'x'.repeat(131_070) }), /128 KiB/],
      [withArgs('x'.repeat(131_072)), /argument 0.*128 KiB/],
      [withEnv({ ...fromKey('A', 'port'), value: 'x' }), /either a value or/],
      [withEnv(fromField('A', 'metadata.labels')), /cannot come from the field/],
      [alone(workload({ envFrom: [{ prefix: 'A_' }] })), /exactly one/],
    ],
    quiet: {
      'a relaxed name from 1.32': check([workload({ env: [{ name: '1 A' }] })], { kubernetesVersion: 'v1.32.1' }),
      'bytes just under the limit': withBinarySecret(Buffer.alloc(131_069, 0xff)),
      'text just under the limit, and dots in a name': withEnv(
        { name: 'A', value: 'x'.repeat(131_069) },
        { name: 'a.b-c' },
      ),
    },
  },
  'invalid-live-mount': {
    fires: [
      [beside(mounting({}, { subPath: 'port' }, {}, { annotations: LIVE })), /never updates a subPath/],
      [alone({ ...settings, immutable: true }, mounting({}, {}, {}, { annotations: LIVE })), /is immutable/],
    ],
    quiet: { 'a whole volume': beside(mounting({}, {}, {}, { annotations: LIVE })) },
  },
  'too-large': {
    fires: [[alone(configMap({ a: 'x'.repeat(1_048_576), b: 'x' })), /1,048,577 bytes.*The biggest: "a"/]],
    quiet: {
      'exactly 1 MiB': check([plainSecret({}, { data: { a: Buffer.alloc(1_048_576).toString('base64') } })], {
        rules: { 'too-large-for-apply': Severity.OFF },
      }),
    },
  },
  'incomplete-secret': {
    fires: [
      [typed('tls', { 'tls.crt': '' }), /needs key "tls.key"/],
      [typed('basic-auth', {}), /"username" or "password"/],
      [typed('ssh-auth', { 'ssh-privatekey': '' }), /a value in key/],
      [typed('dockerconfigjson', { '.dockerconfigjson': '[]' }), /a JSON object/],
      [typed('service-account-token', {}), /the annotation/],
    ],
    quiet: {
      'empty TLS keys': typed('tls', { 'tls.crt': '', 'tls.key': '' }),
      'a user name alone': typed('basic-auth', { username: '' }),
      'an empty dockercfg': typed('dockercfg', { '.dockercfg': '{}' }),
    },
  },
  'unsafe-yaml': {
    fires: [
      [foreign(configMap({ umask: '0o022' })), /key "umask"/],
      [foreign(plainSecret({ a: '\tx\ny' })), /SecretConfig/],
    ],
    quiet: {
      'text that cdk8s quotes': foreign(configMap({ a: '0644', b: 'y', c: 'x\r\n', d: '\tx' })),
      'manifests that cdk8s does not write': alone(configMap({ umask: '0o022' })),
    },
  },
  'missing-object': {
    fires: [
      [alone(mounting()), /not in these manifests. Add it/],
      [
        alone(
          { ...settings, metadata: { name: 'settings', namespace: 'a' } },
          mounting({}, {}, {}, { namespace: 'b' }),
        ),
        /exists in namespace "a"/,
      ],
      [alone(plainSecret({}, {}, 'settings'), mounting()), /There is a Secret of that name/],
    ],
    quiet: {
      'an optional object': alone(mounting({ optional: true })),
      'the root certificate': alone(mounting({ name: 'kube-root-ca.crt' })),
      'an object with no namespace': beside(mounting({}, {}, {}, { namespace: 'any' })),
      'an external object': check([mounting({}, { subPath: 'x' })], { externalObjects: ['configmap/settings'] }),
      "an ExternalSecret's target": producing('external-secrets.io/v1', 'ExternalSecret', 'x', {
        target: { name: 'db' },
      }),
      "an ExternalSecret's own name": producing('external-secrets.io/v1', 'ExternalSecret', 'db', {}),
      'a SealedSecret': producing('bitnami.com/v1alpha1', 'SealedSecret', 'db', {}),
      'a Certificate': producing('cert-manager.io/v1', 'Certificate', 'x', { secretName: 'db' }),
    },
  },
  'suspicious-mode': {
    fires: [400, 440, 444].map((defaultMode) => [beside(mounting({ defaultMode })), new RegExp(`0o${defaultMode}`)]),
    quiet: { '0o644': beside(mounting({ defaultMode: 420 })) },
  },
  'unreadable-file': {
    fires: [
      [runningAs({ runAsNonRoot: true }, 0o400), /cannot read "\/etc\/app\/port".*fsGroup/],
      [runningAs({ runAsUser: 5, runAsGroup: 5 }, 0o440), /user 5/],
    ],
    quiet: {
      fsGroup: runningAs({ runAsUser: 5, fsGroup: 5 }, 0o400),
      "the image's user": runningAs({}, 0o400),
      root: runningAs({ runAsUser: 0 }, 0o400),
      "the image's group": runningAs({ runAsUser: 5 }, 0o440),
    },
  },
  'unexpanded-variable': {
    fires: [
      [withArgs('$(HTTPD_PORT)'), /Did you mean \$\(HTTP_PORT\)/],
      [withEnv({ name: 'A', value: '$(B)' }, { name: 'B' }), /Move B above A/],
      [withEnv({ name: 'PATH', value: '$(PATH):/x' }), /image's own variables/],
    ],
    quiet: {
      'shell, escapes and Service variables': withArgs(
        '$(date) $(hostname) $(cat x) $((1+2)) $$(HTTPD_PORT) $(HTTP_PORT) $(HTTP_SERVICE_PORT)',
      ),
    },
  },
  'shadowed-env': {
    fires: [
      [
        beside(configMap({ port: '81' }, {}, 'b'), workload({ envFrom: [allOf(), allOf('b')] })),
        /env port comes from ConfigMap "b".*"settings"/,
      ],
    ],
    quiet: {
      'an empty value that a later source fills': beside(
        configMap({ port: '' }, {}, 'b'),
        workload({ envFrom: [allOf('b'), allOf()] }),
      ),
      'equal values': beside(configMap({ port: '80' }, {}, 'b'), workload({ envFrom: [allOf(), allOf('b')] })),
      'a name that env sets': beside(
        configMap({ port: '81' }, {}, 'b'),
        workload({ envFrom: [allOf(), allOf('b')], env: [{ name: 'port' }] }),
      ),
    },
  },
  'skipped-env': {
    fires: [
      [alone(configMap({ '1A': '' }), workload({ envFrom: [allOf()] })), /1.28 drops "1A"/],
      [alone(binary, workload({ envFrom: [allOf()] })), /binaryData/],
    ],
    quiet: {
      'a leading digit from 1.30': check([configMap({ '1A': '' }), workload({ envFrom: [allOf()] })], {
        kubernetesVersion: '1.30',
      }),
      'a prefix': alone(configMap({ '1A': '' }), workload({ envFrom: [{ ...allOf(), prefix: 'X' }] })),
    },
  },
  'trailing-newline': {
    fires: [
      [alone(plainSecret({ a: 'pw\n' }), workload({ env: [fromSecretKey('A', 'a')] })), /env A gets the newline/],
    ],
    quiet: {
      'several lines, and a key that is not read': alone(
        plainSecret({ a: 'one\ntwo\n', unread: 'pw\n' }),
        workload({ env: [fromSecretKey('A', 'a')] }),
      ),
    },
  },
  'hidden-directory': {
    fires: ['/etc', '/etc/ssl/', '/usr'].map((mountPath) => [beside(mounting({}, { mountPath })), /hides everything/]),
    quiet: {
      'a subfolder': beside(mounting({}, { mountPath: '/etc/ssl/ours' })),
      'an emptyDir': withMounts({ name: 'tmp', mountPath: '/var' }, { name: 'config', mountPath: '/a' }),
    },
  },
  'nested-file-mount': {
    fires: [
      [
        withMounts({ name: 'config', mountPath: '/a' }, { name: 'config', mountPath: '/a/b', subPath: 'conf/a' }),
        /not a directory/,
      ],
      [
        withMounts({ name: 'config', mountPath: '/a' }, { name: 'tmp', mountPath: '/a/conf/extra' }),
        /hides "\/a\/conf\/a"/,
      ],
    ],
    quiet: {
      'a folder beside the files': withMounts(
        { name: 'config', mountPath: '/a' },
        { name: 'config', mountPath: '/a/b' },
      ),
      'a file inside an emptyDir': withMounts(
        { name: 'tmp', mountPath: '/a' },
        { name: 'config', mountPath: '/a/b', subPath: 'conf/a' },
      ),
    },
  },
  'too-large-for-apply': {
    fires: [[alone(configMap({ a: '<'.repeat(44_000) })), /--server-side/]],
    quiet: {
      'an object just under the limit': alone(configMap({ a: 'x'.repeat(261_000) })),
      'server-side apply': alone({
        ...configMap({ a: 'x'.repeat(300_000) }),
        metadata: { name: 'a', annotations: { 'argocd.argoproj.io/sync-options': 'ServerSideApply=true' } },
      }),
    },
  },
  'secret-in-configmap': {
    fires: [[alone(configMap({ a: `-----BEGIN RSA PRIVATE KEY-----\nAAAA` })), /key "a" holds a private key/]],
    quiet: {
      'a public key, and a header with no body': alone(
        configMap({ a: '-----BEGIN PUBLIC KEY-----\nAAAA', b: '# -----BEGIN PRIVATE KEY-----\n# ...' }),
      ),
    },
  },
  'guessable-checksum': {
    fires: [
      [readingSecret({ a: 'x'.repeat(19), b: 'x' }), /checksum of Secret "db" covers only short values/],
      [readingSecret({ a: 'x' }, { hashedName: true }), /its name is a plain hash/],
    ],
    quiet: {
      'one long value': readingSecret({ a: 'x'.repeat(20), b: 'x' }),
      'a revision': readingSecret({ a: 'x' }, { revision: '1' }),
      'a checksum key': readingSecret({ a: 'x' }, {}, { secretChecksumKey: 'key' }),
      'a hashed name with a checksum key': readingSecret(
        { a: 'x' },
        { hashedName: true },
        { secretChecksumKey: 'key' },
      ),
    },
  },
  'ambiguous-value': {
    fires: [[fromDisk({ e: 'A=a#b' }, Source.envFile('e')), /e:1/]],
    quiet: { 'quotes, and a comment': fromDisk({ e: 'A="a#b"\nB=a #b' }, Source.envFile('e')) },
  },
  'repeated-key': {
    fires: [[fromDisk({ e: 'A=1\nA=2' }, Source.envFile('e')), /e:2.*e:1/]],
    quiet: { 'names that differ in case': fromDisk({ e: 'A=1\na=2' }, Source.envFile('e')) },
  },
  'unmatched-pattern': {
    fires: [[fromDisk({ a: '' }, Source.directory('.', { include: ['a', 'b'] })), /"b" matches nothing/]],
    quiet: { 'globs that all match': fromDisk({ a: '', b: '' }, Source.directory('.', { include: ['a', 'b'] })) },
  },
  'skipped-input': {
    fires: [[fromDisk({}, Source.flatten({ a: {} })), /a is empty/]],
    quiet: { 'an empty string': fromDisk({}, Source.flatten({ a: '' })) },
  },
};

describe.each(Object.entries(CASES))('%s', (rule, { fires, quiet }) => {
  const severity = DEFAULT_SEVERITIES[rule];

  test.each(fires.map(([findings, message]) => [message, findings] as const))('says %s', (message, findings) => {
    expect(findings()).toMatchObject([{ rule, severity, message: expect.stringMatching(message) }]);
  });

  test.each(Object.entries(quiet))('stays quiet for %s', (_, findings) => {
    expect(findings()).toEqual([]);
  });
});

describe('settings', () => {
  const manifests = [mounting(), mounting({}, {}, {}, { name: 'api', namespace: 'shop' })];
  const summary = (options: CheckOptions) =>
    check(manifests, options)().map(({ severity, resource }) => `${severity} ${resource}`);

  test.each<[CheckOptions, string[]]>([
    [{}, ['warning Deployment/web', 'warning Deployment/api']],
    [{ rules: { 'missing-object': Severity.ERROR } }, ['error Deployment/web', 'error Deployment/api']],
    [
      { warningsAsErrors: true, ignore: [{ rule: 'missing-object', resource: 'Deployment/web' }] },
      ['error Deployment/api'],
    ],
    [{ ignore: [{ rule: 'missing-object', resource: 'ConfigMap/settings' }] }, []],
    [
      { ignore: [{ rule: 'missing-key', resource: 'Deployment/web' }], externalObjects: ['shop/ConfigMap/settings'] },
      ['warning Deployment/web'],
    ],
  ])('%j', (options, expected) => {
    expect(summary(options)).toEqual(expected);
  });
});
