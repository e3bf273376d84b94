import { Source } from 'cdk8s-podconfig';
import fc from 'fast-check';
import { parse as parseToml } from 'smol-toml';
import { parse as parseYaml } from 'yaml';
import { configMapFrom, dataFrom } from '../harness/apps';
import { awkward } from '../harness/awkward';
import { SAVED_FORMS, workspace, write } from '../harness/workspace';

beforeEach(() => workspace());

function merged(name: string, text: string | Buffer, patch: unknown) {
  write({ [name]: text });
  return dataFrom(Source.file(name), { overrides: [Source.merge(name, patch)] })[name];
}

const YAML = `# The app's settings.
version: 1.10 # Not 1.1.
log:
  level: info # Or debug.
  file: /var/log/app
hosts: [a, b]
mode: 0644
password: !secret db
`;

test('YAML keeps its comments, its order and the spelling of untouched values', () => {
  expect(merged('app.yaml', YAML, { log: { level: 'debug', file: null, json: true }, cache: { sizes: [1, 2] } })).toBe(
    `# The app's settings.
version: 1.10 # Not 1.1.
log:
  level: debug # Or debug.
  json: true
hosts: [a, b]
mode: 0644
password: !secret db
cache:
  sizes:
    - 1
    - 2
`,
  );
});

test('JSON keeps its big numbers, comments and indentation', () => {
  const text = '{\n\t// Ours.\n\t"id": 12345678901234567890,\n\t"a": 1.0\n}\n';
  expect(merged('a.json', text, { a: 2, b: 'x' })).toBe(
    '{\n\t// Ours.\n\t"id": 12345678901234567890,\n\t"a": 2,\n\t"b": "x"\n}\n',
  );
});

test('TOML keeps the types of its values', () => {
  const text = merged('a.toml', 'ratio = 1.0\nid = 9007199254740993\n[log]\nlevel = "info"\n', { log: { level: 'x' } });
  expect(text).toBe('ratio = 1.0\nid = 9007199254740993\n\n[log]\nlevel = "x"\n');
});

test('a patch to an alias or to its anchor leaves the other as it was', () => {
  const text = 'a: &shared\n  x: 1\nb: *shared\n';
  expect(parseYaml(merged('a.yaml', text, { b: { x: 2 } }))).toEqual({ a: { x: 1 }, b: { x: 2 } });
  expect(parseYaml(merged('a.yaml', text, { a: { x: 2 } }))).toEqual({ a: { x: 2 }, b: { x: 1 } });
});

test.each(SAVED_FORMS)('a patch file with %s arrives as it is spelt', (_, save) => {
  write({ 'patch.yaml': save('version: 2.10\nid: 12345678901234567890\n') });
  expect(merged('a.json', '{"version": 1}', 'patch.yaml')).toMatch(/"version": 2\.10,\s*"id": ?12345678901234567890/);
});

test.each([...SAVED_FORMS, ['lone CRs', (text) => text.replaceAll('\n', '\r')] as (typeof SAVED_FORMS)[0]])(
  'a file with %s can be patched',
  (_, save) => {
    expect(parseYaml(merged('a.yaml', save('# Note.\na: 1\nb: é\n'), { a: 2, c: 3 }))).toEqual({ a: 2, b: 'é', c: 3 });
  },
);

test('a key that no earlier layer has is an error, and so is an unknown format', () => {
  const overrides = [Source.merge('ap.yaml', {})];
  expect(() => dataFrom(Source.yaml('app.yaml', {}), { overrides })).toThrow(/"ap\.yaml".*Did you mean "app\.yaml"/);
  expect(() => merged('a.ini', 'a=1', {})).toThrow(/only a JSON, YAML or TOML file.*Pass "format"/);
});

describe.each<[string, (text: string) => any]>([
  ['a.json', JSON.parse],
  ['a.yaml', parseYaml],
])('%s', (name, parse) => {
  // The examples of RFC 7386, appendix A, whose target and patch are maps.
  test.each([
    [{ a: 'b' }, { a: 'c' }, { a: 'c' }],
    [{ a: 'b' }, { b: 'c' }, { a: 'b', b: 'c' }],
    [{ a: 'b' }, { a: null }, {}],
    [{ a: 'b', b: 'c' }, { a: null }, { b: 'c' }],
    [{ a: ['b'] }, { a: 'c' }, { a: 'c' }],
    [{ a: 'c' }, { a: ['b'] }, { a: ['b'] }],
    [{ a: { b: 'c' } }, { a: { b: 'd', c: null } }, { a: { b: 'd' } }],
    [{ a: [{ b: 'c' }] }, { a: [1] }, { a: [1] }],
    [{ e: null }, { a: 1 }, { e: null, a: 1 }],
    [{}, { a: { bb: { ccc: null } } }, { a: { bb: {} } }],
  ])('%j with %j is %j', (target, patch, result) => {
    const generate = name === 'a.json' ? Source.json : Source.yaml;
    const data = dataFrom(generate(name, target), { overrides: [Source.merge(name, patch)] });
    expect(parse(data[name])).toEqual(result);
  });
});

test.each<[string, string, (text: string) => any]>([
  ['a.json', '{"a": {"b": 1}, "z": 1}', JSON.parse],
  ['a.yaml', 'a:\n  b: 1 # Old.\nz: 1\n', parseYaml],
  ['b.yaml', 'a: {b: 1}\r\nz: 1', parseYaml],
  ['a.toml', 'z = 1\n[a]\nb = 1\n', parseToml],
])('any value survives a merge into %s', (name, text, parse) => {
  fc.assert(
    fc.property(awkward, (value) => {
      write({ [name]: text });
      const patch = { a: { b: value, c: [value] } };
      const { data, binaryData } = configMapFrom(Source.file(name), { overrides: [Source.merge(name, patch)] });
      expect(parse(data?.[name] ?? Buffer.from(binaryData[name], 'base64').toString())).toEqual({ ...patch, z: 1 });
    }),
  );
});
