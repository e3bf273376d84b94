import { join } from 'node:path';
import { createApp } from '../../examples/shop/main';
import { asYaml, cli, fromYaml, stamped } from '../harness/cli';
import { allOf, configMap, fromSecretKey, plainSecret, workload } from '../harness/manifests';
import { helm, kubectlReads, kustomize, testWithTools } from '../harness/tools';
import { ROOT, workspace } from '../harness/workspace';

const SETTINGS = asYaml(configMap({ A: '1' }));
const CHECKSUM = /checksum\/configmap-settings/;
const HEAD = 'apiVersion: apps/v1\nkind: Deployment\n';
const SPEC = 'spec: {containers: [{name: main, envFrom: [{configMapRef: {name: settings}}]}]}';
const annotationsIn = (manifests: any[]) => manifests.at(-1).spec.template.metadata?.annotations;

function stamp(text: string): string {
  workspace({ m: text });
  const { stdout, stderr } = cli('stamp', 'm');
  expect(stderr).toBe('');
  return stdout;
}

test('it adds lines and changes no other character', () => {
  const before = `# Licence\n${SETTINGS}--- # web\n${HEAD}metadata: { name: web }   # aligned\nspec:\n    mode: 0644\n    flag: no\n    template:\n        # the pod\n        ${SPEC}\n\n# end\n`;
  const added = /( {8})metadata:\n\1 {2}annotations:\n\1 {4}checksum\/configmap-settings: v1:\w{32}\n(?= {8}# the pod)/;

  expect(stamp(before)).toMatch(added);
  expect(stamp(before).replace(added, '')).toBe(before);
});

testWithTools.each([
  [
    'annotations',
    `metadata: {name: web}\nspec:\n  template:\n    metadata:\n      annotations:\n        a: |+\n          x\n\n    ${SPEC}\n`,
  ],
  [
    'null annotations',
    `metadata: {name: web}\nspec:\n  template:\n    metadata:\n      annotations: # none\n      labels: {a: b}\n    ${SPEC}\n`,
  ],
  ['null metadata', `metadata: {name: web}\nspec:\n  template:\n    metadata:\n    ${SPEC}\n`],
  ['empty braces', `metadata: {name: web}\nspec:\n  template:\n    metadata:\n      annotations: {}\n    ${SPEC}\n`],
  ['flow style', `metadata: {name: web}\nspec: {\n  template: {\n    # pod\n    ${SPEC},\n  },\n}\n`],
  [
    'an alias',
    `metadata:\n  name: web\n  annotations: &a\n    a: b\nspec:\n  template:\n    metadata:\n      annotations: *a\n    ${SPEC}\n`,
  ],
  ['an anchor', `spec:\n  template:\n    metadata: &m\n      name: web\n    ${SPEC}\nmetadata: *m\n`],
  [
    'a merge',
    `metadata: &m {name: web, annotations: {a: b}}\nspec:\n  template:\n    metadata:\n      <<: *m\n    ${SPEC}\n`,
  ],
  ['CRLF', `metadata: {name: web}\r\nspec:\r\n  template:\r\n    ${SPEC}\r\n`],
])('with %s, kubectl reads all else as before, and a second run changes nothing', (_, body) => {
  const before = `${SETTINGS}---\n${HEAD}${body}`;
  const after = stamp(before);
  const [expected, actual] = [kubectlReads(before), kubectlReads(after)];
  const { template } = expected[1].spec;
  template.metadata = {
    ...template.metadata,
    annotations: { ...template.metadata?.annotations, 'checksum/configmap-settings': expect.any(String) },
  };

  expect(actual).toEqual(expected);
  expect(after.match(/#.*/g)).toEqual(before.match(/#.*/g));
  expect(stamp(after)).toBe(after);
  expect(stamp(after.replace('A: "1"', 'A: "2"'))).toBe(stamp(before.replace('A: "1"', 'A: "2"')));
  expect(stamp(after.replace(SETTINGS, ''))).not.toMatch(CHECKSUM);
});

testWithTools('JSON, lists and several files come out as one YAML stream', () => {
  const list = {
    apiVersion: 'v1',
    kind: 'List',
    items: ['a', 'b'].map((name) => workload({ envFrom: [allOf()], args: ['0o7', '\x7f'] }, {}, { name })),
  };
  workspace({
    'a.json': JSON.stringify(list),
    'b.yaml': SETTINGS.trimEnd(),
    'c.yaml': asYaml(list).replace(/\x7f/g, '').replace(/0o7/g, 'x'),
  });
  const manifests = kubectlReads(cli('stamp', '.').stdout);

  expect(manifests.map((manifest) => CHECKSUM.test(JSON.stringify(manifest)))).toEqual([true, true, false, true, true]);
  expect(manifests[0].spec.template.spec.containers[0].args).toEqual(['0o7', '\x7f']);
});

test("it removes its own outdated annotations, and keeps a chart's", () => {
  const [, web] = stamped([configMap({ A: '1' }), workload({ envFrom: [allOf()] })]);
  const theirs = { 'checksum/config': 'abc', 'checksum/secret-env': 'f'.repeat(64) };
  Object.assign(annotationsIn([web]), theirs);
  delete web.spec.template.spec.containers[0].envFrom;

  expect(annotationsIn(stamped([configMap({ A: '1' }), web]))).toEqual(theirs);
});

test('it gives the checksums that synthesis gives', () => {
  const synthesized = createApp().synthYaml();
  const bare = synthesized.replace(/ *annotations:\n( *checksum\/.*\n)+/g, '');

  expect(bare).not.toContain('checksum');
  expect(stamp(synthesized)).toBe(synthesized);
  expect(fromYaml(stamp(bare))).toEqual(fromYaml(synthesized));
});

test('it honours the checksum key, and warns when one seems to be forgotten', () => {
  process.env.CDK8S_PODCONFIG_CHECKSUM_KEY = 'key';
  const keyed = stamped([plainSecret({ p: 'pw' }), workload({ env: [fromSecretKey('P', 'p')] })]);
  expect(annotationsIn(keyed)['checksum/secret-db']).toMatch(/^v1-hmac:/);

  delete process.env.CDK8S_PODCONFIG_CHECKSUM_KEY;
  workspace({ m: asYaml(...keyed) });
  expect(cli('stamp', 'm').stderr).toMatch(/Deployment\/web had keyed checksums/);
});

testWithTools('it works as a post-renderer of Helm', () => {
  workspace({
    'Chart.yaml': 'apiVersion: v2\nname: demo\nversion: 1.0.0\n',
    'templates/settings.yaml': SETTINGS.replace('"1"', '{{ .Values.a | quote }}'),
    'templates/web.yaml': asYaml(workload({ envFrom: [allOf()] })),
  });
  const render = (a: string) =>
    helm(
      'template',
      '.',
      '--set',
      `a=${a}`,
      '--post-renderer',
      process.execPath,
      '--post-renderer-args',
      join(ROOT, 'lib/cli/main.js'),
      '--post-renderer-args',
      'stamp',
    );

  expect(render('x')).toMatch(/# Source: demo\/templates\/web.yaml[^]*checksum\/configmap-settings/);
  expect(annotationsIn(fromYaml(render('x')))).not.toEqual(annotationsIn(fromYaml(render('z'))));
});

testWithTools("it works on kustomize's output", () => {
  workspace({
    'kustomization.yaml':
      'resources: [web.yaml]\nconfigMapGenerator:\n- name: settings\n  literals: [A=1]\n  options: {disableNameSuffixHash: true}\n',
    'web.yaml': asYaml(workload({ envFrom: [allOf()] })),
  });
  expect(annotationsIn(kubectlReads(stamp(kustomize('.'))))).toEqual(
    annotationsIn(stamped([configMap({ A: '1' }), workload({ envFrom: [allOf()] })])),
  );
});
