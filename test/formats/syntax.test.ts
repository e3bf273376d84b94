import { Preview } from 'cdk8s-podconfig';

const notesFor = (key: string, text: string) =>
  Preview.fromManifests([{ apiVersion: 'v1', kind: 'ConfigMap', metadata: { name: 'app' }, data: { [key]: text } }])
    .findings.filter(({ rule }) => rule === 'invalid-syntax')
    .map(({ message }) => message);

test.each([
  ['a.yaml', 'a: [\nb,\nc\n]\n'],
  ['a.yaml', 'a:\n  b: {\nc: 1\n}\n'],
  ['a.yaml', 'a:\n  b: "one\ntwo"\n'],
  ['a.yaml', 'a: "b"# Note.\n'],
  ['a.yaml', 'v: @project.version@\nw: %env(W)%\n'],
  ['a.yaml', 'a: "{{ if x }}b{{ end }}"\n'],
  ['a.yaml', 'a:\n  {{- toYaml .A | nindent 2 }}\n  b: 1\n'],
  ['a.yaml', '<% if a %>\na: 1\n<% end %>\n'],
  ['a.jsonc', '{"a": 1,}'],
  ['a.json.tmpl', '{ {{ range .A }}"a": 1,{{ end }} }'],
])('%s with %j is quiet', (key, text) => {
  expect(notesFor(key, text)).toEqual([]);
});

test.each([
  ['a.yaml', 'a: "{{ if x }}b{{ end }}"\nb: c: d\n', 'YAML at line 2'],
  ['a.yaml', 'a: |\n  {{ if x }}\n  {{ $y }}\n  {{ end }}\nb: c: d\n', 'YAML at line 5'],
  ['a.yaml', '# {{ if x }}\nb: c: d\n', 'YAML at line 2'],
  ['a.yaml', 'a: [\nb\n]\nc: d: e\n', 'YAML at line 4'],
  ['a.yaml', 'a: [b\nc: 1\nd: 2\n', 'YAML at line 2'],
  ['a.yaml.tpl', 'v: @project.version@\nb: c: d\n', 'YAML at line 2'],
  ['a.jsonc', '{"a": "{{ if x }}"\n"b": 1}', 'JSON at line 2'],
  ['a.jsonc', '{ , }', 'JSON at line 1'],
  ['a.toml', 'a = "{{ if x }}"\nb = word\n', 'TOML at line 2'],
])('%s with %j is a note', (key, text, fault) => {
  expect(notesFor(key, text)).toEqual([expect.stringContaining(`is not valid ${fault}`)]);
});
