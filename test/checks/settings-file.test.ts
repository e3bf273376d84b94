import Ajv from 'ajv';
import { ConfigPolicy, ConfigPolicyProps, Severity } from 'cdk8s-podconfig';
import { parse } from 'yaml';
import schema from '../../cdk8s-podconfig.schema.json';
import { deployment, messageOf, newChart, raised } from '../harness/apps';
import { asYaml, cli, cliJson } from '../harness/cli';
import { codeBlocks } from '../harness/docs';
import { allOf, workload } from '../harness/manifests';
import { SAVED_FORMS, workspace, write } from '../harness/workspace';

const READS_TWO = { envFrom: [allOf('a'), allOf('b')] };

const withSettings = (text: string | Buffer) =>
  workspace({ 'cdk8s-podconfig.yaml': text, 'm.yaml': asYaml(workload(READS_TWO)) });

/** What `check` says of a workload that reads the missing ConfigMaps `a` and `b`. */
const checked = (...flags: string[]) =>
  cliJson('check', 'm.yaml', ...flags).findings.map(
    ({ severity, message }: any) => `${severity} ${/"(\w)"/.exec(message)![1]}`,
  );

function synthesized(props: ConfigPolicyProps) {
  const chart = newChart();
  new ConfigPolicy(chart, 'Policy', props);
  deployment(chart, 'web', undefined, READS_TWO);
  return raised(chart);
}

test.each<[string, string[], string[]]>([
  ['', [], ['warning a', 'warning b']],
  ['# Nothing yet.\nignore:\nrules:', [], ['warning a', 'warning b']],
  ['strict: true', [], ['error a', 'error b']],
  ['strict: false', ['--strict'], ['error a', 'error b']],
  ['strict: true', ['--no-strict'], ['warning a', 'warning b']],
  ['strict: true', ['--no-settings'], ['warning a', 'warning b']],
  ['warningsAsErrors: true', ['--no-warnings-as-errors'], ['warning a', 'warning b']],
  ['rules: { missing-object: off }', ['--rule', 'missing-key=note'], []],
  ['rules: { missing-object: off }', ['--rule', 'missing-object=note'], ['note a', 'note b']],
  ['externalObjects: [ConfigMap/a]', [], ['warning b']],
  ['externalObjects: [ConfigMap/a]', ['--external', 'ConfigMap/b'], []],
  ['ignore: [{ rule: missing-object, resource: ConfigMap/b }]', [], ['warning a']],
])('check with %j and the flags %j', (text, flags, expected) => {
  withSettings(text);
  expect(checked(...flags)).toEqual(expected);
});

test('--settings names another file, which must exist', () => {
  withSettings('strict: true');
  write({ 'ci.json': '{ "externalObjects": ["ConfigMap/a"] }' });

  expect(checked('--settings', 'ci.json')).toEqual(['warning b']);
  expect(cli('check', 'm.yaml', '--settings', 'nowhere')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('nowhere does not exist'),
  });
});

test('the file may end in .yml, but two files are an error', () => {
  workspace({ 'cdk8s-podconfig.yml': 'strict: true', 'm.yaml': asYaml(workload(READS_TWO)) });
  expect(checked()).toEqual(['error a', 'error b']);

  write({ 'cdk8s-podconfig.yaml': '' });
  expect(cli('check', 'm.yaml').stderr).toContain('There are two settings files');
});

test('a version without quotes keeps its last zero', () => {
  workspace({ 'cdk8s-podconfig.yaml': 'kubernetesVersion: 1.30', m: asYaml(workload({ env: [{ name: '1 A' }] })) });
  expect(cli('check', 'm')).toMatchObject({ code: 1, stderr: '' });
  expect(cli('check', 'm', '--kubernetes-version', '1.32').code).toBe(0);
});

test.each(SAVED_FORMS)('a file saved with %s is read', (_, saved) => {
  withSettings(saved('strict: true\nexternalObjects:\n  - ConfigMap/a\n'));
  expect(checked()).toEqual(['error b']);
});

test.each([
  ['stict: true', '2: there is no setting "stict". Did you mean "strict"?'],
  ['warnings-as-errors: true', '2: there is no setting "warnings-as-errors". Did you mean "warningsAsErrors"?'],
  ['external: [Secret/a]', '2: there is no setting "external". Did you mean "externalObjects"?'],
  ['program: sops', '2: there is no setting "program". Choose from "rules", "ignore", '],
  ['settingsFile: other.yaml', '2: there is no setting "settingsFile".'],
  ['secretChecksumKey: k7Qz', '2: the checksum key is a secret, and this file is not. Remove it, and set CDK8S_'],
  ['strict: maybe', '2: strict must be true or false.'],
  ['strict:', '2: strict must be true or false.'],
  ['strict: true\nstrict: false', '3: key "strict" is repeated.'],
  ['externalObjects: Secret/a', '2: externalObjects must be a list.'],
  ['externalObjects:\n  - Secret/a\n  - b', '4: "b" '],
  ['kubernetesVersion: latest', '2: "latest" is not a Kubernetes version.'],
  ['rules:\n  hook-order: note\n  mising-key: note', '4: There is no rule "mising-key". Did you mean "missing-key"?'],
  ['rules:\n  hook-order: warn', '3: rules.hook-order must be one of "error", "warning", "note", "off".'],
  [
    'objectProducers:\n  - kind: Db\n    produces: secrt',
    '4: objectProducers[0].produces must be one of "Secret", "ConfigMap".',
  ],
  [
    'externalObjects:\n  - "*/a"\n  - Secrets/a',
    '4: "Secrets/a" matches nothing. Its kind must be ConfigMap or Secret.',
  ],
  ['ignore:\n  - rule: hook-order', '3: ignore[0] has no "resource".'],
  [
    'ignore:\n  - rule: hook-order\n    resorce: Job/a',
    '4: ignore[0] has no field "resorce". Did you mean "resource"?',
  ],
  ['- strict', '2: the file must be a map.'],
])('%j is an error with its line, for a command and for a policy', (text, message) => {
  withSettings(`# The settings.\n${text}\n`);
  const { code, stderr } = cli('check', 'm.yaml');

  expect(code).toBe(2);
  expect(stderr).toContain(`cdk8s-podconfig.yaml:${message}`);
  expect(stderr).not.toContain('k7Qz');
  expect(messageOf(() => synthesized({ settingsFile: 'cdk8s-podconfig.yaml' }))).toContain(
    `cdk8s-podconfig.yaml:${message}`,
  );
});

test.each(['check m.yaml', 'stamp m.yaml', 'preview m.yaml', 'graph m.yaml', 'diff m.yaml m.yaml'])(
  '%s finds the file, and takes --settings',
  (line) => {
    withSettings('stict: true');
    write({ 'right.yaml': 'kubernetesVersion: 1.32' });

    expect(cli(...line.split(' ')).stderr).toContain('cdk8s-podconfig.yaml:1: there is no setting');
    expect(cli(...line.split(' '), '--settings', 'right.yaml').code).toBe(0);
  },
);

test('a policy reads only the file that it names, and its props win', () => {
  withSettings('strict: true\nexternalObjects: [ConfigMap/a]');
  const settingsFile = 'cdk8s-podconfig.yaml';

  expect(synthesized({})).toEqual(['warning missing-object', 'warning missing-object']);
  expect(synthesized({ settingsFile })).toEqual(['error missing-object']);
  expect(synthesized({ settingsFile, strict: false })).toEqual(['warning missing-object']);
  expect(synthesized({ settingsFile, externalObjects: ['ConfigMap/b'] })).toEqual([]);
  expect(synthesized({ settingsFile, rules: { 'missing-object': Severity.OFF } })).toEqual([]);
});

test("the manual's file is read, and the JSON Schema accepts it and refuses slips", () => {
  const [text] = codeBlocks('docs/settings.md', 'yaml');
  const isValid = new Ajv().compile(schema);
  withSettings(text);

  expect(checked()).toEqual(['error a', 'error b']);
  expect(isValid(parse(text))).toBe(true);
  for (const slip of ['stict: true', 'rules: { mising-key: note }', 'rules: { missing-key: warn }', 'ignore: [{}]']) {
    expect([slip, isValid(parse(slip))]).toEqual([slip, false]);
  }
});
