import { Chart } from 'cdk8s';
import { Deployment, Volume } from 'cdk8s-plus-28';
import { Config, ConfigPolicy, ConfigPolicyProps, Preview, Severity, Source } from 'cdk8s-podconfig';
import 'cdk8s-podconfig/jest';
import { config, deployment, newChart, podOf, raised, secret, stderr, synth, yamlOf } from '../harness/apps';
import { cli, withManifests } from '../harness/cli';
import { configMap, fromKey, workload } from '../harness/manifests';
import { workspace } from '../harness/workspace';

const REPEATED = {
  env: [
    { name: 'A', value: '1' },
    { name: 'A', value: '2' },
  ],
};

describe('a note', () => {
  const noted = (props: ConfigPolicyProps) => {
    const chart = newChart();
    new ConfigPolicy(chart, 'Policy', props);
    deployment(chart, 'web', undefined, REPEATED);
    return chart;
  };

  test('is printed with the way to silence it, and passes warningsAsErrors', () => {
    yamlOf(noted({ warningsAsErrors: true }));
    expect(stderr()).toMatch(
      /^note: app\/web, container "main": env A is .* add \{ rule: 'duplicate-env', resource: 'Deployment\/web' \} .*\[duplicate-env\]\n$/,
    );
    expect(raised(noted({ ignore: [{ rule: 'duplicate-env', resource: 'Deployment/web' }] }))).toEqual([]);
  });

  test.each([{ strict: true }, { rules: { 'duplicate-env': Severity.ERROR } }])('fails the build with %j', (props) => {
    expect(() => yamlOf(noted(props))).toThrow('[duplicate-env]');
  });

  test('counts for the matcher only when asked', () => {
    expect(noted({})).toHaveNoConfigFindings();
    expect(noted({})).not.toHaveNoConfigFindings({ strict: true });
  });

  test('is a notice on GitHub, and exits 1 only with --strict', () => {
    withManifests(workload(REPEATED));

    expect(cli('check', 'm.yaml', '--warnings-as-errors')).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(
        /: note: .*--ignore duplicate-env=Deployment\/web.*\n0 errors, 0 warnings and 1 note in/,
      ),
    });
    expect(cli('check', 'm.yaml', '--format', 'github').stdout).toMatch(
      /^::notice file=m.yaml,line=\d+,title=duplicate-env::/,
    );
    expect(cli('check', 'm.yaml', '--strict').code).toBe(1);
  });
});

test.each([
  ['a literal', [{ name: 'OPTS', value: '-x' }], { OPTS: '-x -v' }, 1],
  ['a literal that ends in a dollar', [{ name: 'OPTS', value: '5$' }], { OPTS: '5$ -v' }, 2],
  ['a key', [fromKey('OPTS', 'A')], { OPTS: '1 -v' }, 2],
  [
    'a value that others use',
    [
      { name: 'OPTS', value: '$(LATER)' },
      { name: 'LATER', value: '[$(OPTS)]' },
    ],
    { OPTS: '$(LATER) -v', LATER: '[$(LATER)]' },
    3,
  ],
])('a variable that extends %s keeps its value, and repeats no name', (_, env, values, count) => {
  const chart = newChart();
  config(chart, 'settings', { A: '1' });
  deployment(chart, 'web', { env: { OPTS: '$(OPTS) -v' } }, { env });
  const names = podOf(chart).containers[0].env.map(({ name }: any) => name);

  expect(chart).toHaveEnv(values);
  expect([names.length, new Set(names).size]).toEqual([count, count]);
});

describe('a mix-up gets a note that names the right call', () => {
  const of = (chart: Chart, source: Source) => new Config(chart, 'Site', { sources: [source] });
  beforeEach(() => workspace({ 'site/conf.d/site.conf': 'a\n', 'nginx.conf': 'a\n', 'base.env': 'A=1\n' }));

  test.each<[string, string, (chart: Chart) => unknown]>([
    [
      'flattened-folder',
      'container.mount(path, config)',
      (chart) => {
        const volume = Volume.fromConfigMap(chart, 'Volume', of(chart, Source.directory('site')));
        new Deployment(chart, 'Web', { containers: [{ image: 'app', volumeMounts: [{ path: '/etc/app', volume }] }] });
      },
    ],
    [
      'folder-for-file',
      'config.key("nginx.conf")',
      (chart) =>
        deployment(chart, 'web', { mounts: { '/etc/nginx/nginx.conf': of(chart, Source.file('nginx.conf')) } }),
    ],
    [
      'folder-for-file',
      'config.key("nginx.conf")',
      (chart) => deployment(chart, 'web', { mounts: { '/conf.d/default.conf': of(chart, Source.file('nginx.conf')) } }),
    ],
    [
      'file-as-variable',
      'Source.envFile',
      (chart) => deployment(chart, 'web', { envFrom: [of(chart, Source.file('base.env'))] }),
    ],
    [
      'file-as-variable',
      'Source.flatten',
      (chart) => deployment(chart, 'web', { envFrom: [of(chart, Source.json('a.json', {}))] }),
    ],
    ['path-as-content', 'Source.file(path', (chart) => of(chart, Source.yaml('app.yaml', 'config/app.yml'))],
    ['path-as-content', 'Source.file(path', (chart) => of(chart, Source.literals({ 'nginx.conf': './nginx.conf' }))],
  ])('%s: %s', (rule, advice, build) => {
    const chart = newChart();
    build(chart);
    expect(Preview.of(chart).findings).toMatchObject([
      { rule, severity: 'note', message: expect.stringContaining(advice) },
    ]);
  });

  test('and the right calls get none', () => {
    const chart = newChart();
    const site = of(chart, Source.directory('site'));
    const mounts = { '/etc/app': site, '/etc/nginx/site.conf': site.key('conf.d/site.conf') };
    deployment(chart, 'web', { mounts, envFrom: [config(chart, 'settings', { 'log.properties': 'plain' })] });
    expect(raised(chart)).toEqual([]);
  });
});

test("an inner policy without the outer one's checksum key gets a note", () => {
  const chart = newChart();
  new ConfigPolicy(chart.node.root, 'Outer', { secretChecksumKey: 'long and random' });
  new ConfigPolicy(chart, 'Inner');
  expect(raised(chart)).toEqual(['note missing-checksum-key']);

  process.env.CDK8S_PODCONFIG_CHECKSUM_KEY = 'long and random';
  expect(raised(chart)).toEqual([]);
});

test('"ignore" takes the name that the user chose, without its hash', () => {
  const chart = newChart();
  secret(chart, 'db', { password: 'short' }, { hashedName: true });
  expect(raised(chart)).toEqual(['warning guessable-checksum']);

  withManifests(...synth(chart), configMap({}));
  expect(cli('check', 'm.yaml', '--strict', '--ignore', 'guessable-checksum=Secret/db').code).toBe(0);
  new ConfigPolicy(chart, 'Policy', { ignore: [{ rule: 'guessable-checksum', resource: 'Secret/db' }] });
  expect(raised(chart)).toEqual([]);
});

test('a preview tells a mount that restarts the pod from one that is live', () => {
  const chart = newChart();
  const settings = config(chart, 'settings', { A: '1' });
  deployment(chart, 'web', {
    mounts: { '/rolls': settings, '/live': config(chart, 'b', { B: '1' }).files({ live: true }) },
  });
  withManifests(...synth(chart));

  expect(cli('preview', 'm.yaml').stdout).toMatch(/B .*; updates live\n[^]*A .*; an edit restarts the pod\n/);
});

test('a missing optional key cannot be mounted as a file, because Kubernetes would mount a folder', () => {
  const chart = newChart();
  deployment(chart, 'web', { mounts: { '/a.conf': config(chart, 'settings', {}).key('a.conf', { optional: true }) } });
  expect(raised(chart)).toEqual(['error missing-subpath']);
});
