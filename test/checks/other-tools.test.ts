import { ApiObject } from 'cdk8s';
import { ConfigMap } from 'cdk8s-plus-28';
import {
  CheckOptions,
  ConfigPolicy,
  PodConfig,
  Preview,
  ReloadSidecar,
  RolloutPlan,
  SecretConfig,
} from 'cdk8s-podconfig';
import {
  checksumsOf,
  config,
  deployment,
  lazy,
  named,
  newChart,
  raised,
  secret,
  stderr,
  synth,
  yamlOf,
} from '../harness/apps';
import { asYaml, cli, stamped, withManifests } from '../harness/cli';
import { allOf, configMap, fromKey, fromSecretKey, plainSecret, workload } from '../harness/manifests';
import { workspace } from '../harness/workspace';

const findings = (manifests: object[], options?: CheckOptions) =>
  Preview.fromManifests(manifests, options).findings.map(
    ({ severity, rule, message }) => `${severity} ${rule}: ${message}`,
  );
const resource = (type: string, spec: object, metadata = {}) => {
  const [group, kind] = type.split('/');
  return { apiVersion: `${group}/v1`, kind, metadata: { name: 'db', ...metadata }, spec };
};
const reader = (key = 'password', pod = {}, container = {}) =>
  workload({ env: [fromSecretKey('A', key)], ...container }, pod);
const FETCHED = { data: [{ secretKey: 'password' }] };
const externalSecret = (spec: object) => resource('external-secrets.io/ExternalSecret', spec);

describe('objects that something else makes', () => {
  test.each([
    externalSecret(FETCHED),
    externalSecret({ data: [{ secretKey: 'other' }], dataFrom: [{}] }),
    externalSecret({ data: [{ secretKey: 'other' }], target: { template: { data: { password: '' } } } }),
    externalSecret({ ...FETCHED, target: { template: { mergePolicy: 'Merge', data: { url: '' } } } }),
    resource(
      'external-secrets.io/ClusterExternalSecret',
      { externalSecretName: 'db', externalSecretSpec: FETCHED },
      { name: 'x' },
    ),
    resource('bitnami.com/SealedSecret', { encryptedData: { password: 'Ag' } }),
    resource('onepassword.com/OnePasswordItem', {}),
    resource('secrets.hashicorp.com/VaultStaticSecret', { destination: { name: 'db', create: true } }, { name: 'x' }),
    resource(
      'networking.k8s.io/Ingress',
      { tls: [{ secretName: 'db', hosts: ['a.example'] }] },
      { annotations: { 'cert-manager.io/issuer': 'a' } },
    ),
  ])('a $kind provides the Secret', (producer) => {
    expect(findings([producer, reader()])).toEqual([]);
  });

  test.each<[RegExp, object]>([
    [
      /^note missing-key: .*ExternalSecret\/db does not list.*Did you mean "passwd"/,
      externalSecret({ data: [{ secretKey: 'passwd' }] }),
    ],
    [/^note missing-key/, externalSecret({ ...FETCHED, target: { template: { data: { url: '' } } } })],
    [/^note missing-key/, resource('bitnami.com/SealedSecret', { encryptedData: { other: 'Ag' } })],
    [/^note missing-object: .*only fills/, externalSecret({ ...FETCHED, target: { creationPolicy: 'Merge' } })],
    [
      /^note missing-object: .*creationPolicy is None/,
      externalSecret({ ...FETCHED, target: { creationPolicy: 'None' } }),
    ],
  ])('%s', (message, producer) => {
    expect(findings([producer, reader()])).toEqual([expect.stringMatching(message)]);
  });

  test('keys that are merged into a Secret of the manifests are not missing', () => {
    expect(
      findings([plainSecret({}), externalSecret({ ...FETCHED, target: { creationPolicy: 'Merge' } }), reader()]),
    ).toEqual([]);
  });

  test("the CSI driver's Secret is there only for a pod that mounts the volume", () => {
    const secretObjects = [{ secretName: 'db', data: [{ key: 'password' }] }];
    const producer = resource('secrets-store.csi.x-k8s.io/SecretProviderClass', { secretObjects }, { name: 'vault' });
    const volumes = [{ name: 'v', csi: { volumeAttributes: { secretProviderClass: 'vault' } } }];

    expect(findings([producer, reader('password', { volumes })])).toEqual([
      expect.stringMatching(/^note missing-object: .*only while some pod mounts/),
    ]);
    expect(
      findings([producer, reader('password', { volumes }, { volumeMounts: [{ name: 'v', mountPath: '/v' }] })]),
    ).toEqual([]);
  });

  test('users extend the table', () => {
    const producer = resource(
      'example.com/Database',
      { outputs: [{ name: 'db' }], fields: { password: 1 } },
      { name: 'x' },
    );
    const objectProducers = [{ kind: 'Database', namePath: 'spec.outputs.*.name', keysPath: 'spec.fields' }];
    withManifests(producer, reader());
    const chart = newChart();
    new ConfigPolicy(chart, 'Policy', { objectProducers });
    [producer, reader('pasword')].forEach((manifest) => new ApiObject(chart, manifest.kind, manifest));

    expect(raised(chart)).toEqual(['note missing-key']);
    expect(
      cli('check', 'm.yaml', '--strict', '--object-producer', 'Database.example.com=spec.outputs.*.name').code,
    ).toBe(0);
  });
});

describe('missing-object', () => {
  const readers = ['a', 'b'].map((name) => workload({ envFrom: [allOf()] }, {}, { name }));

  test('is printed once for an object, with what silences it', () => {
    withManifests(...readers);
    const chart = newChart();
    new ConfigPolicy(chart, 'Policy');
    readers.forEach((manifest, index) => new ApiObject(chart, `${index}`, manifest));
    yamlOf(chart);

    expect(stderr()).toMatch(
      /^warning: [^\n]*add 'ConfigMap\/settings' to the ConfigPolicy's "externalObjects"[^\n]*\n$/,
    );
    expect(cli('check', 'm.yaml').stdout).toMatch(
      /^[^\n]*pass --external ConfigMap\/settings[^\n]*\n0 errors and 1 warning/,
    );
    expect(findings(readers, { externalObjects: ['*/ConfigMap/set*'] })).toEqual([]);
  });

  test("is a note for pull and CSI secrets, even where the rule's own severity is error", () => {
    const pod = {
      imagePullSecrets: [{ name: 'a' }],
      volumes: [{ name: 'v', csi: { nodePublishSecretRef: { name: 'b' } } }],
    };
    expect(findings([workload({}, pod)], { rules: { 'missing-object': 'error' as never } })).toEqual([
      expect.stringMatching(/^note missing-object: it pulls images with Secret "a"/),
      expect.stringMatching(/^note missing-object: it sets up a volume with Secret "b"/),
    ]);
  });

  test('is a note for an Ingress that names a hashed Secret by its stem', () => {
    const chart = newChart();
    secret(chart, 'tls', { A: 'x'.repeat(30) }, { hashedName: true });
    new ApiObject(
      chart,
      'Ingress',
      resource('networking.k8s.io/Ingress', { tls: [{ secretName: 'tls' }, { secretName: 'other' }] }),
    );
    yamlOf(chart);
    expect(stderr()).toMatch(/^note: app\/Ingress: it serves TLS with Secret "tls".*Its name has a hash[^\n]*\n$/);
  });
});

describe('hooks', () => {
  const PRE = { 'helm.sh/hook': 'pre-install' };
  const settings = (annotations = {}, data = { A: 'regular' }) =>
    configMap(data, { metadata: { name: 'settings', annotations } });
  const job = (annotations: Record<string, string>, name = 'web') =>
    workload({ env: [fromKey('A', 'A')] }, {}, { kind: 'Job', name, annotations });

  test('a hook ConfigMap and a regular one of its name each serve their own readers', () => {
    const preview = Preview.fromManifests([settings(), job({}, 'regular'), settings(PRE, { A: 'hook' }), job(PRE)]);
    expect([preview.containers.map(({ env }) => env.A.value), preview.findings]).toEqual([['regular', 'hook'], []]);
  });
});

test('a workload kind whose path leads to no pod spec is reported by every command', () => {
  withManifests(resource('keda.sh/ScaledJob', { jobTargetRef: workload().spec }));
  const flags = ['--workload-kind', 'ScaledJob=spec.jobTargetRef'];

  expect(cli('check', 'm.yaml', ...flags).stdout).toMatch(
    /Did you mean the path "spec.jobTargetRef.template".*\nNo workload was checked/,
  );
  for (const command of [['stamp'], ['graph'], ['preview'], ['diff', 'm.yaml']]) {
    expect(cli(...command, 'm.yaml', ...flags).stderr).toContain('[no-pod-spec]');
  }
});

describe('config for readers that are not pod specs', () => {
  const watching = (value: string, props = {}) => {
    const chart = newChart();
    const settings = config(chart, 'settings', { A: value, B: '2' }, props);
    deployment(chart, 'web', { restartOn: [settings] });
    return { chart, settings };
  };

  test.each([{}, { hashedName: true }])(
    'restartOn rolls for any key of a config with %j, and stamp agrees',
    (props) => {
      const [before, after] = ['1', 'edited'].map((value) => watching(value, props).chart);
      const manifests = synth(before);
      const bare = structuredClone(manifests);
      delete named(bare, 'web').spec.template.metadata;

      expect(RolloutPlan.between(before, after)).toMatchObject({
        workloads: [{ effect: 'restarts' }],
        objects: [{ effect: 'changed' }],
      });
      expect(stamped(bare)).toEqual(manifests);
    },
  );

  test('config.checksum is the checksum of all keys, keyed or by revision for a Secret', () => {
    const { chart, settings } = watching('1');
    expect({ 'checksum/configmap-settings': settings.checksum }).toEqual(checksumsOf(chart));

    new ConfigPolicy(chart, 'Policy', { secretChecksumKey: 'long and random' });
    expect(secret(chart, 'a', { A: '1' }).checksum).toMatch(/^v1-hmac:\w{32}$/);
    expect(secret(chart, 'b', { A: '1' }, { revision: '7' }).checksum).toBe('revision:7');
    expect(() => SecretConfig.existing(chart, 'C', { name: 'c' }).checksum).toThrow(
      /has no checksum. Give it a "revision"/,
    );
  });

  test('a checksum that changes after it was read stops synthesis', () => {
    const chart = newChart();
    let value = 'early';
    expect(config(chart, 'settings', { A: lazy(() => value) }).checksum).toMatch(/^v1:/);
    value = 'late';
    expect(() => synth(chart)).toThrow(/app\/settings: its checksum was read, and has changed since/);
  });

  test('toVolume gives the plain volume', () => {
    const files = config(newChart(), 'settings', { A: '1' }).files({ items: { A: { path: 'x/a', mode: 0o400 } } });
    expect(files.toVolume('v')).toStrictEqual({
      name: 'v',
      configMap: { name: 'settings', items: [{ key: 'A', path: 'x/a', mode: 0o400 }] },
    });
  });

  test('containers wires several alike', () => {
    const chart = newChart();
    const wiring = { containers: ['init', 'main'], envFrom: [config(chart, 'settings', { A: '1' })] };
    deployment(chart, 'web', wiring, {}, { initContainers: [{ name: 'init' }, { name: 'other' }] });
    expect(Preview.of(chart).containers.map(({ env }) => env.A?.value)).toEqual(['1', undefined, '1']);
  });

  test('the error for a cdk8s-plus ConfigMap shows what to write', () => {
    const chart = newChart();
    const foreign: any = new ConfigMap(chart, 'Foreign', { metadata: { name: 'settings' } });
    expect(() => new PodConfig(deployment(chart, 'web'), 'P', { envFrom: [foreign] })).toThrow(
      `Config.existing(chart, 'Id', { name: "settings" })`,
    );
  });
});

describe("stamp on other people's charts", () => {
  const volumeMounts = [{ name: 'config', mountPath: '/etc/app' }];
  const containers = ['main', 'config-reloader'].map((name) => ({ name, volumeMounts }));
  const web = workload({}, { containers, volumes: [{ name: 'config', configMap: { name: 'settings' } }] });

  test.each([
    [[], /\[reload-sidecar\]\n$/, 'restarts'],
    [['--live', 'Deployment/web=config'], /^$/, 'reloads'],
    [['--skip', 'Deployment/*'], /^$/, 'reloads'],
    [['--live', 'Deployment/web=typo'], /^note: --live Deployment\/web=typo matches nothing/, 'restarts'],
  ])('with %j', (flags, message, effect) => {
    workspace({ a: asYaml(configMap({ a: '1' }), web), b: asYaml(configMap({ a: '2' }), web) });
    const [a, b] = ['a', 'b'].map((side) => cli('stamp', side, ...flags));
    workspace({ a: a.stdout, b: b.stdout });

    expect(a.stderr).toMatch(message);
    expect(cli('diff', 'a', 'b').stdout).toMatch(new RegExp(`^${effect}`, 'm'));
    expect(cli('stamp', 'a').stdout).toBe(a.stdout);
  });

  test('warns of a guessable hash once for each Secret, as synthesis does', () => {
    const chart = newChart();
    const db = secret(chart, 'db', { password: 'short' });
    ['a', 'b'].forEach((name) => deployment(chart, name, { envFrom: [db] }));
    withManifests(...synth(chart));

    for (const output of [stderr(), cli('stamp', 'm.yaml').stderr]) {
      expect(output).toMatch(/^warning: [^\n]*\[guessable-checksum\]\n$/);
    }
  });
});

describe('configmap-reload', () => {
  const withSidecar = (props: object) => {
    const chart = newChart();
    const web = deployment(chart, 'web', {
      mounts: { '/a': config(chart, 'settings', { A: '1' }).files({ live: true }) },
    });
    new ReloadSidecar(web, 'Reload', { webhookUrl: 'http://localhost/reload', ...props });
    return chart;
  };

  test('cannot have 0 tries', () => {
    expect(() => withSidecar({ webhookRetries: 0 })).toThrow(/never called/);
  });

  test('gets a note for a password in its URL, which is not shown', () => {
    yamlOf(withSidecar({ webhookUrl: 'http://admin:hunter2@localhost/reload' }));
    expect([stderr().endsWith('[password-in-url]\n'), stderr().includes('hunter2')]).toEqual([true, false]);
  });
});

test('a Docker login with only an identity token is refused', () => {
  const login = { auth: btoa('00000000-0000-0000-0000-000000000000:'), identitytoken: 'token' };
  workspace({ 'config.json': JSON.stringify({ auths: { 'a.example.com': login } }) });
  expect(() => SecretConfig.dockerConfig(newChart(), 'Pull', { configFile: 'config.json' })).toThrow(
    /only has an identity token/,
  );
});
