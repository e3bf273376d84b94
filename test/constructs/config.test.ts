import { ApiObject, JsonPatch, Lazy, ResolutionContext } from 'cdk8s';
import * as plus28 from 'cdk8s-plus-28';
import * as plus33 from 'cdk8s-plus-33';
import { Config, Preview, SecretConfig, Source } from 'cdk8s-podconfig';
import 'cdk8s-podconfig/jest';
import { checksumsOf, config, deployment, named, newChart, secret, stderr, synth } from '../harness/apps';
import { cli, stamped, withManifests } from '../harness/cli';
import { workspace } from '../harness/workspace';

test('a Config is a ConfigMap, and a SecretConfig a Secret with base64 data', () => {
  const chart = newChart({ namespace: 'shop', labels: { team: 'a' } });
  config(chart, 'settings', { b: '2', a: '1' }, { immutable: true }).metadata.addAnnotation('note', 'x');
  secret(chart, 'db', { password: 'pw' }, { type: 'example.com/custom' });
  const shared = { labels: { team: 'a' }, namespace: 'shop' };

  expect(chart.toJson()).toEqual([
    {
      apiVersion: 'v1',
      kind: 'ConfigMap',
      metadata: { ...shared, name: 'settings', annotations: { note: 'x' } },
      data: { a: '1', b: '2' },
      immutable: true,
    },
    {
      apiVersion: 'v1',
      kind: 'Secret',
      metadata: { ...shared, name: 'db' },
      data: { password: 'cHc=' },
      type: 'example.com/custom',
    },
  ]);
});

test('it takes the name that a cdk8s-plus ConfigMap in its place had', () => {
  expect(new Config(newChart(), 'Settings').name).toBe(new plus28.ConfigMap(newChart(), 'Settings').name);
});

test("an unknown key throws on the user's line, with the nearest one", () => {
  workspace({ 'base.env': '\ndb_host=x' });
  const settings = new Config(newChart(), 'Settings', {
    metadata: { name: 's' },
    sources: [Source.envFile('base.env')],
  });
  const message =
    'app/Settings: ConfigMap "s" has no key "db_hots". Did you mean "db_host" (base.env:2)? [missing-key]';

  expect(() => settings.key('db_hots')).toThrow(message);
  expect(() => settings.files({ items: { db_hots: 'x' } })).toThrow(message);
});

test('1 MiB passes, and one byte more does not', () => {
  expect(config(newChart(), 'a', { k: 'x'.repeat(1_048_576) }).keys).toEqual(['k']);
  expect(() => config(newChart(), 'a', { k: 'é'.repeat(524_288), l: 'x' })).toThrow(/1,048,577 bytes.*\[too-large\]/);
  expect(() => secret(newChart(), 'a', { k: 'x'.repeat(1_048_577) })).toThrow(/several SecretConfigs/);
});

describe.each([
  ['28', plus28],
  ['33', plus33 as unknown as typeof plus28],
])("cdk8s-plus %s's own API", (_, plus) => {
  test('takes them as IConfigMap, ISecret and IStorage, and its workload gets checksums', () => {
    workspace({ 'site/conf.d/a.conf': 'a' });
    const chart = newChart();
    const web = new plus.Deployment(chart, 'Web', { metadata: { name: 'web' }, containers: [{ image: 'app' }] });
    const site = new Config(chart, 'Site', { metadata: { name: 'site' }, sources: [Source.directory('site')] });
    const [container] = web.containers;
    container.mount('/etc/app', site);
    container.mount('/again', site);
    container.env.copyFrom(plus.Env.fromConfigMap(config(chart, 'settings', { A: '1' })));
    container.env.addVariable('P', secret(chart, 'db', { p: 'pw' }).envValue('p'));

    expect(web).toHaveEnv({ A: '1', P: 'pw' });
    expect(web).toHaveFile('/etc/app/conf.d/a.conf', 'a');
    expect(Object.keys(checksumsOf(chart))).toEqual([
      'checksum/configmap-settings',
      'checksum/configmap-site',
      'checksum/secret-db',
    ]);
    expect(synth(chart).at(-1).kind).toBe('Deployment');
  });
});

describe('values that are known only at synthesis', () => {
  const resolvers = [
    { resolve: (context: ResolutionContext) => context.value === '${token}' && context.replaceValue('final') },
  ];

  test.each([
    ['a lazy value', () => Lazy.any({ produce: () => 'final' })],
    ['a token', () => '${token}'],
    ['an implicit token', () => ({ resolve: () => 'final' })],
  ])('%s is resolved, and the checksum covers the result', (_, value) => {
    const build = (A: unknown) => {
      const chart = newChart({}, { resolvers });
      deployment(chart, 'web', {
        envFrom: [config(chart, 'settings', { A }), secret(chart, 'db', { B: A })],
        env: { C: A as string },
      });
      return synth(chart);
    };
    expect(build(value())).toEqual(build('final'));
  });

  test('a lazy value is produced anew for each synthesis, and must be a scalar', () => {
    let value: unknown = 1;
    const chart = newChart();
    config(chart, 'settings', { A: Lazy.any({ produce: () => value }) });
    expect(synth(chart)[0].data).toEqual({ A: '1' });
    value = undefined;
    expect(() => synth(chart)).toThrow(/app\/settings: the resolved value of key "A" is undefined/);
  });

  test("a file's bytes never meet a resolver", () => {
    workspace({ f: '${token}' });
    const chart = newChart({}, { resolvers });
    new Config(chart, 'Config', { sources: [Source.file('f')] });
    expect(synth(chart)[0].data).toEqual({ f: '${token}' });
  });

  test('a JSON patch on the data counts', () => {
    const chart = newChart();
    const settings = config(chart, 'settings', { A: '1' });
    deployment(chart, 'web', { envFrom: [settings] });
    const before = checksumsOf(chart);
    ApiObject.of(settings).addJsonPatch(JsonPatch.replace('/data/A', '2'));

    expect(checksumsOf(chart)).not.toEqual(before);
    expect(chart).toHaveEnv('A', '2');
  });
});

describe('an existing object', () => {
  function app(revision?: string) {
    const chart = newChart();
    const db = SecretConfig.existing(chart, 'Db', { name: 'db', keys: ['password'], revision });
    const ca = Config.existing(chart, 'Ca', { name: 'ca' });
    deployment(chart, 'web', {
      env: { P: db.key('password') },
      envFrom: [ca],
      mounts: { '/ca.crt': ca.key('anything') },
    });
    return { chart, db };
  }

  test('wires like any other, is not written, and shows as unknown', () => {
    const { chart } = app();
    expect(synth(chart).map(({ kind }) => kind)).toEqual(['Deployment']);
    expect(checksumsOf(chart)).toEqual({});
    expect(stderr()).toBe('');
    expect(Preview.of(chart).container()).toMatchObject({
      env: { P: { unknown: 'the object is managed elsewhere' } },
      files: { '/ca.crt': { unknown: 'the object is managed elsewhere' } },
    });
  });

  test('has its declared keys checked', () => {
    expect(() => app().db.key('pasword')).toThrow(/Did you mean "password"/);
  });

  test('rolls its readers by revision, and the command line agrees', () => {
    expect(checksumsOf(app('2').chart)).toEqual({ 'checksum/secret-db': 'revision:2' });
    const manifests = synth(app('2').chart);
    expect(stamped(manifests)).toEqual(manifests);
    withManifests(...manifests);
    expect(cli('check', 'm.yaml', '--warnings-as-errors').code).toBe(0);
  });
});

test('grantRead gives one Role for the one object, and a binding for each subject', () => {
  const chart = newChart({ namespace: 'shop' });
  const settings = config(chart, 'settings', { A: '1' }, { hashedName: true });
  const serviceAccount = new plus33.ServiceAccount(chart, 'Account', { metadata: { name: 'watcher' } });
  settings.grantRead(serviceAccount);
  settings.grantRead(new plus33.Deployment(chart, 'Web', { serviceAccount, containers: [{ image: 'app' }] }));
  const [role, binding, ...more] = synth(chart).filter(({ kind }) => kind.startsWith('Role'));

  expect(role.rules).toEqual([
    { apiGroups: [''], resources: ['configmaps'], resourceNames: [settings.name], verbs: ['get', 'list', 'watch'] },
  ]);
  expect(binding).toMatchObject({
    roleRef: { name: role.metadata.name },
    subjects: [{ kind: 'ServiceAccount', name: 'watcher', namespace: 'shop' }],
  });
  expect(more).toEqual([]);
  expect(named(synth(chart), settings.name).kind).toBe('ConfigMap');
  expect(() => settings.grantRead(settings)).toThrow(/needs a ServiceAccount/);
});
