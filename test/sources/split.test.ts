import { Deployment, Env } from 'cdk8s-plus-28';
import { Config, Preview, Source } from 'cdk8s-podconfig';
import { config, deployment, messageOf, mounted, newChart, podOf, stderr, synth, yamlOf } from '../harness/apps';
import { kubectlCreate, testWithTools } from '../harness/tools';
import { workspace, write } from '../harness/workspace';

// Quotes and angle brackets grow when they are escaped as JSON.
const dashboard = (index: number, size = 4000) => `${index}${'"<a>": 1,\n'.repeat(size)}`;
const files = Object.fromEntries(
  Array.from({ length: 30 }, (_, index) => [`team ${index % 3}/${index}.txt`, dashboard(index)]),
);

function parts() {
  const chart = newChart();
  new Config(chart, 'Dashboards', { metadata: { name: 'd' }, sources: [Source.directory('.')], split: true });
  return synth(chart);
}

beforeEach(() => workspace(files));

test('without it, the error names the biggest files and the option', () => {
  write({ 'big.txt': dashboard(0, 9000) });
  expect(messageOf(() => mounted(Source.directory('.')))).toMatch(
    /over the limit of 1 MiB.*The biggest: "big\.txt" \(90,001 bytes\).*split: true/,
  );
});

test('the parts mount as the one tree', () => {
  const seen = mounted(Source.directory('.'), { split: true });
  expect(Object.fromEntries(Object.entries(seen).map(([path, { content }]) => [path, content]))).toEqual(files);
  expect(stderr()).toBe('');
});

testWithTools('each part fits client-side apply', () => {
  const all = parts();
  expect(all.length).toBeGreaterThan(5);
  for (const { metadata, data } of all) {
    workspace(data);
    const { annotations } = kubectlCreate('configmap', metadata.name, '--from-file=.', '--save-config').metadata;
    expect(Buffer.byteLength(Object.entries(annotations).flat().join(''))).toBeLessThanOrEqual(262_144);
  }
});

test('an edit or a new file touches one of the old parts at most', () => {
  for (const change of [{ 'team 0/0.txt': 'edited' + dashboard(0) }, { 'new.txt': dashboard(99) }] as Record<
    string,
    string
  >[]) {
    const before = parts().map((part) => JSON.stringify(part));
    write(change);
    const after = parts().map((part) => JSON.stringify(part));
    expect(after).not.toEqual(before);
    expect(before.filter((part) => !after.includes(part)).length).toBeLessThanOrEqual(1);
  }
});

test('keys, items and envFrom find the right part, and labels reach all', () => {
  const chart = newChart();
  const values = Object.fromEntries([...'ABCDEF'].map((key) => [key, key.repeat(100_000)]));
  const big = config(chart, 'big', values, { split: true });
  big.metadata.addLabel('team', 'a');
  deployment(chart, 'web', {
    envFrom: [big],
    env: { ONE: big.key('F') },
    mounts: { '/f': big.key('E'), '/d': big.files({ items: { A: 'a' } }) },
  });
  const { env, files: seen } = Preview.of(chart).container();

  expect(Object.keys(env)).toEqual([...'ABCDEF', 'ONE']);
  expect([env.ONE.value, seen['/f'].content, seen['/d/a'].content]).toEqual([values.F, values.E, values.A]);
  expect(podOf(chart).volumes.every((volume: object) => 'configMap' in volume)).toBe(true);
  expect(
    synth(chart)
      .slice(0, -1)
      .map(({ metadata }) => metadata.labels.team)
      .join(''),
  ).toMatch(/^aaa+$/);
});

test('cdk8s-plus can mount it, and is stopped from reading it by name', () => {
  const chart = newChart();
  const big = new Config(chart, 'Big', { sources: [Source.directory('.')], split: true });
  const [container] = new Deployment(chart, 'Web', { containers: [{ image: 'app' }] }).containers;
  container.mount('/m', big);
  expect(Object.keys(Preview.of(chart).container().files)).toHaveLength(30);

  container.env.copyFrom(Env.fromConfigMap(big));
  expect(() => yamlOf(chart)).toThrow(/app\/Big is split over several. Wire it with PodConfig/);
});

test('a small config stays one object, and one huge file is still an error', () => {
  workspace({ a: 'x' });
  expect(parts().map(({ metadata }) => metadata.name)).toEqual(['d']);
  write({ huge: 'x'.repeat(1_048_577) });
  expect(parts).toThrow(/A single file cannot be split/);
});
