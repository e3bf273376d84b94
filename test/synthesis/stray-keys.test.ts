import { ApiObject, Chart } from 'cdk8s';
import { ConfigMap, Secret } from 'cdk8s-plus-28';
import { ConfigKey, PodConfig, Preview } from 'cdk8s-podconfig';
import { config, deployment, lazy, newChart, podOf, synth, yamlOf } from '../harness/apps';

const ingress = (chart: Chart, spec: object) =>
  new ApiObject(chart, 'Ingress', { apiVersion: 'networking.k8s.io/v1', kind: 'Ingress', spec });

test.each<[string, (chart: Chart, key: ConfigKey) => unknown]>([
  ['metadata.annotations.host', (chart, key) => deployment(chart, 'web').metadata.addAnnotation('host', `${key}`)],
  [
    'spec.rules[0].host',
    (chart, key) => ingress(new Chart(chart.node.root, 'other'), { rules: [{ host: `a.${key}` }] }),
  ],
  ['spec.host', (chart, key) => ingress(chart, { host: lazy(() => `${key}`) })],
  ['spec.lowered', (chart, key) => ingress(chart, { lowered: `${key}`.toLowerCase() })],
  ['data.URL', (chart, key) => new ConfigMap(chart, 'Foreign', { data: { URL: `http://${key}` } })],
  ['stringData.URL', (chart, key) => new Secret(chart, 'Foreign', { stringData: { URL: `http://${key}` } })],
  [
    'data.URL',
    (chart, key) => new ApiObject(chart, 'S', { apiVersion: 'v1', kind: 'Secret', data: { URL: btoa(`${key}`) } }),
  ],
  ['containers[0].image', (chart, key) => deployment(chart, 'web', {}, { image: `app:${key}` })],
  [
    'livenessProbe.exec.command[1]',
    (chart, key) => deployment(chart, 'web', {}, { livenessProbe: { exec: { command: ['ping', `${key}`] } } }),
  ],
  ['volumeMounts[0].mountPath', (chart, key) => deployment(chart, 'web', { mounts: { [`/srv/${key}`]: key } })],
  ['env[0].value', (chart, key) => deployment(chart, 'web', { env: { A: PodConfig.literal(`${key}`) } })],
  ['args[0]', (chart, key) => deployment(chart, 'web', { args: [encodeURIComponent(`${key}`)] })],
])('a key in %s is an error', (field, build) => {
  const chart = newChart();
  build(chart, config(chart, 'settings', { HOST: 'shop' }).key('HOST'));

  expect(() => yamlOf(chart)).toThrow(
    `${field} holds key "HOST" of ConfigMap "settings", which nothing replaces there.`,
  );
});

test('a key works wherever Kubernetes expands variables', () => {
  const chart = newChart();
  const settings = config(chart, 'settings', { FILE: 'a.conf', 'a.conf': 'text' });
  const key = settings.key('FILE');
  const container = { volumeMounts: [{ name: 'v', mountPath: '/app.conf', subPathExpr: `${key}` }] };
  deployment(chart, 'web', { env: { A: `-${key}` }, command: [`run-${key}`] }, container, {
    volumes: [{ name: 'v', configMap: { name: 'settings' } }],
  });
  const { env, argv, files } = Preview.fromManifests(synth(chart)).container();

  expect([env.A.value, argv, files['/app.conf'].content]).toEqual(['-a.conf', ['run-a.conf'], 'text']);
});

test('configs of one name in two namespaces give their pods the same variable', () => {
  const dev = newChart({ namespace: 'dev' });
  const production = new Chart(dev.node.root, 'production', { namespace: 'production' });
  for (const chart of [dev, production]) {
    deployment(chart, 'web', { args: [`--host=${config(chart, 'settings', { HOST: chart.namespace }).key('HOST')}`] });
  }

  expect(podOf(production)).toEqual(podOf(dev));
  expect(Preview.of(production).container().argv).toEqual(['--host=production']);
});
