import { Config, Contract, SecretConfig, Source } from 'cdk8s-podconfig';
import { z } from 'zod';
import { onFiles, verdicts } from './verdicts';
import { config, secret } from '../harness/apps';
import { workspace } from '../harness/workspace';

const SCHEMA = {
  type: 'object',
  properties: {
    server: { required: ['host'], properties: { host: {}, port: { type: 'integer' } }, additionalProperties: false },
  },
};
const contractFor = (name: string, schema: unknown = SCHEMA) => Contract.file(`/etc/app/${name}`, schema);
const onYaml = (text: string, schema?: unknown) => onFiles({ 'a.yaml': text }, contractFor('a.yaml', schema));

test.each([
  ['a.yaml', '\nserver:\n  host: a\n  port: "80"\n'],
  ['a.json', '{\n"server": {\n  "host": "a",\n  "port": "80" } }'],
  ['a.toml', '\n[server]\nhost = "a"\nport = "80"\n'],
])('%s is judged with its own types, at its own line', (name, text) => {
  expect(onFiles({ [name]: text.replace('"80"', '80') }, contractFor(name))).toEqual([]);
  expect(onFiles({ [name]: text }, contractFor(name))).toEqual([
    `error: server.port in /etc/app/${name} is "80" (config/${name}:4), which is not an integer.`,
  ]);
});

test.each([SCHEMA, z.object({ server: z.strictObject({ host: z.string() }) })])('a slip is suggested', (schema) => {
  expect(onYaml('server:\n  hots: a\n', schema)).toEqual([
    'error: server.host in /etc/app/a.yaml is not set (config/a.yaml:1), and the schema requires it. "hots" is (config/a.yaml:2). Did you mean "host"?',
  ]);
});

test('a fault is placed in the merge or the template that made it', () => {
  workspace({
    'a.yaml': '# The server.\nserver:\n  host: ${HOST}\n  tls: true\n',
    'production.yaml': '\n\n\n\nserver:\n  port: eighty\n',
  });
  const found = verdicts((chart) => {
    const sources = [Source.template('a.yaml', { variables: { HOST: 'db' } })];
    const files = new Config(chart, 'Files', { sources, overrides: [Source.merge('a.yaml', 'production.yaml')] });
    return { mounts: { '/etc/app': files }, contracts: [contractFor('a.yaml')] };
  });
  expect(found).toEqual([
    'error: server.tls in /etc/app/a.yaml is set (a.yaml:4), and the schema does not allow it. Remove it.',
    'error: server.port in /etc/app/a.yaml is "eighty" (production.yaml:6), which is not an integer.',
  ]);
});

test('a field that a merge removed is placed in that merge', () => {
  workspace({ 'a.yaml': 'server:\n  host: a\n  port: 1\n', 'production.yaml': '\n\n\nserver:\n  host: null\n' });
  const layers = { sources: [Source.file('a.yaml')], overrides: [Source.merge('a.yaml', 'production.yaml')] };
  const contracts = [contractFor('a.yaml')];
  expect(verdicts((chart) => ({ mounts: { '/etc/app': new Config(chart, 'Files', layers) }, contracts }))).toEqual([
    expect.stringContaining('server.host in /etc/app/a.yaml is not set (production.yaml:5)'),
  ]);
});

test("a trailing comma breaks JSON, and another tool's template is unchecked", () => {
  expect(onFiles({ 'a.json': '{"a":1,}' }, contractFor('a.json'))).toEqual([
    expect.stringMatching(/^error: .* not valid JSON/),
  ]);
  expect(onYaml('{{ if .A }}\na: 1\n{{ end }}\n')).toEqual([expect.stringMatching(/^note: .*it is a template/)]);
});

test('a recursive choice is judged', () => {
  const schema = {
    $dynamicAnchor: 'n',
    type: 'object',
    properties: { k: { anyOf: [{ $dynamicRef: '#n' }, { type: 'string' }] } },
  };
  expect(onYaml('k: { k: a }', schema)).toEqual([]);
  expect(onYaml('k: { k: 3 }', schema)).toContainEqual(expect.stringMatching(/^error: k.k in /));
});

test('a schema that changes its input changes it for no other contract', () => {
  const filling = z.preprocess((data: any) => Object.assign(data, { port: 80 }), z.object({}));
  const contracts = [contractFor('a.yaml', filling), contractFor('a.yaml', { required: ['port'] })];
  expect(
    verdicts((chart) => ({ mounts: { '/etc/app': config(chart, 'files', { 'a.yaml': 'x: 1' }) }, contracts })),
  ).toEqual([expect.stringContaining('port in /etc/app/a.yaml is not set')]);
});

test('every document is judged, and so is a file with none', () => {
  expect(onYaml('server: { host: a }\n---\nserver: {}\n')).toEqual([
    expect.stringContaining('not set (config/a.yaml:3)'),
  ]);
  expect(onYaml('# Nothing.\n')).toEqual(['error: /etc/app/a.yaml is empty (config/a.yaml:1), which is not a map.']);
});

test('of a choice, the branch that was meant speaks', () => {
  const kind = (name: string, field: string) => ({ properties: { kind: { const: name } }, required: [field] });
  const schema = { items: { oneOf: [kind('s3', 'bucket'), kind('disk', 'path')] } };
  expect(onYaml('- kind: disk\n- kind: tape\n', schema)).toEqual([
    'error: [0].path in /etc/app/a.yaml is not set (config/a.yaml:1), and the schema requires it. Add it.',
    'error: [1].kind in /etc/app/a.yaml is "tape" (config/a.yaml:2), which is not "s3", and is not "disk".',
  ]);
});

test('a file that is absent, or does not parse, is broken', () => {
  expect(onFiles({ 'a.yml': '{}' }, contractFor('a.yaml'))).toEqual([
    'error: /etc/app/a.yaml is not mounted, and a contract requires it. Did you mean /etc/app/a.yml (config/a.yml)?',
  ]);
  expect(onYaml('a:\n\tb: 1')).toEqual([expect.stringMatching(/^error: .* is not valid YAML \(config\/a.yaml:2\)/)]);
});

test('a name that tells no format needs the option', () => {
  expect(onFiles({ rc: '[]' }, contractFor('rc'))).toEqual([expect.stringContaining('tells no format')]);
  expect(onFiles({ rc: '{}' }, Contract.file('/etc/app/rc', SCHEMA, { format: 'json' }))).toEqual([]);
});

test.each(['${PORT}', '!env PORT'])('%s may become right in the app', (port) => {
  expect(onYaml(`server:\n  host: a\n  port: ${port}\n`)).toEqual([expect.stringMatching(/^note: server.port /)]);
});

test('a file of an existing Secret, or of a volume that is filled at run time, is unchecked', () => {
  const contracts = [contractFor('a.yaml')];
  expect(
    verdicts((chart) => ({ mounts: { '/etc/app': SecretConfig.existing(chart, 'S', { name: 's' }) }, contracts })),
  ).toEqual(['note: the schema could not judge /etc/app/a.yaml (Secret "s": the object is managed elsewhere).']);
  const mount = { volumeMounts: [{ name: 'made', mountPath: '/etc/app' }] };
  expect(verdicts(() => ({ contracts }), mount, { volumes: [{ name: 'made', emptyDir: {} }] })).toEqual([
    'note: the schema could not judge /etc/app/a.yaml (the volume "made" is filled at run time).',
  ]);
});

test("of a secret file, only the schema's own names are shown", () => {
  const found = verdicts((chart) => ({
    mounts: { '/etc/app': secret(chart, 'db', { 'a.yaml': 'server: { host: a, port: hunter2, prot: 1 }' }) },
    contracts: [contractFor('a.yaml')],
  }));
  expect(found).toEqual([
    expect.stringMatching(
      /^error: a field of server in \/etc\/app\/a.yaml is set \(.*\), and the schema does not allow it. Did you mean "port"/,
    ),
    expect.stringMatching(/^error: server.port in \/etc\/app\/a.yaml is a secret \(.*\), which is not an integer/),
  ]);
});
