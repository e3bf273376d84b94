import crypto from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ApiObject, App, Chart, Helm, Include, JsonPatch, YamlOutputType } from 'cdk8s';
import { ConfigMap, Deployment, Env } from 'cdk8s-plus-28';
import { ConfigPolicy, PodConfig, Severity } from 'cdk8s-podconfig';
import { createApp } from '../../examples/shop/main';
import {
  checksumsOf,
  config,
  deployment,
  messageOf,
  named,
  newChart,
  secret,
  stderr,
  synth,
  yamlOf,
} from '../harness/apps';
import { asYaml } from '../harness/cli';
import { allOf, configMap, fromKey, mounting, workload } from '../harness/manifests';
import { testWithTools } from '../harness/tools';
import { HELM } from '../harness/unpack-tools';
import { workspace } from '../harness/workspace';

const SETTINGS = 'checksum/configmap-settings';
const reader = (scope: Chart, name = 'web') => deployment(scope, name, undefined, { envFrom: [allOf()] });

test('two synths give identical bytes', () => {
  const app = createApp();
  expect(app.synthYaml()).toBe(app.synthYaml());
  expect(app.synthYaml()).toBe(createApp().synthYaml());
});

test.each([
  [YamlOutputType.FILE_PER_APP, [['app', 'ConfigMap', 'Deployment']]],
  [YamlOutputType.FILE_PER_CHART, [['app', 'ConfigMap', 'Deployment'], ['other']]],
  [
    YamlOutputType.FILE_PER_RESOURCE,
    [
      ['ConfigMap.settings', 'ConfigMap'],
      ['Deployment.app-web-c8', 'Deployment'],
    ],
  ],
  [
    YamlOutputType.FOLDER_PER_CHART_FILE_PER_RESOURCE,
    [
      ['app/ConfigMap.settings', 'ConfigMap'],
      ['app/Deployment.app-web-c8', 'Deployment'],
    ],
  ],
])('output type %i has the config first, gets checksums, and renders a workload once', (yamlOutputType, layout) => {
  const outdir = workspace();
  const chart = newChart({}, { outdir, yamlOutputType });
  new Chart(chart.node.root, 'other');
  const web = new Deployment(chart, 'Web', { spread: true, containers: [{ image: 'app' }] });
  new PodConfig(web, 'Config', { envFrom: [config(chart, 'settings', { UMASK: '0o022' })] });
  (chart.node.root as App).synth();
  const files = readdirSync(outdir, { recursive: true, encoding: 'utf8' }).filter((file) => file.endsWith('.yaml'));
  const texts = files.sort().map((file) => readFileSync(join(outdir, file), 'utf8'));
  const text = texts.join('');
  const shortened = (file: string) => file.replace(/(?<=-c8)\w{6}|\.k8s\.yaml/g, '');

  expect(files.map((file, index) => [shortened(file), ...(texts[index].match(/(?<=^kind: )\w+/gm) ?? [])])).toEqual(
    layout,
  );

  expect(text).toContain(SETTINGS);
  expect(text).toContain('UMASK: "0o022"');
  expect(text.match(/topologyKey/g)).toHaveLength(2);
});

test('without a policy, objects that do not use the library come out byte for byte', () => {
  const build = (withLibrary: boolean) => {
    const chart = newChart();
    const foreign = new ConfigMap(chart, 'Foreign', { data: { A: '0o7' } });
    new Deployment(chart, 'Web', {
      spread: true,
      containers: [{ image: 'app', envFrom: [Env.fromConfigMap(foreign)] }],
    });
    deployment(chart, 'broken', undefined, { env: [fromKey('A', 'typo', { name: foreign.name })] });
    if (withLibrary) deployment(chart, 'ours', { envFrom: [config(chart, 'settings', { A: '1' })] });
    return yamlOf(chart);
  };
  expect(build(true).startsWith(build(false))).toBe(true);
  expect(stderr()).toBe('');
});

describe('a tree that changes between synths', () => {
  test('edits, additions, patches and removals all show', () => {
    const chart = newChart();
    new ConfigPolicy(chart, 'Policy');
    const web = reader(chart);
    expect(checksumsOf(chart)).toEqual({});

    const settings = new ConfigMap(chart, 'Settings', { metadata: { name: 'settings' }, data: { A: '1' } });
    const first = checksumsOf(chart)[SETTINGS];
    settings.addData('B', '2');
    const second = checksumsOf(chart)[SETTINGS];
    settings.addData('C', '3');
    const third = web.toJson().spec.template.metadata.annotations[SETTINGS];
    expect(new Set([undefined, first, second, third]).size).toBe(4);

    reader(chart, 'late');
    expect(checksumsOf(chart, 'late')[SETTINGS]).toBe(third);
    ApiObject.of(settings).addJsonPatch(JsonPatch.replace('/metadata/name', 'renamed'));
    expect(checksumsOf(chart)).toEqual({});
    ApiObject.of(settings).addJsonPatch(JsonPatch.replace('/metadata/name', 'settings'));
    expect(checksumsOf(chart)[SETTINGS]).toBe(third);
    chart.node.tryRemoveChild('Policy');
    expect(checksumsOf(chart)).toEqual({});
  });

  test('a removed PodConfig no longer wires', () => {
    const chart = newChart();
    const web = deployment(chart, 'web', { env: { A: '1' } });
    synth(chart);
    web.node.tryRemoveChild('Config');
    expect(synth(chart)).toEqual([workload()]);
  });
});

describe('config is written first', () => {
  const order = (app: App) => [...app.synthYaml().matchAll(/^kind: (\w+)/gm)].map(([, kind]) => kind);

  test('within a chart', () => {
    const chart = newChart();
    new PodConfig(deployment(chart, 'web'), 'Config', { envFrom: [config(chart, 'settings', {})] });
    expect(order(chart.node.root as App)).toEqual(['ConfigMap', 'Deployment']);
  });

  test('in a chart that depends on another, but never before a dependency of its own', () => {
    const app = new App();
    const [base, chart] = [new Chart(app, 'base'), new Chart(app, 'app')];
    new ApiObject(base, 'Namespace', { apiVersion: 'v1', kind: 'Namespace' });
    chart.addDependency(base);
    const web = deployment(chart, 'web');
    const [free, bound] = [config(chart, 'free', {}), secret(chart, 'bound', {})];
    bound.node.addDependency(new ApiObject(chart, 'Quota', { apiVersion: 'v1', kind: 'ResourceQuota' }));
    new PodConfig(web, 'Config', { envFrom: [free, bound] });

    expect(order(app)).toEqual(['Namespace', 'ConfigMap', 'Deployment', 'ResourceQuota', 'Secret']);
  });

  test('across charts', () => {
    const app = new App();
    const [workloads, configs] = [new Chart(app, 'a'), new Chart(app, 'b')];
    deployment(workloads, 'web', { envFrom: [config(configs, 'settings', { A: '1' })] });
    expect(order(app)).toEqual(['ConfigMap', 'Deployment']);
    expect(checksumsOf(workloads)).toHaveProperty([SETTINGS]);
  });

  test('unless that would make a cycle', () => {
    const app = new App({ outdir: workspace() });
    const [a, b] = [new Chart(app, 'a'), new Chart(app, 'b')];
    const [ofA, ofB] = [config(a, 'of-a', {}), config(b, 'of-b', {})];
    deployment(a, 'web', { envFrom: [ofB] });
    deployment(b, 'api', { envFrom: [ofA] });
    deployment(new Chart(a, 'nested'), 'inner', { envFrom: [ofA] });
    app.synth();
    // The first request, that b come before a, is granted. The other two would close a cycle, so their config gets a note.
    expect(app.synthYaml().match(/(?<=^ {2}name: ).*/gm)).toEqual(['of-b', 'api', 'inner', 'of-a', 'web']);
    expect(stderr().match(/(?<=^note: )\S+(?=: it is applied before)/gm)).toEqual(['b/api']);
  });
});

describe('reporting', () => {
  test('all errors of the app come at once, with the place, the cause and the fix', () => {
    const chart = newChart();
    config(chart, 'settings', { db_host: 'x' });
    deployment(chart, 'web', undefined, { env: [fromKey('DB_HOST', 'db_hots')] });
    deployment(new Chart(chart.node.root, 'other'), 'api', { container: 'mian' });

    expect(messageOf(() => yamlOf(chart))).toBe(
      'cdk8s-podconfig found 2 errors:\n\n' +
        'app/web, container "main": env DB_HOST reads key "db_hots", which ConfigMap "settings" does not have. Did you mean "db_host" (Source.literals)? [missing-key]\n\n' +
        'other/api/Config: the pod has no container "mian". Did you mean "main"?\n',
    );
  });

  test('a warning prints once, however often the app is synthesized', () => {
    const chart = newChart();
    new ConfigPolicy(chart, 'Policy');
    reader(chart);
    yamlOf(chart);
    yamlOf(chart);
    expect(stderr()).toMatch(/^warning: app\/web: it reads ConfigMap "settings".*\[missing-object\]\n$/);
  });

  test("someone else's ConfigMap is checked once a covered workload reads it", () => {
    const chart = newChart();
    new ApiObject(chart, 'Foreign', configMap({ UMASK: '0o022' }));
    new PodConfig(reader(chart), 'Config');
    expect(() => synth(chart)).toThrow(/app\/Foreign: cdk8s would write key "UMASK".*\[unsafe-yaml\]/);
  });
});

describe('ConfigPolicy', () => {
  test('the nearest one wins, and covers only its scope', () => {
    const app = new App();
    const [outside, strict] = [new Chart(app, 'outside'), new Chart(app, 'strict')];
    const lenient = new Chart(strict, 'lenient');
    [outside, lenient].forEach((chart) => reader(chart));
    new ConfigPolicy(strict, 'Policy', { warningsAsErrors: true });
    new ConfigPolicy(lenient, 'Policy', { rules: { 'missing-object': Severity.OFF } });
    app.synthYaml();
    expect(stderr()).toBe('');

    reader(strict);
    expect(() => app.synthYaml()).toThrow(/^strict\/web: .*\[missing-object\]$/);
  });

  test.each([
    [
      { rules: { 'mising-key': Severity.OFF } },
      /app\/Policy: There is no rule "mising-key". Did you mean "missing-key"/,
    ],
    [{ rules: { 'missing-key': 'warn' as Severity } }, /not a severity/],
    [{ kubernetesVersion: 1.3 as never }, /not a Kubernetes version/],
    [{ externalObjects: ['db'] }, /Write Kind\/name/],
    [{ secretChecksumKey: '' }, /is empty/],
    [{ workloadKinds: [{ kind: 'X', podTemplatePath: '/spec' }] }, /dotted path/],
  ])('refuses %j', (props, message) => {
    expect(() => new ConfigPolicy(newChart(), 'Policy', props)).toThrow(message);
  });

  test('takes an included mode of 0o400 for the number that kubectl reads', () => {
    workspace({ 'm.yaml': asYaml(configMap({ A: '1' }), mounting({ defaultMode: '0o400' })) });
    const chart = newChart();
    new Include(chart, 'Included', { url: 'm.yaml' });
    new ConfigPolicy(chart, 'Policy');

    expect(yamlOf(chart)).toContain('defaultMode: 256');
  });

  test('two on one scope are refused', () => {
    const chart = newChart();
    new ConfigPolicy(chart, 'A');
    expect(() => new ConfigPolicy(chart, 'B')).toThrow(/app\/A is already the policy/);
  });

  test('knows Argo, OpenShift and Knative, registered kinds, and the items of a List', () => {
    const chart = newChart();
    const reading = (kind: string) => workload({ envFrom: [allOf()] }, {}, { kind, name: kind.toLowerCase() });
    for (const kind of ['Rollout', 'DeploymentConfig', 'Service', 'CloneSet']) {
      new ApiObject(chart, kind, reading(kind));
    }
    new ApiObject(chart, 'List', {
      apiVersion: 'v1',
      kind: 'List',
      items: [configMap({ A: '1' }), reading('DaemonSet')],
    });
    new ApiObject(chart, 'Borrower', {
      apiVersion: 'argoproj.io/v1alpha1',
      kind: 'Rollout',
      spec: { workloadRef: { name: 'x' } },
    });
    new ConfigPolicy(chart, 'Policy', { workloadKinds: [{ kind: 'CloneSet', podTemplatePath: 'spec.template' }] });

    expect(yamlOf(chart).match(/checksum\/configmap-settings/g)).toHaveLength(5);
  });

  testWithTools('covers a real Helm construct', () => {
    const folder = workspace({
      'Chart.yaml': 'apiVersion: v2\nname: demo\nversion: 1.0.0\n',
      'templates/all.yaml': asYaml(
        configMap({ A: 'VALUE_A', B: 'VALUE_B' }),
        workload({ env: [fromKey('A', 'A')] }),
      ).replace(/VALUE_(\w)/g, '{{ .Values.$1 }}'),
    });
    const templateWith = (values: object) => {
      const chart = newChart();
      new Helm(chart, 'Demo', { chart: folder, helmExecutable: HELM, values });
      new ConfigPolicy(chart, 'Policy');
      return named(synth(chart), 'web').spec.template;
    };
    const base = templateWith({ A: 'a', B: 'b' });

    expect(templateWith({ A: 'a', B: 'edited' })).toEqual(base);
    expect(templateWith({ A: 'edited', B: 'b' })).not.toEqual(base);
  });
});

test.each(['ours', "someone else's"])(
  'a key of %s is hashed once, however many workloads and charts read it',
  (owner) => {
    const big = 'x'.repeat(100_000);
    const app = new App();
    const shared = new Chart(app, 'shared');
    if (owner === 'ours') config(shared, 'settings', { big });
    else new ApiObject(shared, 'Settings', configMap({ big }));
    new ConfigPolicy(app, 'Policy');
    for (let index = 0; index < 20; index++) reader(new Chart(app, `c${index}`));
    const hash = jest.spyOn(crypto, 'hash');

    expect(app.synthYaml().match(/checksum\//g)).toHaveLength(20);
    expect(hash.mock.calls.filter(([, data]) => data === big)).toHaveLength(1);
  },
);
