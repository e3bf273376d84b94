import { readFileSync } from 'node:fs';
import { ApiObject, App, Chart, JsonPatch, Testing } from 'cdk8s';
import { ServiceAccount } from 'cdk8s-plus-28';
import * as library from 'cdk8s-podconfig';
import { config, deployment, lazy, messageOf, newChart, raised, stderr, synth, yamlOf } from '../harness/apps';
import { fromYaml } from '../harness/cli';
import { filesIn } from '../harness/drop-in';
import { allOf, configMap } from '../harness/manifests';
import { kubectlReads, testWithTools } from '../harness/tools';
import { workspace } from '../harness/workspace';

const { Config, ConfigApp, ConfigPolicy, PodConfig, Projection, SecretConfig, Snapshot } = library;

/** Overrides a method as jsii does for a subclass in Python, whose `super()` call goes to the object's class. */
function lock(object: any, method: string) {
  const value = () => object.constructor.prototype[method].call(object);
  Object.defineProperty(object, method, { value, configurable: false, writable: false });
}

function withUmask(chart: Chart) {
  const web = deployment(chart, 'web');
  new PodConfig(web, 'Config', { envFrom: [config(chart, 'settings', { UMASK: '0o022' })], args: ['0o077'] });
  return chart.node.root as App;
}

function expectUmask(yaml: string) {
  const objects = kubectlReads(yaml);
  expect(objects.find(({ data }) => data).data).toEqual({ UMASK: '0o022' });
  expect(objects.find(({ spec }) => spec).spec.template.spec.containers[0].args).toEqual(['0o077']);
  return objects.map(({ kind }) => kind);
}

describe.each([App, ConfigApp])("in a %p, a chart's own toJson", (AppClass) => {
  const overriding = (change: (manifests: any[]) => any) =>
    new (class extends Chart {
      toJson() {
        return change(super.toJson());
      }
    })(new AppClass(), 'app');

  testWithTools.each<[string, (manifests: any[]) => any]>([
    ['clones its objects', structuredClone],
    ['sends them through JSON', (manifests) => JSON.parse(JSON.stringify(manifests))],
    ['returns a map', (manifests) => Object.fromEntries(manifests.map((json) => [json.kind, json]))],
    [
      'moves them',
      (manifests) => manifests.map((json) => ({ ...json, metadata: { ...json.metadata, namespace: 'a' } })),
    ],
  ])('%s, and still the strings arrive and config comes first', (_, change) => {
    expect(expectUmask(withUmask(overriding(change)).synthYaml())).toEqual(['ConfigMap', 'Deployment']);
  });

  testWithTools('copies them, and still the strings arrive in each copy', () => {
    const copy = (manifests: any[]) => [
      ...manifests,
      ...manifests.map((json) => ({ ...json, metadata: { name: 'copy' } })),
    ];
    const objects = kubectlReads(withUmask(overriding(copy)).synthYaml());
    expect(objects.flatMap(({ data }) => data?.UMASK ?? [])).toEqual(['0o022', '0o022']);
  });

  test('may edit and add objects first, after another chart has been written', () => {
    const app = new AppClass();
    new ConfigPolicy(app, 'Policy');
    config(new Chart(app, 'first'), 'settings', { A: '1' });
    const second = new (class extends Chart {
      toJson() {
        service.metadata.addLabel('team', 'shop');
        deployment(this, 'web', undefined, { envFrom: [allOf()] });
        return super.toJson();
      }
    })(app, 'second');
    const service = new ApiObject(second, 'Service', { apiVersion: 'v1', kind: 'Service' });
    const [, { metadata }, { spec }] = fromYaml(app.synthYaml());

    expect(metadata.labels).toEqual({ team: 'shop' });
    expect(Object.keys(spec.template.metadata.annotations)).toEqual(['checksum/configmap-settings']);
  });

  testWithTools('renames them, and still the strings arrive', () => {
    const rename = (manifests: any[]) => manifests.map((json, index) => ({ ...json, metadata: { name: `n${index}` } }));
    expectUmask(withUmask(overriding(rename)).synthYaml());
  });

  testWithTools('is put in place later, and sees plain JSON', () => {
    const chart = new Chart(new AppClass(), 'app');
    const app = withUmask(chart);
    const original = chart.toJson.bind(chart);
    chart.toJson = () => structuredClone(original());
    expectUmask(app.synthYaml());
  });

  test('gives its map to whoever calls it', () => {
    const chart = overriding((manifests) => Object.fromEntries(manifests.map((json) => [json.kind, json])));
    withUmask(chart);
    expect(Object.keys(chart.toJson())).toEqual(['Deployment', 'ConfigMap']);
    expect(Snapshot.of(chart)).toHaveLength(2);
  });
});

test("an app's own synth sees plain JSON before and after cdk8s's", () => {
  const seen: unknown[] = [];
  const app = new (class extends App {
    synth() {
      seen.push(this.charts[0].toJson()[0].data);
      super.synth();
      seen.push(this.charts[0].toJson()[0].data);
    }
  })({ outdir: workspace() });
  withUmask(new Chart(app, 'app')).synth();

  expect(seen).toStrictEqual([{ UMASK: '0o022' }, { UMASK: '0o022' }]);
  expect(Object.values(filesIn('.'))[0]).toContain('UMASK: "0o022"');
});

test("each synthesis inside an app's own synthYaml has the values of its moment", () => {
  let environment = 'none';
  const app = new (class extends App {
    synthYaml() {
      this.charts[0].toJson();
      return ['dev', 'production'].map((name) => ((environment = name), super.synthYaml())).join('---\n');
    }
  })();
  config(new Chart(app, 'app'), 'settings', { A: lazy(() => environment) });
  expect(fromYaml(app.synthYaml()).map(({ data }) => data.A)).toEqual(['dev', 'production']);
});

describe('a method that a subclass in Python has locked', () => {
  test("works if it is the app's synth", () => {
    const app = new App({ outdir: workspace() });
    lock(app, 'synth');
    withUmask(new Chart(app, 'app', {})).synth();
    expect(readFileSync(Object.keys(filesIn('.'))[0], 'utf8')).toContain('UMASK: "0o022"');
  });

  test("is an error if it is a chart's toJson, and a string needs quotes", () => {
    const chart = newChart();
    lock(chart, 'toJson');
    config(chart, 'plain', { A: '1' });
    expect(fromYaml(yamlOf(chart))[0].data).toEqual({ A: '1' });

    config(chart, 'settings', { UMASK: '0o022' });
    expect(() => yamlOf(chart)).toThrow(/^app\/settings: data.UMASK holds text .* Use ConfigApp.*\[unsafe-yaml\]$/);
  });

  test("is an error if it is a ServiceAccount's toJson", () => {
    const chart = newChart();
    const account = new ServiceAccount(chart, 'Account');
    lock(ApiObject.of(account), 'toJson');
    expect(() => SecretConfig.existing(chart, 'Pull', { name: 'pull' }).attachToServiceAccount(account)).toThrow(
      /^app\/Pull: the toJson of app\/Account is overridden/,
    );
  });
});

describe("the tree stays the user's", () => {
  const dependencies = (app: App) =>
    app.node.findAll().flatMap(({ node }) => node.dependencies.map((target) => `${node.path} -> ${target.node.path}`));
  const kinds = (chart: Chart) => Testing.synth(chart).map(({ kind }) => kind);

  test('in a chart that was made after the policy', () => {
    const app = new App();
    new ConfigPolicy(app, 'Policy');
    const chart = new Chart(app, 'app');
    const web = deployment(chart, 'web', undefined, { envFrom: [allOf()] });
    const settings = new ApiObject(chart, 'Settings', configMap({ A: '1' }));
    new ApiObject(chart, 'Unread', configMap({ A: '1' }, { name: 'unread' }));

    expect(kinds(chart)).toEqual(['ConfigMap', 'ConfigMap', 'Deployment']);
    expect(kinds(chart)).toEqual(['ConfigMap', 'ConfigMap', 'Deployment']);
    expect(dependencies(app)).toEqual([]);

    settings.addDependency(web);
    expect(kinds(chart)).toEqual(['ConfigMap', 'Deployment', 'ConfigMap']);
  });

  test.each([App, ConfigApp])('across the charts of a %p', (AppClass) => {
    const app = new AppClass({ outdir: workspace() });
    const [readers, configs] = ['readers', 'configs'].map((id) => new Chart(app, id));
    deployment(readers, 'web', { envFrom: [config(configs, 'settings', { A: '1' })] });
    app.synth();
    app.synth();

    expect(Object.keys(filesIn('.')).map((name) => name.slice(0, 12))).toEqual(['0000-configs', '0001-readers']);
    expect(dependencies(app)).toEqual([]);

    configs.addDependency(readers);
    expect(fromYaml(app.synthYaml()).map(({ kind }) => kind)).toEqual(['Deployment', 'ConfigMap']);
    expect(stderr()).toContain('[write-order]');
  });
});

describe('a JSON patch on a config with a hashed name', () => {
  const findingsFor = (patch: JsonPatch) => {
    const chart = newChart();
    ApiObject.of(config(chart, 'settings', { A: '1' }, { hashedName: true })).addJsonPatch(patch);
    return raised(chart);
  };

  test.each([
    JsonPatch.replace('/data/A', '2'),
    JsonPatch.add('/data/B', '2'),
    JsonPatch.remove('/data'),
    JsonPatch.move('/data/A', '/data/B'),
    JsonPatch.add('/binaryData', { B: 'eA==' }),
  ])('gets a note if it changes the data: %j', (patch) => {
    expect(findingsFor(patch)).toEqual(['note patched-hashed-name']);
  });

  test('stays quiet if it changes only metadata', () => {
    expect(findingsFor(JsonPatch.add('/metadata/labels', { a: 'b' }))).toEqual([]);
  });
});

describe('a key of another App', () => {
  const foreignKey = () => config(newChart(), 'elsewhere', { PORT: 80 }).key('PORT');

  test.each<[string, (key: library.ConfigKey) => library.PodConfigProps]>([
    ['args', (key) => ({ args: [key] })],
    ['a string in args', (key) => ({ args: [`--port=${key}`] })],
    ['command', (key) => ({ command: ['serve', key] })],
    ['a string in env', (key) => ({ env: { URL: `http://web:${key.urlEncoded()}` } })],
  ])('is an error in %s', (_, wiring) => {
    const chart = newChart();
    deployment(chart, 'web', wiring(foreignKey()));
    expect(() => synth(chart)).toThrow(/^app\/web: \S+ holds a key of another App.*\[unexpanded-key\]$/);
  });

  test('is an error in an annotation', () => {
    const chart = newChart();
    config(chart, 'settings', {}).metadata.addAnnotation('port', `${foreignKey()}`);
    expect(() => synth(chart)).toThrow(/metadata.annotations.port holds a key of another App/);
  });

  test('is fine in a manifest that the other app wrote', () => {
    const first = newChart();
    deployment(first, 'web', { args: [config(first, 'elsewhere', { PORT: 80 }).key('PORT')] });
    const second = newChart();
    new ConfigPolicy(second, 'Policy');
    synth(first).forEach((manifest) => new ApiObject(second, manifest.kind, manifest));
    expect(synth(second)).toEqual(synth(first));
  });
});

describe('a second installed copy of the library', () => {
  let other: typeof library;
  beforeAll(() => {
    const [cdk8s, constructs] = ['cdk8s', 'constructs'].map((name) => jest.requireActual(name));
    jest.isolateModules(() => {
      other = jest
        .doMock('cdk8s', () => cdk8s)
        .doMock('constructs', () => constructs)
        .requireActual('cdk8s-podconfig');
    });
  });
  const theirs = (chart: Chart) =>
    new other.Config(chart, 'Theirs', { sources: [other.Source.literals({ UMASK: '0o022' })] });

  test.each<[string, (chart: Chart) => unknown]>([
    ['Config', (chart) => deployment(chart, 'web', { envFrom: [theirs(chart)] })],
    ['ConfigKey', (chart) => deployment(chart, 'web', { args: [theirs(chart).key('UMASK')] })],
    ['ConfigKey', (chart) => config(chart, 'ours', { A: theirs(chart).key('UMASK') })],
    ['ConfigFiles', (chart) => Projection.of([theirs(chart).files()])],
    ['Source', (chart) => new Config(chart, 'Ours', { sources: [other.Source.literals({})] })],
  ])('is named in the error for its %s', (name, use) => {
    expect(messageOf(() => use(newChart()))).toMatch(`a ${name} from another installed copy of cdk8s-podconfig (`);
  });

  testWithTools('serves its own workloads in the same app', () => {
    const chart = newChart();
    withUmask(chart);
    new other.PodConfig(deployment(chart, 'api'), 'Config', { envFrom: [theirs(chart)] });
    const objects = kubectlReads(yamlOf(chart));

    expect(
      objects.map(({ data, spec }) => data?.UMASK ?? Object.keys(spec.template.metadata.annotations).length),
    ).toEqual(['0o022', 1, '0o022', 1]);
    expect(yamlOf(chart)).toBe(yamlOf(chart));
  });
});
