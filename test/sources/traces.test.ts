import { Config, Contract, Preview, Source } from 'cdk8s-podconfig';
import { dataFrom, deployment, newChart, stderr } from '../harness/apps';
import { workspace, write } from '../harness/workspace';

beforeEach(() => workspace());

/** What a contract says of the file `name` if the field at `path` must be a list. */
function faultAt(path: string, name: string, sources: (settings: Config) => Source[]) {
  write({ 'base.env': 'HOST=db\nPORT=80a' });
  const chart = newChart();
  const [source, ...overrides] = sources(new Config(chart, 'Settings', { sources: [Source.envFile('base.env')] }));
  const schema = path
    .split('.')
    .reduceRight((inner: object, step) => ({ properties: { [step]: inner } }), { type: 'array' });
  deployment(chart, 'web', {
    mounts: { '/m': new Config(chart, 'Files', { sources: [source], overrides }) },
    contracts: [Contract.file(`/m/${name}`, schema)],
  });
  return Preview.of(chart).findings.find(({ rule }) => rule === 'broken-contract')?.message;
}

test.each([
  ['log.level', 'second.yaml:2'],
  ['log.file', 'first.json:3'],
  ['log', 'a.yaml:2'],
  ['port', 'a.yaml:4'],
  ['name', 'Source.merge("a.yaml")'],
])('through three merges, %s leads to %s', (path, place) => {
  write({
    'a.yaml': 'gone: 1\nlog:\n  level: info\nport: 80\n',
    'first.json': '{"gone": null,\n"log": {"level": "x",\n"file": "x"}}',
    'second.yaml': 'log:\n  level: debug\n',
  });
  const patches = ['first.json', 'second.yaml', { name: 'x' }].map((patch) => Source.merge('a.yaml', patch));
  expect(faultAt(path, 'a.yaml', () => [Source.file('a.yaml'), ...patches])).toContain(place);
});

test('a field of TOML leads to its line in the base, although the merge writes the file anew', () => {
  write({ 'a.toml': '# Note.\n[[jobs]]\nport = 1\n\n[log."x y"]\n# Note.\na.port = 80\n' });
  const sources = () => [Source.file('a.toml'), Source.merge('a.toml', { added: 1 })];
  expect(faultAt('log.x y.a.port', 'a.toml', sources)).toContain('a.toml:7');
});

test.each([
  ['name', 'a.yaml:3'],
  ['port', 'a.yaml:4, from variable PORT at base.env:2'],
  ['host', 'patch.yaml:2, from variable HOST at base.env:1'],
])('through templates and a value of several lines, %s leads to %s', (path, place) => {
  write({ 'a.yaml': 'pem: |\n  ${PEM|indent}\nname: x\nport: ${PORT}\n', 'patch.yaml': '\nhost: ${HOST}' });
  const message = faultAt(path, 'a.yaml', (settings) => [
    Source.template('a.yaml', { variables: { PEM: 'a\nb\nc\n', PORT: settings.key('PORT') } }),
    Source.merge('a.yaml', 'patch.yaml', { variables: settings }),
  ]);
  expect(message).toContain(place);
});

test.each([
  ['a line of a long value', 'gone: 1\nscript: |\n  one\n  TOKEN\n', 'gone: null', 'a.yaml:4'],
  ['a comment under a patched field', 'gone: 1\na: 1\n# TOKEN\nb: 1\n', 'gone: null\na: 2', 'a.yaml:3'],
  ['a line of the patch', 'a: 1\n', '\n\nb:\n  c: TOKEN', 'patch.yaml:4'],
])('a finding about %s names its own file and line', (_, base, patch, place) => {
  const withToken = (text: string) => text.replace('TOKEN', `ghp_${'aB3dE6gH9jK2'.repeat(3)}`);
  write({ 'a.yaml': withToken(base), 'patch.yaml': withToken(patch) });
  dataFrom(Source.file('a.yaml'), { overrides: [Source.merge('a.yaml', 'patch.yaml')] });
  expect(stderr()).toContain(place);
});
