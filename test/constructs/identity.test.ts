// Which object a name means, and in which order objects are written.

import { readdirSync, readFileSync } from 'node:fs';
import { ApiObject, App, Chart, YamlOutputType } from 'cdk8s';
import { ConfigMap, Deployment, Env } from 'cdk8s-plus-28';
import { Config, ConfigPolicy, Preview, SecretConfig, Source } from 'cdk8s-podconfig';
import { checksumsOf, config, deployment, newChart, raised, secret, stderr, synth, yamlOf } from '../harness/apps';
import { allOf, configMap, plainSecret } from '../harness/manifests';
import { workspace } from '../harness/workspace';

const settings = (chart: Chart, id: string, value: string) =>
  new Config(chart, id, { metadata: { name: 'settings' }, sources: [Source.literals({ A: value })] });

describe('two objects of one name', () => {
  test('are an error that names both, once', () => {
    const chart = newChart();
    deployment(chart, 'web', { envFrom: [settings(chart, 'First', '1')] });
    settings(chart, 'Second', '2');

    expect(() => synth(chart)).toThrow(
      /^app\/First: ConfigMap "settings" is defined by app\/First and by app\/Second, with different content.*\[duplicate-object\]$/,
    );
  });

  test('are fine with equal content, or in charts with no namespace', () => {
    const chart = newChart();
    settings(chart, 'First', '1');
    settings(chart, 'Second', '1');
    settings(new Chart(chart.node.root, 'other'), 'Third', '2');
    expect(raised(chart.node.root)).toEqual([]);
  });

  test("are a note where ours replaces another tool's, which is then still written first", () => {
    const chart = newChart();
    deployment(chart, 'web', undefined, { envFrom: [allOf()] });
    new ApiObject(chart, 'Default', configMap({ A: 'default' }));
    settings(chart, 'Ours', 'ours');

    expect(raised(chart)).toEqual(['note duplicate-object']);
    expect(synth(chart).map(({ data }) => data?.A)).toEqual(['default', 'ours', undefined]);
  });

  test('are a note in plain manifests', () => {
    const { findings } = Preview.fromManifests([configMap({ A: '1' }), configMap({ A: '2' })]);
    expect(findings).toMatchObject([{ rule: 'duplicate-object', severity: 'note' }]);
  });

  test('are an error if they share a file name', () => {
    const chart = newChart(
      { namespace: 'a' },
      { outdir: workspace(), yamlOutputType: YamlOutputType.FILE_PER_RESOURCE },
    );
    settings(chart, 'First', '1');
    settings(new Chart(chart.node.root, 'other', { namespace: 'b' }), 'Second', '2');
    expect(() => (chart.node.root as App).synth()).toThrow(
      /app\/First: it is lost, because other\/Second is also written to/,
    );
  });
});

describe('a declared revision', () => {
  test.each([
    { apiVersion: 'cert-manager.io/v1', kind: 'Certificate', spec: { secretName: 'tls' } },
    { apiVersion: 'external-secrets.io/v1', kind: 'ExternalSecret', metadata: { name: 'tls', namespace: 'shop' } },
  ])('wins over the $kind that makes the Secret', (producer) => {
    const chart = newChart({ namespace: 'shop' });
    const tls = SecretConfig.existing(new Chart(chart.node.root, 'other'), 'Tls', { name: 'tls', revision: '3' });
    new ApiObject(chart, 'Producer', producer);
    deployment(chart, 'web', { mounts: { '/tls': tls } });

    expect(checksumsOf(chart)).toEqual({ 'checksum/secret-tls': 'revision:3' });
  });

  test('gets a note if the app defines the Secret', () => {
    const chart = newChart();
    new ApiObject(chart, 'Defined', plainSecret({ password: 'x'.repeat(30) }));
    deployment(chart, 'web', { envFrom: [SecretConfig.existing(chart, 'Db', { name: 'db', revision: '3' })] });
    expect(raised(chart)).toEqual(['note ignored-revision']);
  });
});

test('a preview leaves nothing behind that an edit would make stale', () => {
  const chart = newChart();
  new ConfigPolicy(chart, 'Policy');
  const foreign = new ConfigMap(chart, 'Settings', { metadata: { name: 'settings' }, data: { A: '1' } });
  const web = deployment(chart, 'web', undefined, { envFrom: [allOf()] });
  const annotations = () => web.toJson().spec.template.metadata.annotations;
  Preview.of(chart);
  foreign.addData('B', '2');
  const afterPreview = annotations();

  expect(afterPreview).toEqual(checksumsOf(chart));
  foreign.addData('C', '3');
  expect(annotations()).not.toEqual(afterPreview);
});

describe('a ConfigMap that is declared after its reader', () => {
  const build = () => {
    const app = new App();
    new ConfigPolicy(app, 'Policy');
    const chart = new Chart(app, 'app');
    const web = new Deployment(chart, 'Web', { containers: [{ image: 'app' }] });
    web.containers[0].env.copyFrom(Env.fromConfigMap(new ConfigMap(chart, 'Settings', { data: { A: '1' } })));
    return chart;
  };

  test('is written first by the app', () => {
    expect(yamlOf(build()).match(/^kind: .*/gm)).toEqual(['kind: ConfigMap', 'kind: Deployment']);
  });

  test('is written first by a chart that the library has not seen before', () => {
    expect(synth(build()).map(({ kind }) => kind)).toEqual(['ConfigMap', 'Deployment']);
  });
});

describe('config that cannot come first gets a note', () => {
  test.each([YamlOutputType.FILE_PER_RESOURCE, YamlOutputType.FOLDER_PER_CHART_FILE_PER_RESOURCE])(
    'once, where the file names of output type %i decide',
    (yamlOutputType) => {
      const chart = newChart({}, { outdir: workspace(), yamlOutputType });
      const db = secret(chart, 'db', { A: 'x'.repeat(30) });
      ['web', 'api'].forEach((name) => deployment(chart, name, { envFrom: [db] }));
      (chart.node.root as App).synth();

      expect(stderr()).toMatch(/^note: app\/api: it is applied before app\/db \(.*sorts before.*\[write-order\]\n$/);
    },
  );

  test('where another chart holds it', () => {
    const chart = newChart();
    deployment(chart, 'web', undefined, { envFrom: [allOf()] });
    config(new Chart(chart.node.root, 'configs'), 'settings', { A: '1' });
    yamlOf(chart);
    expect(stderr()).toMatch(/Make the chart app depend on configs.*\[write-order\]/);
  });
});

test('hashed and split objects are filed and listed under the names that they are written with', () => {
  const outdir = workspace();
  const yamlOutputType = YamlOutputType.FOLDER_PER_CHART_FILE_PER_RESOURCE;
  const chart = newChart({}, { outdir, yamlOutputType, recordConstructMetadata: true });
  config(chart, 'hashed', { A: '1' }, { hashedName: true });
  config(chart, 'split', Object.fromEntries([...'abcd'].map((key) => [key, key.repeat(200_000)])), { split: true });
  (chart.node.root as App).synth();
  const names = synth(chart).map(({ metadata }) => metadata.name);

  expect(names).toHaveLength(5);
  expect(Object.keys(JSON.parse(readFileSync('construct-metadata.json', 'utf8')).resources)).toEqual(names);
  expect(readdirSync(readdirSync('.')[0])).toHaveLength(5);
});
