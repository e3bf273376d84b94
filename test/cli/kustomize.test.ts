// `check` on kustomize's and Flux's folders as they lie.

import { asYaml, cli, cliJson } from '../harness/cli';
import { allOf, configMap, fromKey, fromSecretKey, plainSecret, workload } from '../harness/manifests';
import { kustomize, testWithTools } from '../harness/tools';
import { SAVED_FORMS, workspace, write } from '../harness/workspace';

type Files = Record<string, string>;

const findingsIn = (path: string) =>
  cliJson('check', path).findings.map(({ severity, rule }: any) => `${severity} ${rule}`);

/** A Deployment `web` that reads the key B of the ConfigMap `settings`, which has only A. */
const BASE = {
  'base/kustomization.yaml': 'resources: [web.yaml, settings.yaml]',
  'base/web.yaml': asYaml(workload({ env: [fromKey('B', 'B')] })),
  'base/settings.yaml': asYaml(configMap({ A: '1' })),
};
const overlay = (fields: string, files: Files = {}): Files => ({
  ...BASE,
  'app/kustomization.yaml': `resources: [../base]\n${fields}`,
  ...files,
});
const generating = (fields: string, files: Files = {}): Files => ({
  'app/kustomization.yaml': `resources: [web.yaml]\n${fields}`,
  'app/web.yaml': BASE['base/web.yaml'],
  ...files,
});
const patchOfWeb = (container: object, pod = {}) => asYaml(workload({ image: undefined, ...container }, pod));
const operation = (kind: string, op: string) => `patches:\n- target: {kind: ${kind}}\n  patch: |\n    - {${op}}`;
const ADD_B = asYaml(configMap({ B: '2' }));
const WAVE = 'argocd.argoproj.io/sync-wave';
const CONTAINERS = '/spec/template/spec/containers';
const MISSING_KEY = ['error missing-key'];

describe.each<[string, Files, string[]]>([
  ['a literal', generating('configMapGenerator: [{name: settings, literals: [B=1]}]'), []],
  ['a literal of another name', generating('configMapGenerator: [{name: settings, literals: [A=1]}]'), MISSING_KEY],
  ['an env file', generating('configMapGenerator: [{name: settings, envs: [e]}]', { 'app/e': '# c\nB=1' }), []],
  [
    'an env file without the key',
    generating('configMapGenerator: [{name: settings, envs: [e]}]', { 'app/e': '# B=1\nA=1' }),
    MISSING_KEY,
  ],
  [
    'a file that only a generator reads',
    generating('configMapGenerator: [{name: settings, files: [B=in/a.yaml]}]', {
      'app/in/a.yaml': 'apiVersion: v1\nkind: ConfigMap\nmetadata: {name: Not_An_Object}',
    }),
    [],
  ],
  ['a generator of the other kind', generating('secretGenerator: [{name: settings}]'), ['warning missing-object']],
  [
    'a built-in generator',
    generating('generators: [g.yaml]', {
      'app/g.yaml': 'apiVersion: builtin\nkind: ConfigMapGenerator\nmetadata: {name: settings}\nliterals: [A=1]',
    }),
    MISSING_KEY,
  ],
  ['a merge', overlay('configMapGenerator: [{name: settings, behavior: merge, literals: [B=1]}]'), []],
  ['another merge', overlay('configMapGenerator: [{name: settings, behavior: merge, literals: [C=1]}]'), MISSING_KEY],
  ['a replacing generator', overlay('configMapGenerator: [{name: settings, behavior: replace, literals: [B=1]}]'), []],
  ['a patch that adds the key', overlay('patches: [{path: p.yaml}]', { 'app/p.yaml': ADD_B }), []],
  ['the same in the older field', overlay('patchesStrategicMerge: [p.yaml]', { 'app/p.yaml': ADD_B }), []],
  ['the same inline', overlay(`patches: [{patch: ${JSON.stringify(ADD_B)}}]`), []],
  ['the same as an operation', overlay(operation('Config.*', 'op: add, path: /data/B, value: b')), []],
  ['a patch that adds another key', overlay(operation('ConfigMap', 'op: add, path: /data/C, value: c')), MISSING_KEY],
  [
    'a JSON patch file',
    overlay('patchesJson6902: [{path: p.json, target: {version: v1, kind: ConfigMap, name: settings}}]', {
      'app/p.json': '[{"op": "add", "path": "/data/B", "value": "b"}]',
    }),
    [],
  ],
  [
    'a patch that mends the variable',
    overlay('patches: [{path: p.yaml}]', { 'app/p.yaml': patchOfWeb({ env: [fromKey('B', 'A')] }) }),
    [],
  ],
  [
    'a patch of another variable, and of a mount whose volume it lacks',
    overlay('patches: [{path: p.yaml}]', {
      'base/web.yaml': asYaml(workload({ env: [fromKey('B', 'B')] }, { volumes: [{ name: 'v', emptyDir: {} }] })),
      'app/p.yaml': patchOfWeb({ env: [{ name: 'C', value: 'c' }], volumeMounts: [{ name: 'v', mountPath: '/v' }] }),
    }),
    MISSING_KEY,
  ],
  [
    'a patch that brings the volume of a mount',
    overlay('patches: [{path: p.yaml}]', {
      'base/web.yaml': asYaml(workload({ volumeMounts: [{ name: 'v', mountPath: '/v' }] })),
      'app/p.yaml': patchOfWeb({}, { volumes: [{ name: 'v', emptyDir: {} }] }),
    }),
    [],
  ],
  ['a patch of the replicas', overlay(operation('Deployment', 'op: add, path: /spec/replicas, value: 2')), MISSING_KEY],
  ['a sidecar', overlay(operation('Deployment', `op: add, path: ${CONTAINERS}/1, value: {name: b}`)), MISSING_KEY],
  [
    'a patch of the variable at another index',
    overlay(operation('Deployment', `op: replace, path: ${CONTAINERS}/0/env/1/value, value: c`), {
      'base/web.yaml': asYaml(workload({ env: [fromKey('B', 'B'), { name: 'C', value: '' }] })),
    }),
    MISSING_KEY,
  ],
  [
    'a patch at an index that an insertion has moved',
    overlay(
      `${operation('Deployment', `op: add, path: ${CONTAINERS}/0/env/0, value: {name: C}`)}\n    - {op: remove, path: ${CONTAINERS}/0/env/1}`,
    ),
    [],
  ],
  [
    'a ConfigMap that the kustomization does not list',
    generating('', { 'app/settings.yaml': ADD_B }),
    ['warning missing-object'],
  ],
  [
    'a patch that deletes the workload',
    overlay('patches: [{path: p.yaml}]', {
      'app/p.yaml': 'apiVersion: apps/v1\nkind: Deployment\nmetadata: {name: web}\n$patch: delete',
    }),
    [],
  ],
  [
    'a component',
    overlay('components: [../extra]', {
      'extra/kustomization.yml': 'kind: Component\napiVersion: kustomize.config.k8s.io/v1alpha1\npatches: [{path: p}]',
      'extra/p': ADD_B,
    }),
    [],
  ],
  [
    'a replacement',
    overlay('replacements: [{path: r.yaml}]', {
      'app/r.yaml':
        'source: {kind: Deployment}\ntargets: [{select: {kind: ConfigMap}, fieldPaths: [data.B], options: {create: true}}]',
    }),
    [],
  ],
  [
    'a built-in transformer',
    overlay('transformers: [t.yaml]', {
      'app/t.yaml': 'apiVersion: builtin\nkind: PatchTransformer\nmetadata: {name: t}\npath: p.yaml',
      'app/p.yaml': ADD_B,
    }),
    [],
  ],
  ['a prefix, a suffix and a namespace', overlay('namePrefix: a-\nnameSuffix: -z\nnamespace: shop'), MISSING_KEY],
  [
    'a reference to the prefixed name',
    {
      'base/Kustomization': 'namePrefix: a-\nconfigMapGenerator: [{name: settings, literals: [A=1]}]',
      'app/kustomization.yaml': 'resources: [../base, web.yaml]',
      'app/web.yaml': asYaml(workload({ envFrom: [allOf('a-settings')] })),
    },
    [],
  ],
  ...['namePrefix: a-', operation('Cluster', 'op: replace, path: /metadata/name, value: a-db')].map(
    (renaming): [string, Files, string[]] => [
      'the Secret of a database that gets a new name',
      {
        'db/kustomization.yaml': `resources: [db.yaml]\n${renaming}`,
        'db/db.yaml': 'apiVersion: postgresql.cnpg.io/v1\nkind: Cluster\nmetadata: {name: db}',
        'app/kustomization.yaml': 'resources: [../db, web.yaml]',
        'app/web.yaml': asYaml(workload({ envFrom: [{ secretRef: { name: 'a-db-app' } }] })),
      },
      [],
    ],
  ),
  [
    'a namespace that brings two objects together',
    overlay('namespace: shop', {
      'base/web.yaml': asYaml(workload({ envFrom: [allOf()] }, {}, { namespace: 'a' })),
      'base/settings.yaml': asYaml(configMap({}, { metadata: { name: 'settings', namespace: 'b' } })),
    }),
    [],
  ],
  [
    'words that only YAML 1.1 takes for booleans, and a number in an annotation',
    overlay('', {
      'base/settings.yaml':
        'apiVersion: v1\nkind: ConfigMap\nmetadata: {name: settings, annotations: {a: 1}}\ndata: {A: on, B: No, C: true}',
    }),
    ['error invalid-value'],
  ],
  [
    'a patch that makes a Service ask for a Secret',
    overlay(
      operation(
        'Service',
        'op: add, path: /metadata/annotations, value: {service.beta.openshift.io/serving-cert-secret-name: tls}',
      ),
      {
        'base/web.yaml': asYaml(
          workload({ envFrom: [{ secretRef: { name: 'tls' } }, { secretRef: { name: 'other' } }] }),
        ),
        'base/settings.yaml': 'apiVersion: v1\nkind: Service\nmetadata: {name: web}',
      },
    ),
    ['warning missing-object'],
  ],
  ...[
    `configMapGenerator: [{name: settings, options: {annotations: {${WAVE}: '-3'}}}]`,
    `configMapGenerator: [{name: settings}]\ngeneratorOptions: {annotations: {${WAVE}: '-3'}}`,
    `configMapGenerator: [{name: settings}]\ncommonAnnotations: {${WAVE}: '1'}`,
  ].map((fields): [string, Files, string[]] => [
    'a generated object in an early sync wave',
    generating(fields, {
      'app/web.yaml': asYaml(workload({ envFrom: [allOf()] }, {}, { annotations: { [WAVE]: '-2' } })),
    }),
    [],
  ]),
  [
    'a variable of kustomize',
    overlay('vars: [{name: WEB, objref: {apiVersion: apps/v1, kind: Deployment, name: web}}]', {
      'base/web.yaml': asYaml(workload({ args: ['$(WEB)'], env: [{ name: 'A', value: '$(WEB)' }] })),
    }),
    [],
  ],
])('with %s', (_, files, findings) => {
  test(`it finds ${findings[0] ?? 'nothing'}`, () => {
    workspace(files);
    expect(findingsIn('.')).toEqual(findings);
  });

  testWithTools('and so it does in what kustomize builds', () => {
    workspace(files);
    write({ built: kustomize('app') });
    expect(findingsIn('built')).toEqual(findings);
  });
});

test.each<[string, Files]>([
  ['a remote resource', { 'app/kustomization.yaml': 'resources: [web.yaml, "https://example.invalid/base"]' }],
  ['a resource outside the input', { 'app/kustomization.yaml': 'resources: [web.yaml, ../../base]' }],
  ['a chart', generating('helmCharts: [{name: redis}]')],
  ['an env file that git ignores', generating('configMapGenerator: [{name: settings, envs: [absent.env]}]')],
  [
    'a plug-in',
    generating('generators: [g.yaml]', { 'app/g.yaml': 'apiVersion: viaduct.ai/v1\nkind: ksops\nfiles: [s.yaml]' }),
  ],
])('what %s may bring is open', (_, files) => {
  workspace({ ...generating(''), ...files });
  expect(findingsIn('.')).toEqual([]);
});

test('a base is judged with each overlay, and a finding names those that have it', () => {
  const generator = (key: string) =>
    `resources: [../base]\nconfigMapGenerator: [{name: settings, literals: [${key}=1]}]`;
  workspace({
    ...BASE,
    'base/kustomization.yaml': 'resources: [web.yaml]',
    'base/settings.yaml': '',
    'dev/kustomization.yaml': generator('B'),
    'production/kustomization.yaml': generator('A'),
    'staging/kustomization.yaml': 'resources: [../base]',
  });
  expect(cliJson('check', '.').findings).toMatchObject([
    { file: 'base/web.yaml', rule: 'missing-object', message: expect.stringMatching(/^in staging, it reads/) },
    { file: 'base/web.yaml', rule: 'missing-key', message: expect.stringMatching(/^in production, env B/) },
  ]);
});

test('one notice names the command that gives the full answer, and the summary is no all-clear', () => {
  workspace(overlay('patches: [{path: p.yaml}]', { 'app/p.yaml': patchOfWeb({ env: [fromKey('B', 'A')] }) }));
  const { code, stdout, stderr } = cli('check', '.', '--strict');
  expect(code).toBe(0);
  expect(stderr).toMatch(/^note: [^\n]*"kubectl kustomize app \| cdk8s-podconfig check -"\.\n$/);
  expect(stdout).toMatch(/^No findings in 1 workload and 1 config object\.\nNot seen: what kustomize.*1 open question/);
});

test('a patch that no kustomization lists is no whole object, and a plain resource beside it is checked', () => {
  workspace({
    ...generating('configMapGenerator: [{name: settings, literals: [B=1]}]'),
    'app/debug.yaml': patchOfWeb({ volumeMounts: [{ name: 'v', mountPath: '/v' }] }),
    'app/os-patch/job.yaml': asYaml(workload({ env: [fromKey('C', 'C')] }, {}, { kind: 'Job' })),
  });
  expect(cliJson('check', '.').findings).toMatchObject([{ file: 'app/os-patch/job.yaml', rule: 'missing-key' }]);
});

test('a resource that does not exist is named', () => {
  workspace({ ...BASE, 'base/kustomization.yaml': 'resources: [web.yaml, setings.yaml, github.com/a/b/base]' });
  expect(cli('check', '.').stderr).toContain('unless something creates base/setings.yaml, which');
});

test('kustomizations that include each other end', () => {
  workspace({ ...overlay(''), 'base/kustomization.yaml': 'resources: [web.yaml, ../app]' });
  expect(cli('check', '.').code).toBe(0);
});

test('bases that multiply each other are refused', () => {
  const level = (below: string) => `resources: [${Array(600).fill(below)}]`;
  workspace({ ...BASE, 'a/kustomization.yaml': level('../base'), 'b/kustomization.yaml': level('../a') });
  expect(cli('check', '.')).toMatchObject({ code: 2, stderr: expect.stringContaining('b/kustomization.yaml gathers') });
});

test.each(SAVED_FORMS)('a kustomization and its env file may have %s', (_, save) => {
  workspace({
    'kustomization.yaml': save('resources:\n- web.yaml\nconfigMapGenerator:\n- name: settings\n  envs:\n  - e\n'),
    'web.yaml': asYaml(workload({ env: ['A', 'B', 'C'].map((key) => fromKey(key, key)) })),
    e: save('A=1\nB=2\n'),
  });
  expect(cliJson('check', '.').findings).toMatchObject([{ message: expect.stringContaining('reads key "C"') }]);
});

test('an env file in a legacy encoding is reported, as kustomize refuses it too', () => {
  workspace({
    ...generating('configMapGenerator: [{name: settings, envs: [e]}]'),
    'app/e': Buffer.from('B=é', 'latin1'),
  });
  expect(cli('check', '.')).toMatchObject({ code: 2, stderr: expect.stringMatching(/app\/e:1: .*not UTF-8/) });
});

test('a preview shows a generated value as unknown, and each workload once', () => {
  workspace(overlay('configMapGenerator: [{name: settings, behavior: merge, literals: [B=1]}]'));
  expect(cliJson('preview', '.').containers).toMatchObject([
    { env: { B: { value: null, unknown: 'kustomize sets it' } } },
  ]);
});

describe('Flux', () => {
  const resource = (group: string, kind: string, spec: object) =>
    asYaml({ apiVersion: `${group}.toolkit.fluxcd.io/v1`, kind, metadata: { name: 'shop' }, spec });
  const applying = (spec: object) => resource('kustomize', 'Kustomization', { path: './base', ...spec });
  const release = (...valuesFrom: object[]) => resource('helm', 'HelmRelease', { valuesFrom });

  test.each<[string, Files, string[]]>([
    ['a folder', { ...BASE, 'clusters/a.yaml': applying({ targetNamespace: 'shop' }) }, MISSING_KEY],
    [
      'a folder that another repository may have too',
      {
        'clusters/a.yaml': applying({
          sourceRef: { kind: 'OCIRepository', name: 'vendor' },
          targetNamespace: 'vendor',
        }),
        'base/web.yaml': asYaml(workload({ envFrom: [allOf()] }, {}, { namespace: 'app' })),
        'settings.yaml': asYaml(configMap({}, { metadata: { name: 'settings', namespace: 'app' } })),
      },
      [],
    ],
    ['a patch', { ...BASE, 'clusters/a.yaml': applying({ patches: [{ patch: ADD_B }] }) }, []],
    [
      'a target namespace, for a folder with no kustomization',
      {
        'clusters/a.yaml': applying({ targetNamespace: 'shop' }),
        'base/web.yaml': asYaml(workload({ envFrom: [allOf()] }, {}, { namespace: 'a' })),
        'base/in/settings.yaml': asYaml(configMap({}, { metadata: { name: 'settings', namespace: 'b' } })),
      },
      [],
    ],
    [
      'placeholders in names, keys and base64',
      {
        'a.yaml': asYaml(
          configMap({ '${KEY}': 'a' }, {}, '${APP}-config'),
          plainSecret({}, { data: { password: '${PASSWORD}' } }),
          workload({ envFrom: [allOf('web-config'), allOf('${OTHER}')], env: [fromSecretKey('A', '${KEY}')] }),
        ),
      },
      [],
    ],
    [
      'a real fault beside a placeholder',
      {
        'a.yaml': asYaml(
          configMap({ 'a/b': '${A}' }, {}, '${APP}'),
          workload({ env: [fromKey('B', 'B', { name: '${APP}' })] }),
        ),
      },
      ['error invalid-key', 'error missing-key'],
    ],
    ['a name that no value mends', { 'a.yaml': asYaml(configMap({}, {}, '${APP}_Config')) }, ['error invalid-name']],
    [
      'a Secret that SOPS has encrypted',
      {
        'a.yaml': asYaml(
          plainSecret({}, { data: { password: 'ENC[AES256_GCM,data:a=,type:str]' }, sops: { version: '3' } }),
          { sops: { version: '3' } },
          workload({ env: [fromSecretKey('A', 'password'), fromSecretKey('B', 'user')] }),
        ),
      },
      MISSING_KEY,
    ],
  ])('%s', (_, files, findings) => {
    workspace(files);
    expect(findingsIn('.')).toEqual(findings);
  });

  test.each<[string, object, string[]]>([
    ['a key that is there', { valuesKey: 'prod.yaml' }, []],
    ['a key that is not', { valuesKey: 'prd.yaml' }, MISSING_KEY],
    ['the default key', {}, MISSING_KEY],
    ['an optional key', { valuesKey: 'prd.yaml', optional: true }, []],
    ['a single value', { valuesKey: 'host', targetPath: 'db.host' }, []],
    ['a single value with no target', { valuesKey: 'host' }, ['error invalid-value']],
    ['an object that is not there', { kind: 'Secret', name: 'shop-values' }, ['note missing-object']],
    ['an optional object', { kind: 'Secret', optional: true }, []],
  ])("a HelmRelease's valuesFrom with %s", (_, fields, findings) => {
    workspace({
      'release.yaml': release({ kind: 'ConfigMap', name: 'settings', ...fields }),
      'settings.yaml': asYaml(configMap({ 'prod.yaml': 'replicas: 2', host: 'db' })),
    });
    expect(findingsIn('.')).toEqual(findings);
  });

  test("the path ./ is this repository's root only for the source that Flux sets up", () => {
    const from = (name: string) => applying({ path: './', sourceRef: { kind: 'GitRepository', name } });
    workspace({ 'flux/own.yaml': from('flux-system'), 'flux/other.yaml': from('podinfo'), '.git/HEAD': '' });
    expect(cliJson('check', '.').notSeen).toEqual(['what kustomize changes', 'the folders of 1 Flux Kustomization']);
  });

  test.each([
    ['shop-redis', 'data', []],
    ['pg-postgresql', 'data', []],
    ['pg-postgresql', 'other', ['warning missing-object']],
    ['shopping', 'data', ['warning missing-object']],
    ['shop-confg', 'data', ['warning missing-object']],
  ])("whether %s in namespace %s may be a release's", (name, namespace, findings) => {
    workspace({
      'release.yaml': resource('helm', 'HelmRelease', { releaseName: 'pg', targetNamespace: 'data' }),
      'web.yaml': asYaml(configMap({}, {}, 'shop-config'), workload({ envFrom: [allOf(name)] }, {}, { namespace })),
    });
    expect(findingsIn('.')).toEqual(findings);
  });

  test('a folder of HelmReleases says what was not seen', () => {
    workspace({ 'release.yaml': release() });
    expect(cli('check', '.')).toEqual({
      code: 0,
      stdout: 'No workload was checked.\nNot seen: the workloads of 1 HelmRelease.\n',
      stderr: expect.stringContaining('helm template'),
    });
    expect(cliJson('check', '.')).toEqual({ findings: [], notSeen: ['the workloads of 1 HelmRelease'] });
  });
});
