import { Config, ConfigPolicy, Preview, Source } from 'cdk8s-podconfig';
import {
  checksumsOf,
  config,
  configMapFrom,
  dataFrom,
  deployment,
  newChart,
  podOf,
  secret,
  stderr,
  synth,
} from '../harness/apps';
import { allOf, workload } from '../harness/manifests';
import { workspace } from '../harness/workspace';

describe.each<[any, boolean]>([
  ['false', false],
  ['FALSE', false],
  ['0', false],
  ['no', false],
  ['', false],
  ['true', true],
  ['1', true],
])('the text %j as a boolean option', (text, meant) => {
  test('reveal', () => {
    const chart = newChart();
    deployment(chart, 'web', { envFrom: [secret(chart, 'db', { A: 'hunter2' })] });
    expect(Preview.of(chart, { reveal: text }).container().env.A.value).toBe(meant ? 'hunter2' : '<secret>');
  });

  test('of a config, a source, a key and a PodConfig', () => {
    workspace({ a: 'x\n' });
    const chart = newChart();
    const settings = config(chart, 'settings', { A: '1' });
    deployment(chart, 'web', { env: { A: settings.key('A', { optional: text }) }, checksums: text });

    expect(configMapFrom([], { immutable: text }).immutable).toBe(meant || undefined);
    expect(dataFrom(Source.file('a', { trim: text }))).toEqual({ a: meant ? 'x' : 'x\n' });
    expect(podOf(chart).containers[0].env[0].valueFrom.configMapKeyRef.optional).toBe(meant || undefined);
    expect(Object.keys(checksumsOf(chart))).toHaveLength(meant ? 1 : 0);
    expect(stderr()).toBe('');
  });

  test('of a policy', () => {
    const chart = newChart();
    new ConfigPolicy(chart, 'Policy', { strict: text });
    deployment(chart, 'web', undefined, { envFrom: [allOf()] });
    expect(Preview.of(chart).findings[0].severity).toBe(meant ? 'error' : 'warning');
  });
});

test('a text that is neither true nor false still counts as true, with a note', () => {
  expect(configMapFrom([], { immutable: 'flase' as any }).immutable).toBe(true);
  expect(stderr()).toMatch(/"immutable" is a string that says neither true nor false.*\[unknown-option\]/);
});

describe('[!a] in a glob is any other character', () => {
  test('in include and exclude', () => {
    workspace({ 'a.conf': '', '_b.conf': '' });
    expect(Object.keys(dataFrom(Source.directory('.', { include: ['[!_]*.conf'] })))).toEqual(['a.conf']);
    expect(Object.keys(dataFrom(Source.directory('.', { exclude: ['[!_]*.conf'] })))).toEqual(['_b.conf']);
  });

  test('in the keys of an env file', () => {
    workspace({ '.env': 'A=1\n_B=2\n' });
    expect(dataFrom(Source.envFile('.env', { include: ['[!_]*'] }))).toEqual({ A: '1' });
  });

  test('in a selector', () => {
    const missing = (externalObjects: string[]) =>
      Preview.fromManifests([workload({ envFrom: [allOf('settings')] })], { externalObjects }).findings.length;
    expect([missing(['ConfigMap/[!x]*']), missing(['ConfigMap/[!s]*'])]).toEqual([0, 1]);
  });
});

test("a source's error says its message once, and its short stack leads to the user's own call", () => {
  workspace();
  const chart = newChart();
  const build = () => new Config(chart, 'Settings', { sources: [Source.envFile('missing.env')] });
  const error = (() => {
    try {
      return build() && synth(chart);
    } catch (thrown) {
      return thrown as any;
    }
  })();
  const frames: string[] = error.stack.split('\n').slice(1);

  expect(error.message).toMatch(/^app\/Settings: missing.env /);
  expect(error.cause).toBeUndefined();
  expect(frames.findIndex((frame) => frame.includes(__filename))).toBe(2);
});
