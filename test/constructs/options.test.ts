// What plain JavaScript may pass, where no compiler objects.

import { Chart } from 'cdk8s';
import { Deployment } from 'cdk8s-plus-28';
import * as library from 'cdk8s-podconfig';
import { config, deployment, newChart, raised, stderr, yamlOf } from '../harness/apps';
import { workspace } from '../harness/workspace';

const {
  Config,
  ConfigPolicy,
  PodConfig,
  Preview,
  Projection,
  ReloadSidecar,
  ScriptEntrypoint,
  SecretConfig,
  Snapshot,
  Source,
} = library as any;

const from = (chart: Chart, source: unknown) => new Config(chart, 'C', { sources: [source] });
const wire = (chart: Chart, props: object) => new PodConfig(deployment(chart, 'web'), 'P', props);
const some = (chart: Chart): any => config(chart, 'settings', { A: '1' });

beforeEach(() => workspace({ 'dir/a.env': 'A=1\n', 'run.sh': '#!/bin/sh\n' }));

test.each<[string, (chart: Chart) => unknown]>([
  [
    '"excludes", so it is ignored. Did you mean "exclude"?',
    (chart) => from(chart, Source.directory('dir', { excludes: ['a'] })),
  ],
  ['Did you mean "trim"?', (chart) => from(chart, Source.file('dir/a.env', { tirm: true }))],
  ['Did you mean "sortKeys"?', (chart) => from(chart, Source.json('a', {}, { sort_keys: false }))],
  ['takes its options as a map', (chart) => from(chart, Source.file('dir/a.env', 'key'))],
  ['Write sources: [Source.literals', (chart) => new Config(chart, 'C', { data: { A: '1' } })],
  ['Write metadata: {', (chart) => new SecretConfig(chart, 'C', { name: 'db' })],
  ['Did you mean "labels"?', (chart) => new Config(chart, 'C', { metadata: { lables: {} } })],
  ['Did you mean "revision"?', (chart) => SecretConfig.existing(chart, 'C', { name: 'db', revison: '1' })],
  [
    'Did you mean "server"?',
    (chart) => SecretConfig.dockerRegistry(chart, 'C', { username: 'u', password: 'p', sever: 'r' }),
  ],
  ['Did you mean "mounts"?', (chart) => wire(chart, { mount: {} })],
  ['Did you mean "env"?', (chart) => wire(chart, { envVariables: {} })],
  ['Did you mean "defaultMode"?', (chart) => some(chart).files({ mode: 0o400 })],
  ['Did you mean "path"?', (chart) => some(chart).files({ items: { A: { pth: 'b' } } })],
  ['Did you mean "optional"?', (chart) => some(chart).key('A', { optinal: true })],
  ['Did you mean "fields"?', (chart) => wire(chart, { mounts: { '/a': Projection.of([some(chart)], { field: {} }) } })],
  ['Did you mean "args"?', (chart) => new ScriptEntrypoint(deployment(chart, 'web'), 'S', { path: 'run.sh', arg: [] })],
  [
    'Did you mean "warningsAsErrors"?',
    (chart) => new ConfigPolicy(some(chart).node.root, 'P', { warningAsErrors: true }),
  ],
  [
    'Did you mean "apiGroup"?',
    (chart) =>
      new ConfigPolicy(some(chart), 'P', { workloadKinds: [{ kind: 'X', podTemplatePath: 'a', apigroup: 'g' }] }),
  ],
])('a slip gets one note: %s', (advice, build) => {
  const chart = newChart();
  build(chart);
  yamlOf(chart);

  expect(stderr()).toMatch(/^note: [^\n]*\[unknown-option\]\n$/);
  expect(stderr()).toContain(advice);
  expect(raised(chart.node.root)).toEqual(['note unknown-option']);
});

test('a slip in the options of a preview or a snapshot is printed', () => {
  Preview.fromManifests([], { reveil: true });
  Snapshot.of([], { maskChecksum: true });
  expect(stderr()).toMatch(/Did you mean "reveal"[^]*Did you mean "maskChecksums"/);
});

test('other extra fields stay quiet', () => {
  const chart = newChart();
  const shared = { team: 'shop', replicas: 2, image: 'app', region: 'eu', data: undefined };
  const files = new Config(chart, 'C', { ...shared, sources: ['dir/a.env'].map(Source.file) });
  wire(chart, { ...shared, mounts: { '/etc/app': files } });
  expect(raised(chart)).toEqual([]);
});

test.each<[RegExp, (chart: Chart) => unknown]>([
  [
    /^PodConfig "P": its scope must be a construct, not a Container\. Pass the workload/,
    (chart) => new PodConfig(new Deployment(chart, 'Web', { containers: [{ image: 'app' }] }).containers[0], 'P', {}),
  ],
  [/^Config "C": its scope must be a construct, not undefined/, () => new Config(undefined, 'C')],
  [/^app: a Config needs an id, not a map/, (chart) => new Config(chart, { sources: [] })],
  [/^app\/web\/P: "container" must be a string, not a list/, (chart) => wire(chart, { container: ['a', 'b'] })],
  [/^app\/web\/P: "env" must be a map, not a Map/, (chart) => wire(chart, { env: new Map([['A', '1']]) })],
  [
    /^app\/C: item 0 of "include" must be a string, not a RegExp/,
    (chart) => from(chart, Source.directory('dir', { include: [/a/] })),
  ],
  [/^app\/C: "keys" must be a list of strings/, (chart) => Config.existing(chart, 'C', { name: 'a', keys: 'A' })],
  [/^app\/C: .*"name" is required/, (chart) => Config.existing(chart, 'C', 'settings')],
  [/^app\/C: A path must be a non-empty string/, (chart) => SecretConfig.tls(chart, 'C')],
  [
    /^app\/P: item 0 of "ignore" must be a map, not a string/,
    (chart) => new ConfigPolicy(chart, 'P', { ignore: ['x'] }),
  ],
  [/^app\/web\/R: "webhookUrl" must be a whole URL/, (chart) => new ReloadSidecar(deployment(chart, 'web'), 'R')],
  [
    /^app\/web\/S: "interpreter" must be a list/,
    (chart) => new ScriptEntrypoint(deployment(chart, 'web'), 'S', { path: 'run.sh', interpreter: 'sh' }),
  ],
])('a wrong type is an error: %s', (message, build) => {
  expect(() => build(newChart())).toThrow(message);
});

test('an unexpected error keeps its cause', () => {
  const cause = new TypeError('unexpected');
  const values = {
    get A() {
      throw cause;
    },
  };
  expect(() => from(newChart(), Source.literals(values))).toThrow(
    expect.objectContaining({ message: 'app/C: unexpected', cause }),
  );
});
