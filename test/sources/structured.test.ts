import { KeyCase, Source } from 'cdk8s-podconfig';
import fc from 'fast-check';
import { parse as parseYaml } from 'yaml';
import { dataFrom, mounted, stderr } from '../harness/apps';
import { SAVED_FORMS, workspace } from '../harness/workspace';

const data = { server: { port: 80, hosts: ['a', 'no'] }, debug: false, 'a b': ' é\n' };

// Stored formats: a change here would restart users' pods.
test.each([
  [
    'json',
    '{\n  "a b": " é\\n",\n  "debug": false,\n  "server": {\n    "hosts": [\n      "a",\n      "no"\n    ],\n    "port": 80\n  }\n}\n',
  ],
  ['yaml', 'a b: " é\\n"\ndebug: false\nserver:\n  hosts:\n    - a\n    - "no"\n  port: 80\n'],
  ['toml', '"a b" = " é\\n"\ndebug = false\n\n[server]\nhosts = [ "a", "no" ]\nport = 80\n'],
  ['properties', 'a\\ b=\\ \\u00e9\\n\ndebug=false\nserver.hosts[0]=a\nserver.hosts[1]=no\nserver.port=80\n'],
] as const)('%s is written in one stable form', (format, text) => {
  expect(dataFrom(Source[format]('f', data))).toEqual({ f: text });
});

test('the order of keys can be kept', () => {
  expect(dataFrom(Source.yaml('f', { b: 1, a: 2 }, { sortKeys: false }))).toEqual({ f: 'b: 1\na: 2\n' });
});

test('YAML reads back the same under versions 1.1 and 1.2', () => {
  const text = fc.oneof(
    fc.constantFrom('0o7', '0644', 'y', '1e3', '1:30', '~', '<<', '2001-01-01'),
    fc.string({ unit: fc.constantFrom(...'a \n\t\r#:"\x7f\u2028') }),
  );
  fc.assert(
    fc.property(fc.dictionary(text, fc.array(text)), (value) => {
      const { content } = mounted(Source.yaml('f', value)).f;
      for (const version of ['1.1', '1.2'] as const) expect(parseYaml(content!, { version })).toEqual(value);
    }),
  );
});

test.each([
  [() => Source.json('f', { a: [1, undefined] }), /a\[1\] is undefined/],
  [() => Source.yaml('f', { a: { b: NaN } }), /a\.b is NaN/],
  [() => Source.json('f', { a: new Map() }), /a is an object \(Map\)/],
  [() => Source.toml('f', { a: null }), /a is null, which TOML cannot hold/],
  [() => Source.properties('f', { a: { b: 1 }, 'a.b': 2 }), /"a\.b" is given twice/],
])('what a serializer would lose is refused: %#', (source, message) => {
  expect(() => dataFrom(source())).toThrow(message);
});

describe('flatten', () => {
  const settings = { smtp: { host: 'mail', maxRetries: 3 }, allowedIPs: ['a'] };

  test.each([
    [{}, ['ALLOWED_IPS_0', 'SMTP_HOST', 'SMTP_MAX_RETRIES']],
    [{ separator: '__', keyCase: KeyCase.PASCAL }, ['AllowedIPs__0', 'Smtp__Host', 'Smtp__MaxRetries']],
    [
      { separator: '.', keyCase: KeyCase.PRESERVE, keyPrefix: 'x.' },
      ['x.allowedIPs.0', 'x.smtp.host', 'x.smtp.maxRetries'],
    ],
    [{ keyCase: KeyCase.LOWER }, ['allowed_ips_0', 'smtp_host', 'smtp_max_retries']],
  ])('%j', (options, keys) => {
    expect(Object.keys(dataFrom(Source.flatten(settings, options)))).toEqual(keys);
  });

  test.each(SAVED_FORMS)('values in files with %s arrive as they were typed', (_, save) => {
    workspace({
      'a.yaml': save('v: 1.10\nzip: 007\ncountry: no\n'),
      'b.json': save('{\n\t"id": 12345678901234567890\n}\n'),
    });
    expect(dataFrom([Source.flatten('a.yaml'), Source.flatten('b.json')])).toEqual({
      V: '1.10',
      ZIP: '007',
      COUNTRY: 'no',
      ID: '12345678901234567890',
    });
  });

  test.each([
    ['f.yaml', 'a:\n  b: 1\na_b: 2', /"A_B" is repeated.*f\.yaml:2.*f\.yaml:3/],
    ['f.yaml', 'a: 1\na: 2', /f\.yaml:2: key "a" is repeated/],
    ['f.yaml', 'a: 1\nb:', /f\.yaml:2: b is null/],
    ['f.yaml', 'a: 1\n---\nb: 2', /f\.yaml:3: a second document/],
    ['f.yaml', '- 1', /not a map/],
    ['f.json', '{\n"a" 1}', /f\.json:2: this is not valid JSON/],
  ])('%s holding %j is refused', (name, text, message) => {
    workspace({ [name]: text });
    expect(() => dataFrom(Source.flatten(name))).toThrow(message);
  });

  test('an empty list gives a warning', () => {
    expect(dataFrom(Source.flatten({ a: [], b: 1 }))).toEqual({ B: '1' });
    expect(stderr()).toMatch(/a is empty.*\[skipped-input\]/);
  });
});

test('flatten reads a usual appsettings.json', () => {
  workspace({
    'appsettings.json': '\ufeff{\r\n// Logging.\r\n"Log": { "Level": "Debug", /* None. */ "File": null, },\r\n}',
  });
  expect(() => dataFrom(Source.flatten('appsettings.json'))).toThrow(/omitNull/);
  expect(Object.values(dataFrom(Source.flatten('appsettings.json', { omitNull: true })))).toEqual(['Debug']);
});

test('omitUndefined leaves out what would be an error', () => {
  expect(() => dataFrom(Source.literals({ A: 'x', B: undefined }))).toThrow(/omitUndefined/);
  expect(dataFrom(Source.literals({ A: 'x', B: undefined }, { omitUndefined: true }))).toEqual({ A: 'x' });
  const source = Source.json('a.json', { a: { b: undefined } }, { omitUndefined: true });
  expect(JSON.parse(dataFrom(source)['a.json'])).toEqual({ a: {} });
});
