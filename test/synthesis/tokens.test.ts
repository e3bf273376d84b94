import { inspect } from 'node:util';
import { ApiObject, JsonPatch } from 'cdk8s';
import { Deployment, Secret, ServiceAccount } from 'cdk8s-plus-28';
import { Config, PodConfig, Preview, SecretConfig, Source } from 'cdk8s-podconfig';
import { parse as parseToml } from 'smol-toml';
import { parse as parseYaml } from 'yaml';
import {
  chartWithTokens,
  checksumsOf,
  config,
  decoded,
  deployment,
  lazy,
  newChart,
  raised,
  secret,
  synth,
} from '../harness/apps';

const AWKWARD = 'a"b\\c\n: #d';

describe.each([
  ['a token', (name: string) => `@${name}@`],
  ['a lazy value', (name: string, values: Record<string, string>) => lazy(() => values[name])],
])('%s', (_, later) => {
  const values = { name: 'settings', namespace: 'shop', awkward: AWKWARD, file: 'app.conf' };
  const [name, namespace, awkward] = ['name', 'namespace', 'awkward'].map((key) => later(key, values));

  test.each([{}, { hashedName: true }])('serves as the name and the namespace of a config with %j', (props) => {
    const chart = chartWithTokens(values, { namespace });
    const settings = new Config(chart, 'Settings', {
      metadata: { name },
      sources: [Source.literals({ A: '1' })],
      ...props,
    });
    const web = new Deployment(chart, 'Web', { metadata: { name: 'web' }, containers: [{ image: 'app' }] });
    new PodConfig(web, 'Config', { envFrom: [settings], mounts: { '/a': settings }, args: [settings.key('A')] });
    web.containers[0].mount('/b', settings);
    settings.grantRead(new ServiceAccount(chart, 'Account'));
    const manifests = synth(chart);
    const preview = Preview.fromManifests(manifests);
    const { env, argv, files } = preview.container();

    expect(manifests[0].metadata).toEqual({ name: expect.stringMatching(/^settings(-\w{10})?$/), namespace: 'shop' });
    expect([env.A.value, argv, files['/a/A'].content, files['/b/A'].content]).toEqual(['1', ['1'], '1', '1']);
    expect(preview.findings).toEqual([]);
    expect(Preview.of(chart).container(web).namespace).toBe('shop');
  });

  test('serves as the name of an existing Secret, and of a pull secret', () => {
    const chart = chartWithTokens(values, { namespace: 'shop' });
    const existing = SecretConfig.existing(chart, 'Tls', { name, namespace, revision: '3' });
    existing.attachToServiceAccount(new ServiceAccount(chart, 'Account'));
    deployment(chart, 'web', { envFrom: [existing] });

    expect(checksumsOf(chart)).toEqual({ 'checksum/secret-settings': 'revision:3' });
    expect(synth(chart)[0].imagePullSecrets).toEqual([{ name: 'settings' }]);
  });

  test('is resolved before it is serialised', () => {
    const chart = chartWithTokens(values);
    const data = { a: { b: awkward } };
    const sources = [
      Source.json('j', data),
      Source.yaml('y', data),
      Source.toml('t', data),
      Source.properties('p', data),
    ];
    new Config(chart, 'Files', { sources: [...sources, Source.flatten(data)] });
    SecretConfig.dockerRegistry(chart, 'Pull', { server: 'r', username: 'u', password: awkward });
    const [{ data: files }, pull] = synth(chart);
    const expected = { a: { b: AWKWARD } };

    expect([JSON.parse(files.j), parseYaml(files.y), parseToml(files.t)]).toEqual([expected, expected, expected]);
    expect([files.p, files.A_B]).toEqual(['a.b=a"b\\\\c\\n: #d\n', AWKWARD]);
    expect(JSON.parse(decoded(pull.data)['.dockerconfigjson'])).toEqual({
      auths: { r: { username: 'u', password: AWKWARD, auth: btoa(`u:${AWKWARD}`) } },
    });
  });
});

test('the value of a token that YAML quotes stays in quotes', () => {
  const chart = chartWithTokens({ host: 'db' });
  new Config(chart, 'Files', { sources: [Source.yaml('y', { alone: '@host@', inside: 'at @host@' })] });
  expect(synth(chart)[0].data.y).toBe('alone: "db"\ninside: at db\n');
});

describe('a token of aws-cdk', () => {
  const bucket = (number: number) => `\${Token[TOKEN.${number}]}`;

  test('stays in a ConfigMap, and its number stays out of the checksum', () => {
    const [first, second] = [19, 23].map((number) => {
      const chart = newChart();
      deployment(chart, 'web', { envFrom: [config(chart, 'settings', { BUCKET: bucket(number) })] });
      return chart;
    });

    expect(synth(first)[0].data).toEqual({ BUCKET: bucket(19) });
    expect(checksumsOf(first)).toEqual(checksumsOf(second));
    expect(raised(first)).toEqual(['note unresolved-token']);
  });

  test('is an error in a Secret', () => {
    const chart = newChart();
    secret(chart, 'db', { BUCKET: bucket(19) });
    expect(raised(chart)).toEqual(['error unresolved-token']);
  });
});

test('outside synth, a chart gives plain JSON', () => {
  const chart = newChart();
  deployment(chart, 'web', { envFrom: [config(chart, 'settings', { '0o7': '0o022' })], args: ['0o077'] });
  const [settings, web] = chart.toJson();

  expect(settings.data).toStrictEqual({ '0o7': '0o022' });
  expect(web.spec.template.spec.containers[0].args).toStrictEqual(['0o077']);
});

describe('a failure while rendering', () => {
  const failure = (build: (chart: ReturnType<typeof newChart>) => void): any => {
    const chart = newChart();
    build(chart);
    try {
      return chart.toJson();
    } catch (error) {
      return error;
    }
  };
  const failingTest = (field: string) => JsonPatch.test(`/${field}/password`, 'other');

  test('of a Secret names the patch, and shows no data', () => {
    const ours = failure((chart) =>
      ApiObject.of(secret(chart, 'db', { password: 'hunter2' })).addJsonPatch(failingTest('data')),
    );
    const foreign = failure((chart) => {
      config(chart, 'settings', {});
      ApiObject.of(new Secret(chart, 'Db', { stringData: { password: 'hunter2' } })).addJsonPatch(
        failingTest('stringData'),
      );
    });

    expect(ours.message).toMatch(/^app\/db: the JSON patch "test \/data\/password" failed \(TEST_OPERATION_FAILED\)/);
    expect(foreign.message).toMatch(/^app\/Db: rendering it failed \(TEST_OPERATION_FAILED\)/);
    expect(inspect([ours, foreign])).not.toMatch(/hunter2|aHVudGVyMg/);
  });

  test('of a ConfigMap keeps its cause', () => {
    const cause = new RangeError('no such build');
    const produce = () => {
      throw cause;
    };
    expect(failure((chart) => config(chart, 'settings', { BUILD: lazy(produce) }))).toMatchObject({
      message: 'app/settings: no such build',
      cause,
    });
  });
});
