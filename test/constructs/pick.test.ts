import { Config } from 'cdk8s-podconfig';
import { checksumsOf, config, deployment, newChart, podOf } from '../harness/apps';

function worker(values: object, patterns = ['QUEUE', 'DB_*']) {
  const chart = newChart();
  const settings = config(chart, 'settings', { DB_HOST: 'db', DB_PORT: 5432, QUEUE: 'jobs', THEME: 'dark', ...values });
  deployment(chart, 'web', { env: { ...settings.pick(patterns), WORKERS: 4, DEBUG: false } });
  return chart;
}

test('picked keys, numbers and booleans become variables', () => {
  const fromKey = (key: string) => ({ name: key, valueFrom: { configMapKeyRef: { name: 'settings', key } } });
  expect(podOf(worker({})).containers[0].env).toEqual([
    ...['DB_HOST', 'DB_PORT', 'QUEUE'].map(fromKey),
    { name: 'WORKERS', value: '4' },
    { name: 'DEBUG', value: 'false' },
  ]);
});

test('the pod restarts for those keys alone, whatever the order of the patterns', () => {
  expect(checksumsOf(worker({ THEME: 'light' }))).toEqual(checksumsOf(worker({})));
  expect(checksumsOf(worker({ DB_HOST: 'replica' }))).not.toEqual(checksumsOf(worker({})));
  expect(podOf(worker({}, ['DB_*', 'DB_HOST', 'QUEUE']))).toEqual(podOf(worker({})));
});

test.each<[any, string]>([
  [['REDIS_*'], 'app/settings: the pattern "REDIS_*" matches no key of ConfigMap "settings". Its keys are "DB_HOST", '],
  [['QUEU'], 'has no key "QUEU". Did you mean "QUEUE"'],
  [['!THEME'], 'none of them empty or negated'],
  ['DB_*', 'pick() takes a list'],
])('%j is an error', (patterns, message) => {
  expect(() => worker({}, patterns)).toThrow(message);
});

test('a config with unknown keys can be picked from by name only', () => {
  const existing = Config.existing(newChart(), 'Shared', { name: 'shared' });
  expect(Object.keys(existing.pick(['QUEUE']))).toEqual(['QUEUE']);
  expect(() => existing.pick(['DB_*'])).toThrow('Its keys are not known: list them in "keys"');
});
