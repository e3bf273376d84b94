import { readFileSync } from 'node:fs';
import { join } from 'node:path';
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
import { ROOT, workspace } from '../harness/workspace';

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

const CASES: Record<string, { fires: [Case, RegExp][]; quiet: Case[] }> = {
  'missing-key': {
    fires: [
      [withEnv(fromKey('A', 'prot')), /env A reads key "prot".*Did you mean "port"/],
      [withItems({ key: 'b.conf', path: 'b' }), /volume "config" reads key "b.conf"/],
      [alone(binary, workload({ env: [fromKey('A', 'logo')] })), /never come from binaryData/],
    ],
    quiet: [
      withEnv(fromKey('A', 'prot', { optional: true })),
      beside(mounting({ items: [{ key: 'x', path: 'x' }], optional: true })),
      alone(binary, mounting()),
    ],
  },
  'missing-subpath': {
    fires: [
      [beside(mounting({}, { subPath: 'a.cnf' })), /empty folder. Did you mean "a.conf"/],
      [beside(mounting({ items: [item] }, { subPath: 'port' })), /subPath "port"/],
    ],
    quiet: [
      withMounts(
        { name: 'config', mountPath: '/a', subPath: 'conf' },
        { name: 'tmp', mountPath: '/b', subPath: 'any' },
      ),
      beside(mounting({}, { subPath: '..data/port' })),
    ],
  },
  'invalid-name': {
    fires: [
      [alone(configMap({}, {}, 'My_Config')), /"My_Config" is not valid/],
      [alone(workload({}, { volumes: [{ name: 'a.b' }] })), /volume name "a.b"/],
      [alone(workload({}, { volumes: [{ name: 'a' }, { name: 'a' }] })), /same name/],
      [alone(workload({ envFrom: [allOf('Bad', { optional: true })] })), /no object can be called/],
    ],
    quiet: [
      alone(configMap({}, {}, `a.${'b'.repeat(251)}`)),
      alone({ ...workload(), metadata: { generateName: 'web-' } }),
    ],
  },
  'invalid-key': {
    fires: [
      [alone(configMap({ 'a b': '' })), /key "a b"/],
      [alone(configMap({ a: '' }, { binaryData: { a: '' } })), /both data and binaryData/],
      [withEnv(fromKey('A', 'a/b', { optional: true })), /"a\/b", which is not valid/],
    ],
    quiet: [alone(configMap({ '.env': '', 'a..b': '', '1x': '' }))],
  },
  'invalid-value': {
    fires: [
      [alone(configMap({ port: 80 })), /data.port is a number.*Quote it/],
      [alone(plainSecret({}, { data: { a: 'not base64' } })), /data.a is not valid base64/],
      [withEnv({ name: 'A', value: true }), /env\[0\].value is a boolean/],
      [alone(workload({ env: { A: '1' } })), /env is a map, where Kubernetes expects a list/],
    ],
    quiet: [alone(configMap({ empty: null }), plainSecret({}, { data: { a: 'YWJj\nZA==\n' } }))],
  },
  'invalid-mode': {
    fires: [
      [beside(mounting({ defaultMode: 644 })), /644 was probably meant as 0o644/],
      [withItems({ ...item, mode: 512 }), /mode 512/],
    ],
    quiet: [beside(mounting({ defaultMode: 511 }))],
  },
  'invalid-path': {
    fires: [
      [withItems({ key: 'port', path: '/abs' }), /must be relative/],
      [withItems({ key: 'port', path: 'x'.repeat(256) }), /255 bytes/],
      [beside(mounting({}, { subPath: '../x' })), /"\.\." element/],
      [beside(mounting({}, { subPathExpr: '$(UNSET)' })), /\$\(UNSET\) is undefined or empty/],
      [beside(mounting({}, { mountPath: '' })), /no mountPath/],
    ],
    quiet: [withItems({ key: 'port', path: 'a/..b/c' })],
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
    quiet: [
      withItems(item, { ...item, path: 'q' }),
      projecting({ configMap: { name: 'settings' } }, { configMap: { name: 'settings' } }),
    ],
  },
  'unknown-volume': {
    fires: [[withMounts({ name: 'confg', mountPath: '/a' }), /Did you mean "config"/]],
    quiet: [
      alone(
        workload(
          { volumeMounts: [{ name: 'data', mountPath: '/d' }] },
          {},
          { kind: 'StatefulSet', spec: { volumeClaimTemplates: [{ metadata: { name: 'data' } }] } },
        ),
      ),
    ],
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
    quiet: [
      check([workload({ env: [{ name: '1 A' }] })], { kubernetesVersion: 'v1.32.1' }),
      withBinarySecret(Buffer.alloc(131_069, 0xff)),
      withEnv({ name: 'A', value: 'x'.repeat(131_069) }, { name: 'a.b-c' }),
    ],
  },
  'invalid-live-mount': {
    fires: [
      [beside(mounting({}, { subPath: 'port' }, {}, { annotations: LIVE })), /never updates a subPath/],
      [alone({ ...settings, immutable: true }, mounting({}, {}, {}, { annotations: LIVE })), /is immutable/],
    ],
    quiet: [beside(mounting({}, {}, {}, { annotations: LIVE }))],
  },
  'too-large': {
    fires: [[alone(configMap({ a: 'x'.repeat(1_048_576), b: 'x' })), /1,048,577 bytes.*The biggest: "a"/]],
    quiet: [
      check([plainSecret({}, { data: { a: Buffer.alloc(1_048_576).toString('base64') } })], {
        rules: { 'too-large-for-apply': Severity.OFF },
      }),
    ],
  },
  'incomplete-secret': {
    fires: [
      [typed('tls', { 'tls.crt': '' }), /needs key "tls.key"/],
      [typed('basic-auth', {}), /"username" or "password"/],
      [typed('ssh-auth', { 'ssh-privatekey': '' }), /a value in key/],
      [typed('dockerconfigjson', { '.dockerconfigjson': '[]' }), /a JSON object/],
      [typed('service-account-token', {}), /the annotation/],
    ],
    quiet: [
      typed('tls', { 'tls.crt': '', 'tls.key': '' }),
      typed('basic-auth', { username: '' }),
      typed('dockercfg', { '.dockercfg': '{}' }),
    ],
  },
  'unsafe-yaml': {
    fires: [
      [foreign(configMap({ umask: '0o022' })), /key "umask"/],
      [foreign(plainSecret({ a: '\tx\ny' })), /SecretConfig/],
    ],
    quiet: [foreign(configMap({ a: '0644', b: 'y', c: 'x\r\n', d: '\tx' })), alone(configMap({ umask: '0o022' }))],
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
    quiet: [
      alone(mounting({ optional: true })),
      alone(mounting({ name: 'kube-root-ca.crt' })),
      beside(mounting({}, {}, {}, { namespace: 'any' })),
      check([mounting({}, { subPath: 'x' })], { externalObjects: ['configmap/settings'] }),
      producing('external-secrets.io/v1', 'ExternalSecret', 'x', { target: { name: 'db' } }),
      producing('external-secrets.io/v1', 'ExternalSecret', 'db', {}),
      producing('bitnami.com/v1alpha1', 'SealedSecret', 'db', {}),
      producing('cert-manager.io/v1', 'Certificate', 'x', { secretName: 'db' }),
    ],
  },
  'suspicious-mode': {
    fires: [400, 440, 444].map((defaultMode) => [beside(mounting({ defaultMode })), new RegExp(`0o${defaultMode}`)]),
    quiet: [beside(mounting({ defaultMode: 420 }))],
  },
  'unreadable-file': {
    fires: [
      [runningAs({ runAsNonRoot: true }, 0o400), /cannot read "\/etc\/app\/port".*fsGroup/],
      [runningAs({ runAsUser: 5, runAsGroup: 5 }, 0o440), /user 5/],
    ],
    quiet: [
      runningAs({ runAsUser: 5, fsGroup: 5 }, 0o400),
      runningAs({}, 0o400),
      runningAs({ runAsUser: 0 }, 0o400),
      runningAs({ runAsUser: 5 }, 0o440),
    ],
  },
  'unexpanded-variable': {
    fires: [
      [withArgs('$(HTTPD_PORT)'), /Did you mean \$\(HTTP_PORT\)/],
      [withEnv({ name: 'A', value: '$(B)' }, { name: 'B' }), /Move B above A/],
      [withEnv({ name: 'PATH', value: '$(PATH):/x' }), /image's own variables/],
    ],
    quiet: [withArgs('$(date) $(hostname) $(cat x) $((1+2)) $$(HTTPD_PORT) $(HTTP_PORT) $(HTTP_SERVICE_PORT)')],
  },
  'shadowed-env': {
    fires: [
      [
        beside(configMap({ port: '81' }, {}, 'b'), workload({ envFrom: [allOf(), allOf('b')] })),
        /env port comes from ConfigMap "b".*"settings"/,
      ],
    ],
    quiet: [
      beside(configMap({ port: '80' }, {}, 'b'), workload({ envFrom: [allOf(), allOf('b')] })),
      beside(configMap({ port: '81' }, {}, 'b'), workload({ envFrom: [allOf(), allOf('b')], env: [{ name: 'port' }] })),
    ],
  },
  'skipped-env': {
    fires: [
      [alone(configMap({ '1A': '' }), workload({ envFrom: [allOf()] })), /1.28 drops "1A"/],
      [alone(binary, workload({ envFrom: [allOf()] })), /binaryData/],
    ],
    quiet: [
      check([configMap({ '1A': '' }), workload({ envFrom: [allOf()] })], { kubernetesVersion: '1.30' }),
      alone(configMap({ '1A': '' }), workload({ envFrom: [{ ...allOf(), prefix: 'X' }] })),
    ],
  },
  'trailing-newline': {
    fires: [
      [alone(plainSecret({ a: 'pw\n' }), workload({ env: [fromSecretKey('A', 'a')] })), /env A gets the newline/],
    ],
    quiet: [alone(plainSecret({ a: 'one\ntwo\n', unread: 'pw\n' }), workload({ env: [fromSecretKey('A', 'a')] }))],
  },
  'hidden-directory': {
    fires: ['/etc', '/etc/ssl/', '/usr'].map((mountPath) => [beside(mounting({}, { mountPath })), /hides everything/]),
    quiet: [
      beside(mounting({}, { mountPath: '/etc/ssl/ours' })),
      withMounts({ name: 'tmp', mountPath: '/var' }, { name: 'config', mountPath: '/a' }),
    ],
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
    quiet: [
      withMounts({ name: 'config', mountPath: '/a' }, { name: 'config', mountPath: '/a/b' }),
      withMounts({ name: 'tmp', mountPath: '/a' }, { name: 'config', mountPath: '/a/b', subPath: 'conf/a' }),
    ],
  },
  'too-large-for-apply': {
    fires: [[alone(configMap({ a: '<'.repeat(44_000) })), /--server-side/]],
    quiet: [
      alone(configMap({ a: 'x'.repeat(261_000) })),
      alone({
        ...configMap({ a: 'x'.repeat(300_000) }),
        metadata: { name: 'a', annotations: { 'argocd.argoproj.io/sync-options': 'ServerSideApply=true' } },
      }),
    ],
  },
  'secret-in-configmap': {
    fires: [[alone(configMap({ a: `-----BEGIN RSA PRIVATE KEY-----\nAAAA` })), /key "a" holds a private key/]],
    quiet: [alone(configMap({ a: '-----BEGIN PUBLIC KEY-----\nAAAA', b: '# -----BEGIN PRIVATE KEY-----\n# ...' }))],
  },
  'guessable-checksum': {
    fires: [
      [readingSecret({ a: 'x'.repeat(19), b: 'x' }), /checksum of Secret "db" covers only short values/],
      [readingSecret({ a: 'x' }, { hashedName: true }), /its name is a plain hash/],
    ],
    quiet: [
      readingSecret({ a: 'x'.repeat(20), b: 'x' }),
      readingSecret({ a: 'x' }, { revision: '1' }),
      readingSecret({ a: 'x' }, {}, { secretChecksumKey: 'key' }),
      readingSecret({ a: 'x' }, { hashedName: true }, { secretChecksumKey: 'key' }),
    ],
  },
  'ambiguous-value': {
    fires: [[fromDisk({ e: 'A=a#b' }, Source.envFile('e')), /e:1/]],
    quiet: [fromDisk({ e: 'A="a#b"\nB=a #b' }, Source.envFile('e'))],
  },
  'repeated-key': {
    fires: [[fromDisk({ e: 'A=1\nA=2' }, Source.envFile('e')), /e:2.*e:1/]],
    quiet: [fromDisk({ e: 'A=1\na=2' }, Source.envFile('e'))],
  },
  'unmatched-pattern': {
    fires: [[fromDisk({ a: '' }, Source.directory('.', { include: ['a', 'b'] })), /"b" matches nothing/]],
    quiet: [fromDisk({ a: '', b: '' }, Source.directory('.', { include: ['a', 'b'] }))],
  },
  'skipped-input': {
    fires: [[fromDisk({}, Source.flatten({ a: {} })), /a is empty/]],
    quiet: [fromDisk({}, Source.flatten({ a: '' }))],
  },
};

describe.each(Object.entries(CASES))('%s', (rule, { fires, quiet }) => {
  const severity = DEFAULT_SEVERITIES[rule];

  test.each(fires)('fires: case %#', (findings, message) => {
    expect(findings()).toMatchObject([{ rule, severity, message: expect.stringMatching(message) }]);
  });

  test.each(quiet)('stays quiet: case %#', (findings) => {
    expect(findings()).toEqual([]);
  });

  test('has a manual entry', () => {
    expect(readFileSync(join(ROOT, 'docs/checks.md'), 'utf8')).toContain(`| \`${rule}\` `);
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
