import { pathToFileURL } from 'node:url';
import { Config, ConfigPolicy, Source, TemplateOptions } from 'cdk8s-podconfig';
import fc from 'fast-check';
import { parse as parseToml } from 'smol-toml';
import { parse as parseYaml } from 'yaml';
import {
  config,
  dataFrom,
  lazy,
  messageOf,
  mounted,
  named,
  newChart,
  secretFrom,
  stderr,
  synth,
} from '../harness/apps';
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

test.each([
  ['a.xml', '<p a="${V|xml}"/>', 'a<b&"\n', '<p a="a&lt;b&amp;&quot;&#10;"/>'],
  ['a.properties', 'a=${V|properties}', ' é\\\n', 'a=\\ \\u00e9\\\\\\n'],
  ['a.properties', 'a=${V|properties} -x', '', 'a= -x'],
  ['a.sh', "db -p'${V|escape}'", "'", "db -p''\\'''"],
  ['a.sh', 'A=${V|shell}', "it's", "A='it'\\''s'"],
  ['a.yaml', 'pem: |\n  ${V|indent}\nz: 1\n', 'a\n\nb\n', 'pem: |\n  a\n\n  b\nz: 1\n'],
  ['a.json', '{"a": "Bearer ${V|escape}"}', 'a"\\', '{"a": "Bearer a\\"\\\\"}'],
  ['a.yaml', "a: 'Bearer ${V|escape}'", "it's", "a: 'Bearer it''s'"],
  ['a.yaml', 'a: |\n  {"b": "x ${V|escape}"}', '"', 'a: |\n  {"b": "x \\""}'],
  ['run', '#!/bin/sh\nA="${V|escape} $(echo \'${V|escape}\')"', "$'", "#!/bin/sh\nA=\"\\$' $(echo '$'\\''')\""],
  ['a.yaml', 'a: ${V|xml|json}', '<', 'a: "&lt;"'],
  ['a.yaml', 'a: ${V|json}\nv: @project.version@', '007', 'a: "007"\nv: @project.version@'],
])('%s %j with %j gives %j, and no note', (name, text, V, result) => {
  expect(fill(text, { variables: { V } }, name)).toBe(result);
  expect(stderr()).toBe('');
});

describe('a value that the app would read as something else', () => {
  const TYPED = ['007', 'no', '1.10', '1e3', '0x1F', '', 'null', '~', '22:22', '2024-01-01', '12345678901234567890'];

  test.each([
    ...TYPED.map((V) => ['a.yaml', 'a: ${V}', V, 'json']),
    ['a.yaml', 'a: 1.${V}', '10', 'json'],
    ['a.yaml', '${V}: 1', 'on', 'json'],
    ['a.yaml', 'a: Bearer ${V|json}', 'x', 'escape'],
    ['a.json', '{"a": ${V}}', '1.10', 'json'],
    ['a.toml', 'a = ${V}', '1_000', 'json'],
    ['a.yaml.tpl', 'a: ${V}', '[1, 2]', 'json'],
    ['a.yaml.tpl', '- ${V}', 'name: x', 'json'],
    ['a.json.tpl', '{"a": 1${V}}', ', "b": 2', 'json'],
    ['a.xml', '<p>${V}</p>', '<b/>', 'xml'],
    ['a.xml', '<p>${V}</p>', '&amp;', 'xml'],
    ['a.xml', '<p a="${V}"/>', 'a\nb', 'xml'],
    ['a.properties', 'a=${V}', 'C:\\dir', 'properties'],
    ['a.properties', 'a=${V}', ' b', 'properties'],
    ['a.properties', 'a=${V}', 'é', 'properties'],
    ['a.properties', '${V}', 'a=1\nb=2', 'properties'],
    ['a.sh', 'A=${V}', 'a b', 'shell'],
    ['a.sh', 'A="${V}"', 'a$b', 'escape'],
  ])('is a note in %s %j with %j', (name, text, V, encoder) => {
    fill(text, { variables: { V } }, name);
    expect(stderr()).toContain(`${name}:1: the value of variable V`);
    expect(stderr()).toContain(`\${V|${encoder}}`);
    expect(stderr()).toContain('[ambiguous-value]');
  });

  test.each([
    ['a.xml', '<p>${V}</p>', 'a<b', '${V|xml}'],
    ['a.xml', '<p>${V}</p>', 'a&b', '${V|xml}'],
    ['a.xml', '<p a="${V}"/>', 'a"b', '${V|xml}'],
    ['a.xml', '<p>${V|xml}</p>', '\x01', '|xml cannot write'],
    ['a.properties', 'a=${V}', 'two\nlines', '${V|properties}'],
    ['a.properties', 'a=${V}\nb=1', 'x\\', '${V|properties}'],
    ['a.properties', 'a=${V}', 'C:\\users', '${V|properties}'],
    ['a.yaml.tmpl', 'a: ${V}', 'x #1', '${V|json}'],
    ['a.jsonc', '{"a": "${V}"} // Note.', 'a"b', '${V|escape}'],
    ['a.yaml', 'a: |\n  ${V}\n', 'a\nb', '${V|indent}'],
    ['a.yaml', 'a: ${V|indent}', 'a\nb', 'under a "|"'],
    ['a.yaml', 'a: ${V|escape}', 'a"b', 'inside double quotes'],
    ['a.yaml', 'a: "${V|json}"', 'a', '${V|escape}'],
    ['a.yaml', '{{- if .A }}\na: ${V}\n{{- end }}', 'x #1', '${V|json}'],
    ['a.sh', 'A="${V|shell}"', 'a', '${V|escape}'],
    ['a.conf', "a '${V|escape}'", 'a', 'pass "format"'],
  ])('is an error in %s %j with %j', (name, text, V, advice) => {
    expect(() => fill(text, { variables: { V } }, name)).toThrow(advice);
  });

  test.each(['8080', '-1', '1.5', '2.0', 'true', 'db', '10.0.0.1', '30s'])('is not %j', (V) => {
    fill('a: ${V}', { variables: { V } }, 'a.yaml');
    expect(stderr()).toBe('');
  });

  test('is any number, if the name of the variable says that it is a password', () => {
    fill('a: ${DB_PASSWORD}', { variables: { DB_PASSWORD: '123456' } }, 'a.yaml');
    expect(stderr()).toContain('${DB_PASSWORD|json}');
  });

  test('is found among many, and when it is known only at synthesis', () => {
    const names = Array.from({ length: 50 }, (_, index) => `V${index}`);
    const many = Object.fromEntries(names.map((name) => [name, name === 'V37' ? 'a #b' : 'a b']));
    const text = names.map((name) => `${name}: \${${name}}\n`).join('');
    expect(() => fill(text, { variables: many }, 'a.yaml')).toThrow('a.yaml:38: the value of variable V37');

    fill('a: ${V}', { variables: { V: lazy(() => '007') } }, 'a.yaml');
    expect(stderr().match(/the value of variable V has no quotes/g)).toHaveLength(1);
  });

  test("goes by the key, then by the file's name, unless there is a format", () => {
    const fillWith = (name: string, options: TemplateOptions) => () =>
      fill('a: ${V}', { variables: { V: 'x #1' }, ...options }, name);
    expect(fillWith('a.in', { key: 'a.yaml' })).toThrow('YAML');
    expect(fillWith('a.yaml', { key: 'config' })).toThrow('YAML');
    expect(fillWith('a.conf', { format: 'yaml' })).toThrow('YAML');
    expect(fillWith('a.yaml', { format: 'text' })()).toBe('a: x #1');
    expect(fillWith('a.conf', { format: 'ini' })).toThrow('"format" cannot be "ini". Use json, yaml');
  });
});

test('a file that uses a variable and is not among the templates gets a note, unless it is a shell script', () => {
  write({ 'site/a.conf': '${HOST}', 'site/b.cnf': '${HOME}\n${HOST}', 'site/run.sh': '${HOST}' });
  dataFrom(Source.directory('site', { templates: ['*.conf'], variables }));
  expect(stderr()).toMatch(/site\/b\.cnf:2: variable HOST is not filled in.*\[placeholder-value\]/);
  expect(stderr()).not.toContain('run.sh');
});

test.each([
  ['a.properties', 'a=1\n${A}\nz=1\n', 'b=2\nc=3', ''],
  ['a.properties', '${A}${B}z=1\n', 'b=2\n', '# Note.\n'],
  ['a.properties', 'a=${A}\n', 'x\nb=1', ''],
  ['a.yaml.tpl', 'a: 1\n${A}\n', 'b: 2\nc: 3', ''],
  ['a.yaml.tpl', 'a:\n  ${A}\n', 'b: 2 # Note.', ''],
  ['a.yaml.tpl', 'a: ${A}\n', 'x\nb: 1', ''],
  ['a.json.tmpl', '{${A} "z": 1}', '"a": 1,', ''],
  ['a.xml', '<a>\n  ${A}\n</a>', '<b c="1"/>', ''],
  ['a.xml', '<a>${A}text${B}</a>', '<b>', '</b>'],
])('%s %j takes %j as a piece of syntax, even with warningsAsErrors', (name, text, A, B) => {
  write({ [name]: text });
  const chart = newChart();
  new ConfigPolicy(chart, 'Policy', { warningsAsErrors: true });
  new Config(chart, 'Config', { sources: [Source.template(name, { variables: { A, B } })] });
  expect(synth(chart)[0].data[name]).toBe(text.replace('${A}', A).replace('${B}', B));
});
