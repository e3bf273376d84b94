import { Preview } from 'cdk8s-podconfig';

const configMap = (data: object) => ({ apiVersion: 'v1', kind: 'ConfigMap', metadata: { name: 'app' }, data });
const findingsFor = (manifest: object) =>
  Preview.fromManifests([manifest]).findings.map(({ severity, rule, message }) => `${severity} ${rule}: ${message}`);

test.each([
  ['a.json', '{\n"a": 1\n"b": 2}', 'JSON at line 3'],
  ['a.json', '{"a": [1,\n]}', 'JSON at line 2'],
  ['a.yaml', 'a: 1\n b: 2\n', 'YAML at line'],
  ['a.yml', 'a:\n\tb: 2\n', 'YAML at line 2'],
  ['a.toml', 'a = 1\nb = word\n', 'TOML at line 2'],
])('%s with %j is a note', (key, text, fault) => {
  expect(findingsFor(configMap({ [key]: text }))).toEqual([
    expect.stringMatching(new RegExp(`^note invalid-syntax: .*${key}.*is not valid ${fault}`)),
  ]);
});

test.each([
  ['a.yaml', 'a: !secret db\nb: !!python/name:x.y ""\n'],
  ['a.yaml', 'a: 1\n---\nb: 2\n'],
  ['a.yaml', 'a: {{ .Env.A }}: x\n{{- if .B }}\nb: 1\n{{- end }}\n'],
  ['a.yaml', 'a: @VERSION@\n'],
  ['a.json', '{"port": ${PORT}}'],
  ['a.json', '{"a": 1}\n{"a": 2}\n'],
  ['a.json', '\ufeff{ // Comments are common.\n"a": 1 }'],
  ['appsettings.json', '{"a": 1,}'],
  ['a.toml', 'port = $PORT\n'],
  ['a.json', ''],
  ['a.txt', '{'],
])('%s with %j is quiet', (key, text) => {
  expect(findingsFor(configMap({ [key]: text }))).toEqual([]);
});

test.each(['a.json', 'a.yaml', 'a.toml'])("a Secret's %s is not quoted", (key) => {
  const stringData = { [key]: '{"hunter2": *hunter2 hunter2' };
  const [finding] = findingsFor({ apiVersion: 'v1', kind: 'Secret', metadata: { name: 'app' }, stringData });
  expect(finding).toMatch(/^note invalid-syntax/);
  expect(finding).not.toContain('hunter2');
});

test('a URL with a password in a ConfigMap is a note that does not repeat it', () => {
  const findings = findingsFor(configMap({ 'app.conf': '\nurl postgres://shop:hunter2@db/shop' }));
  expect(findings).toEqual([expect.stringMatching(/^note password-in-url: .*line 2/)]);
  expect(findings[0]).not.toContain('hunter2');
});

test.each(['pg://shop@db:5432', 'pg://shop:$(PASSWORD)@db', 'pg://shop:${PASSWORD}@db', 'http://host:80/@me'])(
  '%s holds no password',
  (URL) => {
    expect(findingsFor(configMap({ URL }))).toEqual([]);
  },
);
