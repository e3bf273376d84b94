import { truncateSync } from 'node:fs';
import { asYaml, cli, cliJson } from '../harness/cli';
import { configMap, fromKey, workload } from '../harness/manifests';
import { kubectlReads, testWithTools } from '../harness/tools';
import { SAVED_FORMS, workspace } from '../harness/workspace';

const [settings, web] = [configMap({ A: 'é\nb\n' }), workload({ env: [fromKey('A', 'A')] })];
const valueIn = (...paths: string[]) => cliJson('preview', ...paths).containers[0].env.A.value;
const HEAD = 'apiVersion: v1\nkind: ConfigMap\nmetadata: {name: a}\n';

test.each<[string, string | Buffer]>([
  ...SAVED_FORMS.map(([form, save]): [string, string | Buffer] => [form, save(asYaml(web, settings))]),
  ['empty documents and comments', `# a\n---\n---\n${asYaml(web)}--- # b\n${asYaml(settings)}...\n---\n`],
  ['CR line endings', asYaml({ apiVersion: 'v1', kind: 'List', items: [web, settings] }).replaceAll('\n', '\r')],
  ['a directive', `%YAML 1.1\n---\n${asYaml(web, settings)}`],
  ['a JSON List', JSON.stringify({ apiVersion: 'v1', kind: 'List', items: [web, settings] }, undefined, '\t')],
  ['a JSON stream', `${JSON.stringify(web)}\n${JSON.stringify(settings)}`],
  [
    'a ConfigMapList',
    asYaml(web, {
      apiVersion: 'v1',
      kind: 'ConfigMapList',
      items: [{ metadata: settings.metadata, data: settings.data }],
    }),
  ],
])('it reads manifests with %s', (_, text) => {
  workspace({ m: text });
  expect(valueIn('m')).toBe('é\nb\n');
});

test('it reads the manifests below a folder, and nothing else there', () => {
  workspace({
    'dist/a.yaml': asYaml(web),
    'dist/sub/b.json': JSON.stringify(settings),
    'dist/README.md': ': [',
    'dist/construct-metadata.json': '{}',
  });
  expect(valueIn('dist')).toBe('é\nb\n');
});

testWithTools('it reads scalars, merges and tags as kubectl does', () => {
  const values = [
    '0644',
    '0o644',
    '0x1F',
    '1_000',
    '089',
    'y',
    'Off',
    '1:30',
    '2001-01-01',
    '1e3',
    '.5',
    '~',
    '"1"',
    '!!str 1',
    '!!binary aGk=',
    '>\n    a\n    b',
    '._1',
  ];
  const data = `data:\n  first: a\n  <<: {first: b, second: b}\n  second: a\n  twice: a\n  twice: b\n${values.map((value, index) => `  k${index}: ${value}\n`).join('')}`;
  const text = `${HEAD}${data}---\n${asYaml(workload({ envFrom: [{ configMapRef: { name: 'a' } }] }))}`;
  workspace({ m: text, 'as-read': JSON.stringify({ apiVersion: 'v1', kind: 'List', items: kubectlReads(text) }) });
  const messagesIn = (path: string) =>
    cliJson('check', path)
      .findings.map(({ message }: { message: string }) => message)
      .sort();

  expect(cliJson('preview', 'm')).toEqual(cliJson('preview', 'as-read'));
  expect(messagesIn('m')).toEqual(messagesIn('as-read'));
  expect(messagesIn('m')).toHaveLength(9);
});

const bomb = `${HEAD}a0: &a0 [x]\n${Array.from({ length: 30 }, (_, level) => `a${level + 1}: &a${level + 1} [*a${level}, *a${level}]`).join('\n')}`;

test.each<[string, string | Buffer, RegExp]>([
  ['a syntax error', `${HEAD}---\n${HEAD}data:\n\ta: b\n`, /m:9: .*tab/],
  ['documents with CR line endings', `${HEAD}---\n${HEAD}`.replaceAll('\n', '\r'), /m:5: .*ends in LF or CRLF/],
  ['broken JSON', '{"kind": "Pod",\n"a": [}', /m:2: /],
  ['something that is no object', `${HEAD}---\nreplicas: 3\n`, /m:5: this is not a Kubernetes object/],
  ['a template', `${HEAD}data: {{ .Values.data }}\n`, /m:4: .*render it first/],
  ['a legacy encoding', Buffer.from(`${HEAD}# caf\xe9`, 'latin1'), /m:4: .*not UTF-8/],
  ['deep nesting', `${HEAD}data: ${'['.repeat(5_000_000)}`, /m:4: .*limit of 200 levels/],
  ['an alias bomb', bomb, /m:\d+: aliases expand past the limit/],
  ['an alias to itself', `${HEAD}data: &a {b: *a}\n`, /m:4: an alias has no complete anchor/],
  ['a huge document', 'a: b\n'.repeat(4_000_000), /m:1: .*limit of 16 MiB/],
  ['nothing', '# empty\n', /no manifests in "m"/],
])('%s gets its place and exit code 2', (_, text, message) => {
  workspace({ m: text });
  expect(cli('check', 'm')).toEqual({ code: 2, stdout: '', stderr: expect.stringMatching(message) });
});

test('a huge file is refused unread, and a missing one is named', () => {
  workspace({ 'big.yaml': '' });
  truncateSync('big.yaml', 3 * 1024 ** 3);
  expect(cli('check', 'big.yaml')).toMatchObject({ code: 2, stderr: expect.stringContaining('limit of 64 MiB') });
  expect(cli('check', 'bug.yaml')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Did you mean "big.yaml"'),
  });
});

test.each([
  ['a flow list', `items: [${'a,'.repeat(1_000_001)}]`],
  ['a block list', `items:\n${'-\n'.repeat(1_000_001)}`],
])('%s of over a million values is refused before it is parsed', (_, items) => {
  workspace({ 'm.yaml': `apiVersion: v1\nkind: A\n---\napiVersion: v1\nkind: List\n${items}` });
  expect(cli('check', 'm.yaml')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('m.yaml:3: this document is over the limit of 1,000,000 values'),
  });
});
