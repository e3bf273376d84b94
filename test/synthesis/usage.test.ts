import { ApiObject, Chart } from 'cdk8s';
import { ServiceAccount } from 'cdk8s-plus-28';
import { Config, ConfigPolicy, SecretConfig, Source } from 'cdk8s-podconfig';
import { config, deployment, lazy, newChart, raised, stderr, synth, yamlOf } from '../harness/apps';
import { workspace } from '../harness/workspace';

function withSettings(use: (settings: Config, chart: Chart) => unknown, props = {}) {
  const chart = newChart({ namespace: 'shop' });
  deployment(chart, 'idle');
  use(config(chart, 'settings', { HOST: 'db', PORT: 80 }, props), chart);
  return chart;
}

test('a config that nothing reads stops a strict build', () => {
  const chart = withSettings(() => {});
  new ConfigPolicy(chart, 'Policy', { strict: true });
  const message =
    /^app\/settings: no pod reads ConfigMap "settings", and no other config is built .*\[unused-config\]$/;

  expect(() => yamlOf(chart)).toThrow(message);
  expect(() => synth(chart)).toThrow(message);
});

test.each<[string, (settings: Config, chart: Chart) => unknown]>([
  ['a variable', (settings, chart) => deployment(chart, 'web', { env: { HOST: settings.key('HOST') } })],
  ['a file', (settings, chart) => deployment(chart, 'web', { mounts: { '/host': settings.key('HOST') } })],
  ['an argument', (settings, chart) => deployment(chart, 'web', { args: [settings.key('HOST')] })],
  ['a value in code', (settings) => settings.value('HOST')],
])('where one key is %s, the other gets a note', (_, use) => {
  yamlOf(withSettings(use));
  expect(stderr()).toMatch(
    /^note: app\/settings: nothing reads or builds on key "PORT" \(Source.literals\)\. .*\[unused-config\]\n$/,
  );
});

test.each<[string, (settings: Config, chart: Chart) => unknown, object?]>([
  ['is overridden in env', (settings, chart) => deployment(chart, 'web', { envFrom: [settings], env: { PORT: 1 } })],
  [
    'is read by a pod in another chart',
    (settings, { node }) => deployment(new Chart(node.root, 'other'), 'web', { envFrom: [settings] }),
  ],
  ['is watched', (settings, chart) => deployment(chart, 'web', { restartOn: [settings] })],
  ['is read through the API', (settings, chart) => settings.grantRead(new ServiceAccount(chart, 'Account'))],
  ['is named in an argument', (_, chart) => deployment(chart, 'web', { args: ['--configmap=shop/settings'] })],
  [
    'is named by a custom resource',
    (_, chart) =>
      new ApiObject(chart, 'Thing', { apiVersion: 'a.b/v1', kind: 'Thing', spec: { ref: { name: 'settings' } } }),
  ],
  [
    'is in the pod template of an unknown kind',
    (_, chart) =>
      new ApiObject(chart, 'Collector', {
        apiVersion: 'a.b/v1',
        kind: 'Collector',
        spec: { volumes: [{ configMap: { name: 'settings' } }] },
      }),
  ],
  [
    'is read by a workload that is rendered twice',
    (settings, chart) => {
      const web = deployment(chart, 'web', { envFrom: [settings] });
      deployment(chart, 'api', { env: { PEER: lazy(() => web.toJson().kind) } });
    },
  ],
  ['gives its checksum to code', (settings) => settings.checksum],
  [
    'is built on',
    (settings, chart) =>
      deployment(chart, 'web', {
        envFrom: [config(chart, 'url', { URL: `${settings.key('HOST')}:${settings.key('PORT')}` })],
      }),
  ],
  ['has a label to select it by', () => {}, { metadata: { labels: { grafana_dashboard: '1' } } }],
  ['is for a namespace where the app runs no pod', () => {}, { metadata: { namespace: 'kube-system' } }],
])('config that %s gets none', (_, use, props = {}) => {
  const chart = withSettings(use, props);
  yamlOf(chart);
  synth(chart);
  expect([stderr(), raised(chart), raised(chart.node.root)]).toEqual(['', [], []]);
});

test('a key that another line of its env file is built from is in use', () => {
  workspace({ '.env': 'DOMAIN=example.com\nURL=https://${DOMAIN}\n' });
  for (const expandAfterLayers of [false, true]) {
    const chart = newChart();
    const settings = new Config(chart, 'Settings', { sources: [Source.envFile('.env')], expandAfterLayers });
    deployment(chart, 'web', { env: settings.pick(['URL']) });
    expect(raised(chart)).toEqual([]);
  }
});

test("neither a config's own text, nor a Service of its name, nor an ordinary label hides it", () => {
  const chart = newChart();
  deployment(chart, 'web');
  config(chart, 'redis', { HOST: 'redis' }, { metadata: { name: 'redis', labels: { team: 'shop' } } });
  const spec = { defaultBackend: { service: { name: 'redis' } } };
  new ApiObject(chart, 'Ingress', { apiVersion: 'networking.k8s.io/v1', kind: 'Ingress', spec });
  expect(raised(chart)).toEqual(['note unused-config']);
});

test('a pull secret is in use', () => {
  const chart = newChart();
  const pull = SecretConfig.dockerRegistry(chart, 'Pull', { username: 'shop', password: 'x'.repeat(30) });
  deployment(chart, 'web', { imagePullSecrets: [pull] });
  expect(raised(chart)).toEqual([]);
});
