// The files of a folder that are no manifests, or not yet.

import { symlinkSync } from 'node:fs';
import { asYaml, cli, cliJson } from '../harness/cli';
import { allOf, configMap, fromKey, workload } from '../harness/manifests';
import { workspace } from '../harness/workspace';

const GOOD = asYaml(configMap({ A: '1' }), workload({ env: [fromKey('A', 'A')] }));
const FAULTY = asYaml(configMap({ A: '1' }), workload({ env: [fromKey('B', 'B')] }));
const BROKEN = 'apiVersion: v1\nkind: ConfigMap\nmetadata:\n  name: broken\ndata:\n\ta: b\n';
const TEMPLATE = 'apiVersion: v1\nkind: ConfigMap\nmetadata:\n  name: {{ name }}\n';
const CHART = {
  'chart/Chart.yaml': 'apiVersion: v2\nname: shop',
  'chart/templates/plain.yaml': asYaml(workload({ envFrom: [allOf('other')] })),
  'chart/templates/deep/settings.yaml': TEMPLATE,
  'chart/charts/db/Chart.yaml': 'apiVersion: v2\nname: db',
  'chart/charts/db/templates/all.yaml': TEMPLATE,
};

describe('templates', () => {
  test('those of a chart and its subcharts are passed over, and the rest is checked', () => {
    workspace({ ...CHART, 'web.yaml': FAULTY });
    expect(cli('check', '.')).toEqual({
      code: 1,
      stdout: expect.stringMatching(/^web\.yaml:.*missing-key.*\n1 error.*\nNot seen: the templates of 2 Helm charts/),
      stderr: expect.stringMatching(/templates of "chart\/charts\/db", "chart" are passed over.*helm template/),
    });
  });

  test('a chart alone is neither an error nor an all-clear', () => {
    workspace(CHART);
    expect(cli('check', 'chart/templates')).toMatchObject({
      code: 0,
      stdout: 'No workload was checked.\nNot seen: the templates of 1 Helm chart.\n',
    });
  });

  test('a chart with no actions holds plain manifests', () => {
    workspace({ 'Chart.yaml': 'name: shop', 'templates/all.yaml': FAULTY });
    expect(cliJson('check', '.').findings).toMatchObject([{ rule: 'missing-key' }]);
  });

  test('one for another engine is passed over, but braces in a text excuse no syntax error', () => {
    workspace({
      'a/jinja.yaml': TEMPLATE,
      'a/web.yaml': GOOD,
      'b/alert.yaml': `${BROKEN}  t: |\n    a: {{ b }}\n  u: "a: {{ b }}" # c: {{ d }}\n`,
    });
    expect(cli('check', 'a')).toMatchObject({ code: 0, stderr: expect.stringContaining('rendered: a/jinja.yaml') });
    expect(cli('stamp', 'a')).toMatchObject({ code: 2, stdout: '' });
    expect(cli('check', 'b')).toMatchObject({ code: 2, stderr: expect.stringContaining('error: b/alert.yaml:6') });
  });
});

test('braces in a name are open in a folder, and wrong in what has been rendered', () => {
  workspace({ 'a.yaml': asYaml(configMap({}, {}, '{{ .Values.name }}')) });
  expect(cli('check', '.').code).toBe(0);
  expect(cli('check', 'a.yaml').code).toBe(1);
});

test('each unreadable file is reported, and hides no other', () => {
  workspace({
    'a.yaml': BROKEN,
    'b.yaml': Buffer.from(`${GOOD}# caf\xe9`, 'latin1'),
    'c/kustomization.yaml': 'resources: [',
    'reader.yaml': asYaml(workload({ envFrom: [allOf('broken')] }, {}, { name: 'reader' })),
    'web.yaml': FAULTY,
  });
  symlinkSync('nowhere', 'd.yaml');
  const { code, stdout, stderr } = cli('check', '.');
  expect(code).toBe(2);
  expect(stderr.match(/^error: [\w/.]+/gm)!.sort()).toEqual(
    ['a.yaml', 'b.yaml', 'c/kustomization.yaml', 'd.yaml'].map((file) => `error: ${file}`),
  );
  expect(stdout).toMatch(/^web\.yaml:.*missing-key.*\n1 error and 0 warnings.*\nNot seen: 4 unreadable files/);
  expect(cli('preview', '.')).toMatchObject({ code: 2, stdout: expect.stringContaining('Deployment/web') });
});

test('files that hold no object share one note', () => {
  workspace({ 'web.yaml': GOOD, ...Object.fromEntries([...'abcde'].map((name) => [`${name}.yml`, 'on: push'])) });
  expect(cli('check', '.').stderr).toBe(
    'note: a.yml, b.yml, c.yml and 2 more are passed over: they hold no Kubernetes object.\n',
  );
});

test.each(['broken.yaml', 'old', 'old/**', 'k8s/old', './k8s/old/*.yaml', '**/[!w]*.yaml'])(
  '--exclude %s leaves a file unread',
  (glob) => {
    workspace({ 'k8s/web.yaml': GOOD, 'k8s/old/broken.yaml': BROKEN });
    expect(cli('check', 'k8s', '--exclude', glob)).toMatchObject({ code: 0, stderr: '' });
  },
);

test('--exclude also holds for a named file, and says when it matches nothing', () => {
  workspace({ 'web.yaml': GOOD, 'old/broken.yaml': BROKEN });
  expect(cli('check', 'web.yaml', 'old/broken.yaml', '--exclude', 'old', '--exclude', 'odl')).toMatchObject({
    code: 0,
    stderr: 'note: --exclude odl matches nothing. Correct or remove it.\n',
  });
});

describe('stamp', () => {
  test('prints nothing if a file is unreadable', () => {
    workspace({ 'a.yaml': GOOD, 'b.yaml': BROKEN });
    expect(cli('stamp', '.')).toMatchObject({ code: 2, stdout: '' });
  });

  test('prints a patch as it is, names every file that it leaves out, and with --strict refuses', () => {
    const patch = asYaml(workload({ image: undefined, envFrom: [allOf()] }));
    workspace({
      ...CHART,
      'k/kustomization.yaml': 'resources: [web.yaml]\npatches: [{path: p.yaml}, {path: ops.yaml, target: {kind: Job}}]',
      'k/web.yaml': GOOD,
      'k/p.yaml': patch,
      'k/ops.yaml': '- {op: remove, path: /spec/replicas}',
    });
    const { code, stdout, stderr } = cli('stamp', '.');
    expect(code).toBe(0);
    expect(stdout).toContain(patch);
    expect(stdout.match(/checksum\//g)).toHaveLength(1);
    expect(stderr).toContain(
      'chart/Chart.yaml, chart/charts/db/Chart.yaml, k/kustomization.yaml, k/ops.yaml are passed',
    );
    expect(stderr).toMatch(/"kubectl kustomize k \| cdk8s-podconfig stamp -"[^]*templates of "chart/);
    expect(cli('stamp', '.', '--strict')).toMatchObject({ code: 1, stdout: '' });
  });

  test('gives the same checksums with and without a kustomization', () => {
    workspace({
      'web.yaml': GOOD,
      'kustomization.yaml': 'resources: [web.yaml]\nconfigMapGenerator: [{name: settings, behavior: replace}]',
    });
    expect(cli('stamp', '.').stdout).toBe(cli('stamp', 'web.yaml').stdout);
  });

  test.each([
    ['--skip', 'StatefulSet/postgres'],
    ['--live', 'Deployment/web=config'],
    ['--ignore', 'guessable-checksum=Secret/other'],
    ['--external', 'Secret/other'],
    ['--workload-kind', 'CloneSet=spec.template'],
    ['--object-producer', 'Db=metadata.name'],
    ['--exclude', 'old'],
    ['--sealed-secret-checksums'],
  ])('%s that matches nothing is a note, and with --strict stops the output', (...flag) => {
    workspace({ 'web.yaml': GOOD });
    expect(cli('stamp', '.', ...flag)).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('checksum/'),
      stderr: expect.stringMatching(new RegExp(`^note: ${flag[0]}.* matches nothing`)),
    });
    expect(cli('stamp', '.', '--strict', ...flag)).toMatchObject({ code: 1, stdout: '' });
  });

  test.each(['deploy/web', 'Deployment/wbe'])('--skip %s suggests the workload', (selector) => {
    workspace({ 'web.yaml': GOOD });
    expect(cli('stamp', '.', '--skip', selector).stderr).toContain('Did you mean Deployment/web?');
  });

  test('--strict passes when every flag matches', () => {
    workspace({ 'web.yaml': GOOD });
    const flags = ['--skip', 'deployment/w*', '--ignore', 'reload-sidecar=ConfigMap/settings'];
    expect(cli('stamp', '.', '--strict', ...flags)).toMatchObject({ code: 0, stderr: '' });
  });
});
