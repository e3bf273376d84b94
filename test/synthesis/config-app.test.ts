import { existsSync, mkdirSync, readFileSync, statSync } from 'node:fs';
import * as cdk8s from 'cdk8s';
import * as library from 'cdk8s-podconfig';
import * as constructs from 'constructs';
import { checksumsOf, config, decoded, deployment, raised, secret, stderr } from '../harness/apps';
import { FOR_ENV, FOR_FILES_ONLY, generated, numbered } from '../harness/awkward';
import { fromYaml } from '../harness/cli';
import { expectDropIn, filesIn } from '../harness/drop-in';
import { allOf, configMap, workload } from '../harness/manifests';
import { helm, helm4, kubectlReads, testWithTools } from '../harness/tools';
import { workspace, write } from '../harness/workspace';

const { ApiObject, App, Chart, JsonPatch, YamlOutputType } = cdk8s;
const { Config, ConfigApp, ConfigPolicy, Source } = library;

beforeEach(() => workspace());

function newApp(props?: library.ConfigAppProps) {
  const app = new ConfigApp(props);
  return { app, chart: new Chart(app, 'app') };
}

describe('as a drop-in', () => {
  test('random trees give the files, objects and order that App gives', () => {
    expectDropIn({ ...cdk8s, ...library, ...constructs }, 60);
  });

  test('the output reads as that of cdk8s', () => {
    const [theirs, ours] = [new App(), new ConfigApp()].map((app) => {
      const chart = new Chart(app, 'app');
      const settings = config(chart, 'settings', { PORT: 80, 'a.conf': 'a {\n  b;\n}\n', URL: 'http://a:1/b' });
      deployment(chart, 'web', { mounts: { '/etc/app': settings }, args: ['--level=1', 'two words'] });
      return app.synthYaml();
    });
    expect(ours).toBe(theirs);
  });

  test('a failed validation has the message of cdk8s', () => {
    const { app, chart } = newApp();
    chart.node.addValidation({ validate: () => ['wrong'] });
    expect(() => app.synth()).toThrow('Validation failed with the following errors:\n  [app] wrong');
  });

  test('an object may leave itself out, and a patch may add what is not plain JSON', () => {
    const [theirs, ours] = [new App(), new ConfigApp()].map((app) => {
      const chart = new Chart(app, 'app');
      new ApiObject(chart, 'Absent', configMap({})).toJson = () => undefined;
      const patched = new ApiObject(chart, 'Patched', { apiVersion: 'v1', kind: 'Thing' });
      patched.addJsonPatch(JsonPatch.add('/spec', [new Map([['a', 1]]), { toJSON: () => 'own' }]));
      return fromYaml(app.synthYaml());
    });
    expect(ours).toEqual(theirs);
  });

  testWithTools('a mode that Include loaded as "0o644" stays a number', () => {
    const { app, chart } = newApp();
    new ApiObject(chart, 'Web', workload({}, { volumes: [{ name: 'v', secret: { defaultMode: '0o644' } }] }));
    expect(kubectlReads(app.synthYaml())[0].spec.template.spec.volumes[0].secret.defaultMode).toBe(0o644);
  });

  test('a misspelt prop gets a note, and half of a surrogate pair is not replaced in silence', () => {
    const { app, chart } = newApp({ outDir: 'x' } as object);
    new ApiObject(chart, 'Thing', { apiVersion: 'v1', kind: 'Thing', text: 'a\ud800' });
    expect(app.synthYaml()).toContain('text: "a\\ud800"');
    expect(stderr()).toMatch(/^note: the app: ConfigApp has no option "outDir".*Did you mean "outdir"/);
  });

  test('it validates once, however many charts there are', () => {
    const { app } = newApp();
    const validate = jest.fn(() => []);
    ['a', 'b', 'c'].forEach((id) => config(new Chart(app, id), id, { A: 1 }));
    app.node.addValidation({ validate });
    app.synth();
    expect(validate).toHaveBeenCalledTimes(1);
  });
});

describe('exact', () => {
  const texts = [...FOR_ENV, ...FOR_FILES_ONLY, ...generated, '{{ .Values.a }}', '{{{', 'a\n{{ b }}\n', '<no value>'];
  const spec = { values: texts, keys: Object.fromEntries([...texts, 'k'.repeat(2000)].map((text) => [text, [1]])) };
  const ends = ['a\n\n\n', 'a\nb ', 'a\n', 'a\n\u00a0', 'a\n\u3000\n'];

  function appWithEveryText(outdir: string) {
    const { app, chart } = newApp({ outdir });
    new ApiObject(chart, 'Thing', { apiVersion: 'a.b/v1', kind: 'Thing' }).addJsonPatch(JsonPatch.add('/spec', spec));
    ends.forEach(
      (last, index) => new ApiObject(chart, `End${index}`, { apiVersion: 'a.b/v1', kind: 'Thing', z: last }),
    );
    return app;
  }

  function expectEveryText([thing, ...others]: any[]) {
    expect(thing.spec).toEqual(spec);
    expect(others.map(({ z }) => z)).toEqual(ends);
  }

  testWithTools('any string in any object reaches kubectl', () => {
    expectEveryText(kubectlReads(appWithEveryText('dist').synthYaml()));
  });

  testWithTools('any string in any object passes through Helm 3 and 4', () => {
    write({ 'chart/Chart.yaml': 'apiVersion: v2\nname: demo\nversion: 1.0.0\n' });
    appWithEveryText('chart/templates').synth();
    for (const run of [helm, helm4]) expectEveryText(kubectlReads(run('template', 'chart')));
    expect(stderr()).toMatch(/^note: .*looks like a Helm template.*\[helm-template\]/);
  });

  testWithTools('text that App cannot write reaches a variable, and unsafe-yaml does not apply', () => {
    const { app, chart } = newApp();
    const values = numbered(FOR_FILES_ONLY);
    new ConfigPolicy(app, 'Policy', { strict: true });
    new ApiObject(chart, 'Foreign', configMap(values));
    const envFrom = [config(chart, 'own', values), secret(chart, 'db', { S: 'a\x7f' }, { revision: '1' })];
    deployment(chart, 'web', { envFrom, env: { A: 'a\x85' } });
    deployment(chart, 'other', undefined, { envFrom: [allOf()] });

    const [foreign, own, db, web] = kubectlReads(app.synthYaml());
    expect([foreign.data, own.data, decoded(db.data)]).toEqual([values, values, { S: 'a\x7f' }]);
    expect(web.spec.template.spec.containers[0].env).toEqual([{ name: 'A', value: 'a\x85' }]);
    expect(raised(chart)).toEqual([]);
  });

  test('such a file keeps its checksum, and an immutable object stays as App writes it', () => {
    write({ 'odd.txt': 'a\x7f' });
    const [theirs, ours] = [new App(), new ConfigApp()].map((app) => {
      const chart = new Chart(app, 'app');
      const sources = [Source.file('odd.txt')];
      const hashed = new Config(chart, 'Hashed', { sources, hashedName: true });
      deployment(chart, 'web', { mounts: { '/a': hashed, '/b': new Config(chart, 'Plain', { sources }) } });
      return [chart.toJson()[0], checksumsOf(chart)];
    });
    expect(ours).toEqual(theirs);
  });
});

describe('atomic', () => {
  function twoCharts(value: string, props?: library.ConfigAppProps) {
    const app = new ConfigApp(props);
    const [first, second] = ['first', 'second'].map((id) => new Chart(app, id, { disableResourceNameHashes: true }));
    config(first, 'settings', { A: value });
    secret(second, 'db', { A: value });
    return { app, second };
  }

  test('a failed check leaves the folder as it was, or does not make it', () => {
    const { app, second } = twoCharts('new');
    deployment(second, 'web', undefined, {
      env: [{ name: 'A', valueFrom: { secretKeyRef: { name: 'db', key: 'B' } } }],
    });
    expect(() => app.synth()).toThrow(/missing-key/);
    expect(existsSync('dist')).toBe(false);

    twoCharts('old').app.synth();
    const before = filesIn('dist');
    expect(() => app.synth()).toThrow(/missing-key/);
    expect(filesIn('dist')).toEqual(before);
  });

  test('a file that cannot be written takes back those before it', () => {
    const props = { yamlOutputType: YamlOutputType.FILE_PER_RESOURCE };
    write({ 'dist/ConfigMap.settings.k8s.yaml': 'old', 'dist/other.txt': 'kept' });
    mkdirSync('dist/Secret.db.k8s.yaml');
    const before = filesIn('dist');
    expect(() => twoCharts('new', props).app.synth()).toThrow(/Secret\.db\.k8s\.yaml cannot be written: a folder/);
    expect(filesIn('dist')).toEqual(before);

    const { app, second } = twoCharts('new', { ...props, outdir: 'fresh/dist' });
    config(second, 'x'.repeat(250), { A: 1 });
    expect(() => app.synth()).toThrow(/name too long/);
    expect(existsSync('fresh')).toBe(false);
  });

  test('a file with a Secret is 0600, even if it was there before', () => {
    write({ 'dist/Secret.db.k8s.yaml': 'old', 'dist/other.txt': 'kept' });
    twoCharts('new', { yamlOutputType: YamlOutputType.FILE_PER_RESOURCE }).app.synth();
    const modeOf = (name: string) => statSync(`dist/${name}`).mode & 0o777;
    expect(modeOf('Secret.db.k8s.yaml')).toBe(0o600);
    expect(modeOf('ConfigMap.settings.k8s.yaml')).toBe(modeOf('other.txt'));
    expect(readFileSync('dist/other.txt', 'utf8')).toBe('kept');
  });
});

test.each([YamlOutputType.FILE_PER_RESOURCE, YamlOutputType.FOLDER_PER_CHART_FILE_PER_RESOURCE])(
  'configFirst names the files of output type %d in the order to apply them',
  (yamlOutputType) => {
    const { app, chart } = newApp({ yamlOutputType, configFirst: true, outputFileExtension: '.yaml' });
    deployment(chart, 'web', { envFrom: [secret(chart, 'db', { A: 1 }, { revision: '1' })] });
    new ApiObject(chart, 'Namespace', { apiVersion: 'v1', kind: 'Namespace', metadata: { name: 'shop' } });
    new ApiObject(chart, 'Vault', {
      apiVersion: 'external-secrets.io/v1',
      kind: 'ExternalSecret',
      metadata: { name: 'a' },
    });
    app.synth();

    expect(Object.keys(filesIn('dist')).flatMap((path) => /[^/]*\.yaml$/.exec(path) ?? [])).toEqual([
      '0-Namespace.shop.yaml',
      '1-ExternalSecret.a.yaml',
      '1-Secret.db.yaml',
      '2-Deployment.web.yaml',
    ]);
    expect(stderr()).toBe('');
  },
);
