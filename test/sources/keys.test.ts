import { Chart } from 'cdk8s';
import { Config, ConfigKey, EnvDialect, Preview, SecretConfig, Source } from 'cdk8s-podconfig';
import fc from 'fast-check';
import { parse as parseToml } from 'smol-toml';
import { parse as parseYaml } from 'yaml';
import {
  chartWithTokens,
  checksumsOf,
  config,
  decoded,
  deployment,
  lazy,
  messageOf,
  named,
  newChart,
  secret,
  stderr,
  synth,
  yamlOf,
} from '../harness/apps';
import { awkward } from '../harness/awkward';
import { workspace } from '../harness/workspace';

beforeEach(() =>
  workspace({
    'v.conf': '${V}',
    'v.env': 'out=${V}',
    'v.json': '{"v": ${V|json}}',
    'folder/out': '${V|base64}',
    'base.yaml': 'v: 1\n',
  }),
);

/** Each way into a source, and how to read the value back from the key `out`. */
const ROUTES: [string, (v: unknown) => Source[], (text: string) => string][] = [
  ['literals', (v) => [Source.literals({ out: v })], String],
  ['json', (v) => [Source.json('out', { v })], (text) => JSON.parse(text).v],
  ['yaml', (v) => [Source.yaml('out', { v: [v] })], (text) => parseYaml(text).v[0]],
  ['toml', (v) => [Source.toml('out', { v })], (text) => parseToml(text).v as string],
  ['properties', (v) => [Source.properties('out', { v })], readProperty],
  ['flatten', (v) => [Source.flatten({ out: v })], String],
  ['a template', (V) => [Source.template('v.conf', { key: 'out', variables: { V } })], String],
  [
    'a folder',
    (V) => [Source.directory('folder', { templates: ['*'], variables: { V } })],
    (text) => Buffer.from(text, 'base64').toString(),
  ],
  ['an env file', (V) => [Source.envFile('v.env', { variables: { V } })], String],
  ['a Compose file', (V) => [Source.envFile('v.env', { dialect: EnvDialect.COMPOSE, variables: { V } })], String],
  ['a merge', (v) => [Source.file('base.yaml'), Source.merge('base.yaml', { v })], (text) => parseYaml(text).v],
];

function readProperty(text: string) {
  const controls: Record<string, string> = { n: '\n', r: '\r', t: '\t', f: '\f' };
  return text
    .slice('v='.length, -1)
    .replace(/\\(u....|[^])/g, (_, code) => (code[1] ? JSON.parse(`"\\${code}"`) : (controls[code] ?? code)));
}

function build(kind: typeof Config | typeof SecretConfig, chart: Chart, [source, ...overrides]: Source[]) {
  return new kind(chart, 'out', { metadata: { name: 'out' }, sources: [source], overrides });
}

const secretValueIn = (chart: Chart) => Object.values(decoded(named(synth(chart), 'out').data))[0];

describe.each(ROUTES)('a key in %s', (_, sourcesWith, readBack) => {
  test('gives any value exactly, alone or in a string', () => {
    fc.assert(
      fc.property(awkward, fc.boolean(), (value, isAlone) => {
        const chart = newChart();
        const key = secret(chart, 'db', { password: value }).key('password');
        build(SecretConfig, chart, sourcesWith(isAlone ? key : `<${key}>`));
        expect(readBack(secretValueIn(chart))).toBe(isAlone ? value : `<${value}>`);
      }),
      { numRuns: 40 },
    );
  });

  test('never takes a secret to a ConfigMap or a message', () => {
    const forms: ((key: ConfigKey) => unknown)[] = [
      (key) => key,
      (key) => `a${key}`,
      (key) => key.urlEncoded(),
      (key) => `a${key.urlEncoded()}`,
      (key) => lazy(() => key),
      (key) => lazy(() => `a${key}`),
    ];
    fc.assert(
      fc.property(awkward, fc.constantFrom(...forms), (value, form) => {
        const chart = newChart();
        const key = secret(chart, 'db', { password: `hunter2${value}` }).key('password');
        const message = messageOf(() => {
          build(Config, chart, sourcesWith(form(key)));
          yamlOf(chart);
        });
        expect(message).toMatch(/key "password" of Secret "db".*SecretConfig/);
        expect(message + stderr()).not.toContain('hunter2');
      }),
      { numRuns: 20 },
    );
  });

  test('waits for a lazy value, and for a token', () => {
    const chart = chartWithTokens({ end: '"c"' });
    let start = 'early';
    const parts = config(chart, 'parts', { a: lazy(() => start), b: '@end@' });
    build(SecretConfig, chart, sourcesWith(`${parts.key('a')} ${parts.key('b')}`));
    start = 'late';
    expect(readBack(secretValueIn(chart))).toBe('late "c"');
  });

  test('is an error if its value is not known', () => {
    const chart = newChart();
    const key = SecretConfig.existing(chart, 'Db', { name: 'db' }).key('password');
    expect(() => build(SecretConfig, chart, sourcesWith(key))).toThrow(/key "password" of Secret "db".*\$\(/);
  });
});

test('a whole SecretConfig cannot be the variables of a Config', () => {
  const chart = newChart();
  const variables = secret(chart, 'db', { V: 'hunter2' });
  expect(() => build(Config, chart, [Source.template('v.conf', { variables })])).toThrow(/SecretConfig/);
});

test('a URL-encoded key makes a URL that gives the password back', () => {
  fc.assert(
    fc.property(awkward, (password) => {
      const chart = newChart();
      const key = secret(chart, 'db', { password }).key('password');
      secret(chart, 'out', { URL: `pg://shop:${key.urlEncoded()}@db/shop` });
      const url = new URL(secretValueIn(chart));
      expect([decodeURIComponent(url.password), url.host]).toEqual([password, 'db']);
    }),
  );
});

test('an edit to the source key rolls the readers, and an edit to another key does not', () => {
  const checksums = (HOST: string, OTHER: string) => {
    const chart = newChart();
    const settings = config(chart, 'settings', { HOST, OTHER });
    deployment(chart, 'web', { envFrom: [config(chart, 'urls', { URL: `https://${settings.key('HOST')}` })] });
    return checksumsOf(chart);
  };
  expect(checksums('a', '1')).toEqual(checksums('a', '2'));
  expect(checksums('a', '1')).not.toEqual(checksums('b', '1'));
});

test('value() reads a key in code, and fails the synth if the key changes afterwards', () => {
  const chart = newChart();
  let host = 'a';
  const settings = config(chart, 'settings', { PORT: 8080, HOST: lazy(() => host) });
  expect([settings.value('PORT'), settings.value('HOST')]).toEqual(['8080', 'a']);
  expect(() => settings.value('PROT')).toThrow(/Did you mean "PORT"/);
  host = 'b';
  expect(() => yamlOf(chart)).toThrow(/the value of key "HOST" was read, and has changed since/);
});

test('a preview masks a value that was built from a secret', () => {
  const chart = newChart();
  const key = secret(chart, 'db', { password: 'hunter2' }).key('password');
  deployment(chart, 'web', { envFrom: [secret(chart, 'urls', { URL: `pg://u:${key}@db` })] });
  const { env } = Preview.of(chart).container();
  expect(Object.keys(env)).toEqual(['URL']);
  expect(JSON.stringify(env)).not.toContain('hunter2');
});

test('a key of another app in a string is an error, and so are the variables() of a config', () => {
  const settings = config(newChart(), 'elsewhere', { V: 'x' });
  expect(() => config(newChart(), 'out', { A: `a${settings.key('V')}` })).toThrow(/key "A".*another App/);
  const template = Source.template('v.conf', { variables: settings.variables() });
  expect(() => build(Config, newChart(), [template])).toThrow(/takes the config itself/);
});
