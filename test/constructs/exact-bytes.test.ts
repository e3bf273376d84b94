import { ApiObject } from 'cdk8s';
import { Config, ConfigPolicy, Preview, SecretConfig, Source } from 'cdk8s-podconfig';
import fc from 'fast-check';
import { config, deployment, newChart, yamlOf } from '../harness/apps';
import { FOR_ENV, FOR_FILES_ONLY, generated, numbered } from '../harness/awkward';
import { configMap } from '../harness/manifests';
import { kubectlReads, testWithTools } from '../harness/tools';
import { workspace } from '../harness/workspace';

testWithTools('whatever a file holds, kubectl reads the same bytes', () => {
  const binary = fc.sample(fc.uint8Array(), 200).map((bytes) => Buffer.from(bytes));
  const files = numbered([
    ...[...FOR_ENV, ...FOR_FILES_ONLY, ...generated].map((text) => Buffer.from(text)),
    ...binary,
  ]);
  workspace(files);
  const chart = newChart();
  new Config(chart, 'Config', { sources: [Source.directory('.')] });
  new SecretConfig(chart, 'Secret', { sources: [Source.directory('.')] });

  const [map, secret] = kubectlReads(yamlOf(chart));
  for (const [key, bytes] of Object.entries(files)) {
    const base64 = bytes.toString('base64');
    expect([key, map.binaryData[key] ?? Buffer.from(map.data[key]).toString('base64'), secret.data[key]]).toEqual([
      key,
      base64,
      base64,
    ]);
  }
});

testWithTools('values for env and arguments arrive exactly', () => {
  const chart = newChart();
  const settings = config(chart, 'settings', numbered(FOR_ENV));
  deployment(chart, 'web', { envFrom: [settings.withPrefix('C_')], env: numbered(FOR_ENV), args: FOR_ENV });

  const { env, argv } = Preview.fromManifests(kubectlReads(yamlOf(chart))).container();
  expect(FOR_ENV.map((_, index) => [env[`C_k${index}`].value, env[`k${index}`].value])).toEqual(
    FOR_ENV.map((value) => [value, value]),
  );
  expect(argv).toEqual(FOR_ENV);
});

test.each(FOR_FILES_ONLY)('%j cannot reach env, so synthesis stops and names the key', (value) => {
  for (const wiring of [
    (c: Config) => ({ envFrom: [c] }),
    (c: Config) => ({ env: { A: c.key('ODD', { optional: true }) } }),
    () => ({ env: { ODD: value } }),
  ]) {
    const chart = newChart();
    deployment(chart, 'web', wiring(config(chart, 'settings', { ODD: value })));
    expect(() => yamlOf(chart)).toThrow(/ODD/);
  }
});

testWithTools('keys that JavaScript or YAML would take for something else arrive', () => {
  const values = Object.fromEntries(
    ['constructor', '__proto__', 'toJSON', 'resolve', '0o7', '0X1F', 'y', '007', '1e3', 'null'].map((key) => [
      key,
      key,
    ]),
  );
  const chart = newChart();
  deployment(chart, 'web', { mounts: { '/m': config(chart, 'settings', values) } });

  expect(Object.entries(kubectlReads(yamlOf(chart))[0].data).sort()).toEqual(Object.entries(values).sort());
});

testWithTools("unsafe-yaml is quiet only for values that cdk8s writes right in someone else's ConfigMap", () => {
  const build = (data: object) => {
    const chart = newChart();
    new ConfigPolicy(chart, 'Policy');
    new ApiObject(chart, 'Foreign', configMap(data));
    return chart;
  };
  const data = numbered([...FOR_ENV, ...FOR_FILES_ONLY, ...generated]);
  const flagged = new Set(Preview.of(build(data)).findings.map(({ message }) => /key "(\w+)"/.exec(message)![1]));
  const quiet = Object.fromEntries(Object.entries(data).filter(([key]) => !flagged.has(key)));

  expect(Object.keys(quiet).length).toBeGreaterThan(2000);
  expect(kubectlReads(yamlOf(build(quiet)))[0].data).toEqual(quiet);
});
