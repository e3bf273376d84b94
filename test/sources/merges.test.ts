import { MergeOptions, Source } from 'cdk8s-podconfig';
import fc from 'fast-check';
import { parse as parseToml } from 'smol-toml';
import { parse as parseYaml } from 'yaml';
import { configMapFrom, dataFrom, stderr } from '../harness/apps';
import { awkward } from '../harness/awkward';
import { SAVED_FORMS, workspace, write } from '../harness/workspace';

beforeEach(() => workspace());

function merged(name: string, text: string | Buffer, patch: unknown, options?: MergeOptions) {
  write({ [name]: text });
  return dataFrom(Source.file(name), { overrides: [Source.merge(name, patch, options)] })[name];
}

/** Writes a patch file, and gives its path. */
function file(name: string, text: string) {
  write({ [name]: text });
  return name;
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

describe('YAML', () => {
  const POOL = 'pool: <%= ENV.fetch("P") { 5 } %>';

  test.each([
    [
      'a copy of an anchor keeps its placeholders',
      `base: &base\n  host: a\n  ${POOL}\ntest:\n  <<: *base\n`,
      'base: {host: b}',
      `base: &base\n  host: b\n  ${POOL}\ntest:\n  <<:\n    host: a\n    ${POOL}\n`,
    ],
    [
      'a copy keeps tags, dates and keys that are numbers',
      'a: &a\n  404: !ref x\n  d: 2024-01-01\nb: *a\n',
      'a: null',
      'b: {404: !ref x, "d": 2024-01-01}\n',
    ],
    [
      "a copy keeps Ruby's symbols, and a variable's quotes or lack of them",
      'a: &a\n  :level: :debug\n  b: "${B}"\n  c: ${C}\nd: *a\n',
      'a: null',
      'd:\n  :level: :debug\n  b: "${B}"\n  c: ${C}\n',
    ],
    [
      'a variable between brackets with comments gets quotes',
      'a: {b: 1, # B.\n  }\n',
      'a:\n  c: ${C}',
      'a: {"c": "${C}", b: 1, # B.\n  }\n',
    ],
    [
      'a comment or a number that looks like a placeholder',
      'v: @v@\n#{a}\nid: 73020000008462\nx: 1 #{b}\n',
      'x: 2',
      'v: @v@\n#{a}\nid: 73020000008462\nx: 2 #{b}\n',
    ],
    ['an anchor inside a removed map', 'a:\n  b: &b 1\nc: *b\n', 'a: null', 'c: 1\n'],
    [
      'a field that << brings can be removed',
      'a: &a {x: 1, z: 2}\nb:\n  <<: *a\n',
      'b: {x: null}',
      'a: &a {x: 1, z: 2}\nb:\n  <<:\n    z: 2\n',
    ],
    [
      "a patch's tags and types",
      'pw: x\n',
      'pw: !secret db\nid: !!str 007\nd: 2024-01-01\nl: !pair [1]\nkey: !vault |\n  a\n  b\n',
      'pw: !secret db\nid: !!str 007\nd: 2024-01-01\nl: !pair\n  - 1\nkey: !vault |\n  a\n  b\n',
    ],
    [
      'a plain value takes a tag away',
      'a: !secret db\nb: {c: !secret db}\n',
      'a: db\nb: {c: x}',
      'a: db\nb: {c: "x"}\n',
    ],
    ['maps with different tags do not mix', 'a: !sub\n  b: 1\n', 'a: !ref {c: 2}', 'a: !ref\n  c: 2\n'],
    [
      "other tools' placeholders stay, in the base and in the patch",
      'v: @project.version@\nw: {{ env "W" }}\nx: 1\n',
      'x: %env(X)%',
      'v: @project.version@\nw: {{ env "W" }}\nx: %env(X)%\n',
    ],
    ['several lines above an indented comment', 'a: 1\n    # Note.\n', 'a: "x\\ny"', 'a: "x\\ny"\n    # Note.\n'],
    ['two maps that end on one line both grow', 'a:\n  b: 1\n', 'a: {c: 2}\nd: 3', 'a:\n  b: 1\n  c: 2\nd: 3\n'],
    ['an emptied map keeps loose comments', 'a:\n  # c: 2\n\n  b: 1\n', 'a: {b: null}', 'a: {}\n  # c: 2\n'],
    ['a block that ends the file gains no line break', 'a: |\n  x', 'b: 1', 'a: |-\n  x\nb: 1\n'],
    ['a list whose items start in column 1', 'l: [\na,\n]\nx: 1\n', 'x: 2', 'l: [\na,\n]\nx: 2\n'],
    ['empty documents', '---\n# Note.\n---\na: 1\n---\n', '---\na: 2\n---\n', '---\n# Note.\n---\na: 2\n---\n'],
  ])('%s', (_, base, patch, result) => {
    expect(merged('a.yaml', base, file('patch.yaml', patch))).toBe(result);
  });

  test('"document" chooses one of several', () => {
    const text = '---\n---\na: 1\n---\na: 2\n';
    expect(merged('a.yml', text, { a: 3 }, { document: 1 })).toBe('---\n---\na: 1\n---\na: 3\n');
    expect(() => merged('a.yml', text, { a: 3 })).toThrow('from { document: 0 } to { document: 1 }');
    expect(() => merged('a.yml', text, { a: 3 }, { document: 2 })).toThrow('holds 2 documents');
  });
});

test.each([
  ['{"a": 1,}', { a: null }, '{}'],
  ['{\n  // About a.\n  "a": 1,\n  // About b.\n  "b": 2\n}', { a: null }, '{\n  // About b.\n  "b": 2\n}'],
  ['{\n  "a": 1, // About a.\n  "b": 2 // About b.\n}', { b: null }, '{\n  "a": 1 // About a.\n}'],
  ['{\n  // "old": 0,\n  "a": 1,\n  "b": 2\n}', { a: null }, '{\n  // "old": 0,\n  "b": 2\n}'],
  ['{\n  "a": 1 // About a.\n}', { b: 2 }, '{\n  "a": 1, // About a.\n  "b": 2\n}'],
  ['{"//": "x", "//": "y", "a": 1}', { a: 2 }, '{"//": "x", "//": "y", "a": 2}'],
  ['{"$schema": "x", "port": ${PORT}}', { $schema: 'y' }, '{"$schema": "y", "port": ${PORT}}'],
])('the JSON %j with %j is %j', (base, patch, result) => {
  expect(merged('a.json', base, patch)).toBe(result);
});

test('every TOML type and placeholder survives, in the base and in the patch', () => {
  const text = `r = 1.0
z = -0.0
i = -inf
d = 2024-01-01
t = 1979-05-27T07:32:00.123456-07:00
local = 07:32:00.500
port = \${PORT}
version = \${MAJOR}.\${MINOR}
path = '\${HOME}'
rule = '{{ env "X" }}'
host = "{{ env "HOST" }}"
"$key" = true
`;
  expect(merged('a.toml', text, { a: 1 })).toBe(`${text}a = 1\n`);
  expect(merged('a.toml', '', file('patch.toml', text))).toBe(text);
  expect(merged('a.toml', `a = '<%= ENV["X"] %>'\nb = '\${B}'`, { c: 1 })).toBe(
    `a = '<%= ENV["X"] %>'\nb = '\${B}'\nc = 1\n`,
  );
});

test.each([
  ['a.json', '{}', 'patch.jsonc', '{ // Note.\n"a": 1.0, }', '{"a": 1.0}'],
  ['a.json', '{}', 'patch.toml', 'r = 1.0\nd = 2024-01-01', '{"r": 1.0,"d": "2024-01-01"}'],
  [
    'a.yaml',
    '',
    'patch.toml',
    'r = 1.0\ne = 1e-7\nd = 2024-01-01\ni = inf',
    'r: 1.0\ne: 1.0e-7\nd: 2024-01-01\ni: .inf\n',
  ],
  ['a.toml', '', 'patch.yaml', 'r: 1.\nx: 0x1F\nd: 2024-01-01\nw: no', 'r = 1.0\nx = 31\nd = 2024-01-01\nw = "no"\n'],
  ['a.json', '{}', 'patch.yaml', 'a: !!bool yes\nb: !!float 1', '{"a": true,"b": 1.0}'],
  ['a.yaml.tpl', 'a: 1\n', 'patch.json.tmpl', '{"a": 2}', 'a: 2\n'],
])('%s %j takes %s %j', (name, base, patchName, patch, result) => {
  expect(merged(name, base, file(patchName, patch))).toBe(result);
});

test('"format" serves for the file and for its patch, and "variables" fills the patch in', () => {
  const patch = file('production.conf', 'port = ${PORT}\nname = ${NAME|json}\nhome = "${HOME}"');
  const options = { format: 'toml', variables: { PORT: 80, NAME: '007' }, keep: ['HOME'] };
  expect(merged('telegraf.conf', 'port = 1', patch, options)).toBe('port = 80\nname = "007"\nhome = "${HOME}"\n');
  expect(merged('a.yaml', '', file('patch.yaml', 'a: ${NAME}'))).toBe('a: ${NAME}\n');
});

test.each([
  ['a.yaml', '- a\n', 'a: 1', 'a.yaml holds a list'],
  ['a.json', '"text"', 'a: 1', 'a.json holds a single value'],
  ['a.json', '{"a": 1,\n"a": 2}', 'a: 1', 'a.json:2: the key of line 1 is repeated'],
  ['a.yaml', 'a: 1\n{{- if .B }}\nb: 1\n{{- end }}\n', 'a: 2', "a.yaml holds another tool's conditions"],
  ['a.yaml', 'a: 1\n', 'a: 1\n---\na: 2', 'patch.yaml:3: a second document starts here'],
  ['a.json', '{}', '\npw: !secret db', 'patch.yaml:2: pw is a value with a tag, which JSON cannot hold'],
  ['a.json', '{}', 'a: .inf', 'a is infinity or NaN, which JSON cannot hold'],
  ['a.toml', '', 'a: [null]', 'a[0] is null, which TOML cannot hold'],
])('%s %j with %j is an error', (name, base, patch, message) => {
  expect(() => merged(name, base, file('patch.yaml', patch))).toThrow(message);
});

describe('notes', () => {
  const BASE = 'db:\n  max_size: 1\nrule_files: [a]\nhttp_port: 80\nmore: !include x\njobs:\n  - scrape_interval: 1s\n';

  test.each([
    ['db:\n  # max_size: 2', /patch\.yaml:1: db has nothing under it.*\[lossy-merge\]/],
    ['rule_files: {0: x}', /rule_files is a map, which takes the place of the list at a\.yaml:3.*\[lossy-merge\]/],
    ['more: {a: 1}', /more is a map, which takes the place of the tag or placeholder/],
    ['db:\n  max_sizee: 2', /patch\.yaml:2: db\.max_sizee is added.*"max_size" at a\.yaml:2\?.*\[misspelt-name\]/],
    ['jobs: [{scrape_intervall: 2s}]', /jobs\[0\]\.scrape_intervall is added.*"scrape_interval" at a\.yaml:7/],
    ['rule_file: [b]', /Did you mean "rule_files"/],
    ['db.max_size: 2', /not nested\. Did you mean "db\.max_size" at a\.yaml:2/],
    ['max_size: 2', /not nested\. Did you mean "db\.max_size"/],
    ['http_prot: null', /http_prot is removed, but a\.yaml has no such field\. Did you mean "http_port"/],
    ['cache: {size: null}', /cache\.size is removed.*Take it out of the patch/],
  ])('%j gets one', (patch, note) => {
    merged('a.yaml', BASE, file('patch.yaml', patch));
    expect(stderr()).toMatch(note);
  });

  test.each(['db: null', 'db: ~', 'https_port: 443', 'http_port: null\nhttp_portt: 80', 'jobs: [{a: null}]'])(
    '%j gets none',
    (patch) => {
      merged('a.yaml', BASE, file('patch.yaml', patch));
      expect(stderr()).toBe('');
    },
  );

  test('a leading zero that JSON cannot keep gets one', () => {
    expect(merged('a.json', '{}', file('patch.yaml', 'zip: 01234'))).toBe('{"zip": 668}');
    expect(stderr()).toContain('patch.yaml:1: zip starts with a zero');
  });
});
