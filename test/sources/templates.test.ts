import { pathToFileURL } from 'node:url';
import { Config, Source, TemplateOptions } from 'cdk8s-podconfig';
import fc from 'fast-check';
import { parse as parseToml } from 'smol-toml';
import { parse as parseYaml } from 'yaml';
import { config, dataFrom, messageOf, mounted, named, newChart, secretFrom, synth } from '../harness/apps';
import { awkward } from '../harness/awkward';
import { utf16, workspace, write } from '../harness/workspace';

beforeEach(() => workspace());

function fill(text: string | Buffer, options: TemplateOptions = {}, name = 'a.conf') {
  write({ [name]: text });
  return secretFrom(Source.template(name, options))[name];
}

const variables = { HOST: 'db', PORT: 5432, ON: true, BLANK: '', ODD: 'a/b "c"', AGAIN: '${HOST}' };

test.each([
  ['${HOST}:${PORT} ${ON}', 'db:5432 true'],
  ['${UNSET:-x} ${BLANK:-y} ${HOST:-z} ${UNSET:-${HOST}} ${UNSET:-{}}', 'x y db db {}'],
  ['${HOST:?needed}', 'db'],
  ['${ODD|url} ${ODD|json} ${HOST|base64} ${UNSET:-a b|url}', 'a%2Fb%20%22c%22 "a/b \\"c\\"" ZGI= a%20b'],
  ['${AGAIN}', '${HOST}'],
  ['$${HOST}', '${HOST}'],
  [
    '$host $$ ${server.port} ${PORT:8080} ${HOST%.*} ${1} ${',
    '$host $$ ${server.port} ${PORT:8080} ${HOST%.*} ${1} ${',
  ],
  ['\ufeff\t${HOST}\r\n \n', '\ufeff\tdb\r\n \n'],
])('%j gives %j', (text, result) => {
  expect(fill(text, { variables })).toBe(result);
});

test('keep and delimiters leave references for the app', () => {
  expect(fill('${HOST} ${PORT} ${HOME}', { variables, keep: ['PORT', 'HOME'] })).toBe('db ${PORT} ${HOME}');
  expect(fill('<% HOST %> <%ODD|url%> ${HOME}', { variables, delimiters: ['<%', '%>'] })).toBe(
    'db a%2Fb%20%22c%22 ${HOME}',
  );
});

test('a file saved as UTF-16 gives the clean result', () => {
  expect(fill(utf16('é ${HOST}\n'), { variables })).toBe('é db\n');
});

test.each([
  ['\n${HOTS}', /a\.conf:2: there is no variable HOTS\. Did you mean "HOST".*\$\$\{HOTS\}/],
  ['${BLANK:?ask the team}', /a\.conf:1: variable BLANK is not set, or is empty: ask the team/],
  ['${HOST|html}', /a\.conf:1: the encoder of variable HOST is not known/],
])('%j is an error', (text, message) => {
  write({ 'a.conf': text });
  expect(() => dataFrom(Source.template('a.conf', { variables }))).toThrow(message);
});

test('a folder fills in only its templates, from a whole config, and takes a file: URL', () => {
  write({ 'site/conf.d/a.conf': '${HOST}', 'site/run.sh': '${HOST}' });
  const chart = newChart();
  const settings = config(chart, 'settings', { HOST: 'db' });
  const source = Source.directory(pathToFileURL('site').href, { templates: ['*.conf'], variables: settings });
  new Config(chart, 'Site', { metadata: { name: 'site' }, sources: [source] });

  expect(Object.values(named(synth(chart), 'site').data)).toEqual(['db', '${HOST}']);
});

test('a key that is a path mounts as a tree', () => {
  write({ 'a.tpl': '${HOST}' });
  expect(mounted(Source.template('a.tpl', { variables, key: 'conf.d/a.conf' }))).toMatchObject({
    'conf.d/a.conf': { content: 'db' },
  });
  expect(Object.keys(mounted(Source.literals({ 'a/b/c.txt': 'x' })))).toEqual(['a/b/c.txt']);
  expect(Object.keys(mounted(Source.json('a/b.json', {})))).toEqual(['a/b.json']);
});

describe('a template of a data format', () => {
  test.each([
    ['a.json', '{\n"a": "${V}"}', 'hunter2", "admin": "yes'],
    ['a.json', '{\n"a": ${V}}', 'hunter2'],
    ['a.yaml', '\na: ${V}\n', 'hunter2\nadmin: true'],
    ['a.yml', '\na: ${V}\n', 'hunter2 #1'],
    ['a.yaml', '\na: ${V}\n', '{hunter2: 1}'],
    ['a.toml', '\na = "${V}"\n', 'hunter2"\nadmin = "yes'],
  ])('%s refuses a value that changes %j', (name, text, V) => {
    const message = messageOf(() => fill(text, { variables: { V } }, name));
    expect(message).toMatch(/:2: the value of variable V .*\$\{V\|json\}/);
    expect(message).not.toContain('hunter2');
  });

  test('takes numbers and booleans bare, and must parse', () => {
    expect(fill('{"port": ${PORT}, "on": ${ON}}', { variables }, 'a.json')).toBe('{"port": 5432, "on": true}');
    write({ 'b.json': '{\n"port" ${PORT}}' });
    expect(() => dataFrom(Source.template('b.json', { variables }))).toThrow(/b\.json:2: this is not valid JSON/);
  });

  const FORMATS: [string, (value: string) => string, (text: string) => any][] = [
    ['a.json', (value) => `{"a": ${value}, "z": 1}`, JSON.parse],
    ['a.yaml', (value) => `a: ${value}\nz: 1\n`, parseYaml],
    ['a.toml', (value) => `a = ${value}\nz = 1\n`, parseToml],
  ];
  const ENCODERS: [string, (text: string) => string][] = [
    ['${V|json}', (text) => text],
    ['"${V|url}"', decodeURIComponent],
    ['"${V|base64}"', (text) => Buffer.from(text, 'base64').toString()],
  ];

  describe.each(FORMATS)('%s', (name, around, parse) => {
    test.each(ENCODERS)('any value survives %s', (reference, decode) => {
      fc.assert(
        fc.property(awkward, (V) => {
          expect(decode(parse(fill(around(reference), { variables: { V } }, name)).a)).toBe(V);
        }),
      );
    });

    test('a value with no encoder arrives as it is, or is refused', () => {
      fc.assert(
        fc.property(awkward, (V) => {
          let text: string;
          try {
            text = fill(around('"${V}"'), { variables: { V } }, name);
          } catch (error) {
            return expect((error as Error).message).toMatch(/the value of variable V/);
          }
          expect({ ...parse(text) }).toEqual({ a: V, z: 1 });
        }),
      );
    });
  });
});
