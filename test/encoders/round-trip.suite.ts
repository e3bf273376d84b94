import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { Source } from 'cdk8s-podconfig';
import fc from 'fast-check';
import { messageOf, secretFrom, stderr } from '../harness/apps';
import { awkward, FOR_ENV, FOR_FILES_ONLY } from '../harness/awkward';
import { workspace, write } from '../harness/workspace';

const SYNTAX = fc.string({ unit: fc.constantFrom(...'<>&;"\'\\$`!#=:{}[]%u0 \n\t\fé😀', ']]>', '&amp;', '$(x)') });
const VALUES = [...FOR_ENV, ...FOR_FILES_ONLY, ...fc.sample(fc.oneof(awkward, SYNTAX), 600)];

beforeEach(() => workspace());

/** Writes the file `out` from a template with one line for each value, in which `@` is the variable's name. */
function fill(name: string, values: string[], line: string, around = (lines: string) => lines) {
  const variables = Object.fromEntries(values.map((value, index) => [`V${index}`, value]));
  write({
    [name]: around(
      Object.keys(variables)
        .map((variable) => line.replaceAll('@', variable))
        .join(''),
    ),
  });
  write({ out: secretFrom(Source.template(name, { variables }))[name] });
}

const run = (...[program, ...args]: string[]) => execFileSync(program, args, { encoding: 'utf8' });
const python = (module: string, expression: string) =>
  JSON.parse(
    run('python3', '-c', `import json, ${module}; file = open("out", "rb"); print(json.dumps(${expression}))`),
  );
const READERS = {
  json: () => python('json', 'json.load(file)'),
  yaml: () => python('yaml', 'yaml.safe_load(file)'),
  toml: () => python('tomllib', 'tomllib.load(file)'),
};

function readProperties() {
  const lines = run('java', join(__dirname, 'Read.java'), 'out').split('\n').filter(Boolean);
  return Object.fromEntries(lines.map((line) => line.split(' ').map((part) => Buffer.from(part, 'base64').toString())));
}

describe.each([
  ['json', '"@": VALUE,\n', (lines: string) => `{${lines.slice(0, -2)}}`],
  ['yaml', '@: VALUE\n', undefined],
  ['toml', '@ = VALUE\n', undefined],
] as const)('Python reads %s', (format, line, around) => {
  test.each([
    ['${@|json}', (text: string) => text],
    ['"Bearer ${@|escape}!"', (text: string) => `Bearer ${text}!`],
    ['"${@|url}"', (text: string) => text, decodeURIComponent],
    ['"${@|base64}"', (text: string) => Buffer.from(text).toString('base64')],
  ])('%s', (reference, expected, decode = (text: string) => text) => {
    fill(
      `a.${format}`,
      VALUES,
      line.replace('VALUE', () => reference),
      around,
    );
    expect(Object.values<string>(READERS[format]()).map((text) => decode(text))).toEqual(VALUES.map(expected));
    expect(stderr()).not.toContain('ambiguous-value');
  });
});

test("Python reads |escape in YAML's single quotes, which cannot hold line breaks or control characters", () => {
  const values = VALUES.filter((value) => !/[\0-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]/.test(value));
  fill('a.yaml', values, "@: '${@|escape}'\n");
  expect(Object.values(READERS.yaml())).toEqual(values);
});

test('Python reads |indent, and a value that a block cannot hold is reported', () => {
  const values = VALUES.map((value) => `-----BEGIN\n${value}\n`);
  const fits = (value: string) => !/[\0-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]/.test(value);
  fill('a.yaml', values.filter(fits), '@:\n  pem: |+\n    ${@|indent}\n');
  expect(Object.values<any>(READERS.yaml()).map(({ pem }) => pem)).toEqual(values.filter(fits));
  expect(stderr()).not.toContain('ambiguous-value');

  const line = '@: |\n  ${@|indent}\n';
  expect(messageOf(() => fill('a.yaml', [' a\nb\n'], line))).toContain('not start with a space. Or write ${V0|json}');
  fill('a.yaml', ['a\r\nb\r\n'], line);
  expect(READERS.yaml()).toEqual({ V0: 'a\nb\n' });
  expect(stderr()).toContain('loses its CRs');
  fill('a.yaml', ['a\u2028b\n'], line);
  expect(stderr()).toContain('holds a character that some readers refuse or change');
});

test.each(['xml', 'escape'])('Python reads |%s in the text and the attributes of XML', (encoder) => {
  const values = VALUES.filter((value) => !/[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]/.test(value));
  const reference = `\${@|${encoder}}`;
  fill('a.xml', values, `<p a="${reference}" b='${reference}'>${reference}</p>\n`, (lines) => `<all>${lines}</all>`);
  const parts = '[[p.text or "", p.get("a"), p.get("b")] for p in tree.parse(file).getroot()]';
  expect(python('xml.etree.ElementTree as tree', parts)).toEqual(values.map((value) => [value, value, value]));
  expect(stderr()).not.toContain('ambiguous-value');
});

test('Java reads |properties in keys and in values', () => {
  fill('a.properties', VALUES, '${@|properties}@ = ${@|properties}\n');
  expect(readProperties()).toEqual(Object.fromEntries(VALUES.map((value, index) => [`${value}V${index}`, value])));
  expect(stderr()).not.toContain('ambiguous-value');
});

test('a value without an encoder is reported, unless Java reads it as it is', () => {
  const values = VALUES.slice(0, 250);
  const isQuiet = (value: string) => {
    (process.stderr.write as jest.Mock).mockClear();
    try {
      fill('a.properties', [value], '@=${@}\nnext=1\n');
    } catch (error) {
      expect((error as Error).message).toContain('Write ${V0|properties}');
      return false;
    }
    return !stderr().includes('ambiguous-value');
  };
  const quiet = values.filter(isQuiet);
  expect(quiet.length).toBeGreaterThan(50);
  fill('a.properties', quiet, '@=${@}\n');
  expect(readProperties()).toEqual(Object.fromEntries(quiet.map((value, index) => [`V${index}`, value])));
});

test.each(['${@|shell}', '"${@|escape}"', "'${@|escape}'"])('sh reads %s', (reference) => {
  const values = VALUES.filter((value) => !value.includes('\0'));
  fill('a.sh', values, `printf '%s\\0' ${reference}\n`);
  expect(run('sh', 'out').split('\0').slice(0, -1)).toEqual(values);
});
