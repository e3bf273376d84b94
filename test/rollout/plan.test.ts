import { RolloutPlan } from 'cdk8s-podconfig';
import { config, deployment, newChart, secret } from '../harness/apps';
import { stamped } from '../harness/cli';
import { configMap, fromKey, LIVE, mounting, workload } from '../harness/manifests';

const [old, edited] = [configMap({ A: 'old', B: 'same' }), configMap({ A: 'new', B: 'same' })];
const byEnv = (options = {}) => workload({ env: [fromKey('A', 'A')] }, {}, options);
const plan = (before: object[], after: object[]) => RolloutPlan.between(before, after).workloads;
const effects = (before: object[], after: object[]) => plan(before, after).map(({ effect }) => effect);

const inInitContainer = mounting();
inInitContainer.spec.template.spec.initContainers = inInitContainer.spec.template.spec.containers.splice(0, 1, {
  name: 'app',
});

test.each<[string, object, string | undefined, string | undefined]>([
  ['env', byEnv(), 'restarts', 'stale'],
  ['a directory', mounting(), 'restarts', 'reloads'],
  ['a live directory', mounting({}, {}, {}, { annotations: LIVE }), 'reloads', 'reloads'],
  ['a subPath', mounting({}, { subPath: 'A' }), 'restarts', 'stale'],
  ['a directory of an init container', inInitContainer, 'restarts', 'stale'],
  ['no way', mounting({}, { subPath: 'B' }), undefined, undefined],
  ['a paused Deployment', byEnv({ spec: { paused: true } }), 'stale', 'stale'],
  [
    'an OnDelete StatefulSet',
    byEnv({ kind: 'StatefulSet', spec: { updateStrategy: { type: 'OnDelete' } } }),
    'stale',
    'stale',
  ],
  ['a DeploymentConfig with no trigger', byEnv({ kind: 'DeploymentConfig', spec: { triggers: [] } }), 'stale', 'stale'],
  ['a workload that opted out', byEnv({ annotations: { 'cdk8s-podconfig/checksums': 'false' } }), 'stale', 'stale'],
  ['a CronJob', byEnv({ kind: 'CronJob' }), 'next-run', 'next-run'],
  ['a Job', byEnv({ kind: 'Job' }), 'stale', 'stale'],
  ['a Pod', mounting({}, {}, {}, { kind: 'Pod' }), 'reloads', 'reloads'],
])('an edit to a key that is read by %s', (_, reader, withChecksums, without) => {
  expect(effects(stamped([old, reader]), stamped([edited, reader]))).toEqual(withChecksums ? [withChecksums] : []);
  expect(effects([old, reader], [edited, reader])).toEqual(without ? [without] : []);
});

test.each([
  ['Deployment', { image: 'new' }, 'restarts'],
  ['ReplicaSet', { image: 'new' }, 'stale'],
  ['CronJob', { image: 'new' }, 'next-run'],
  ['Job', { image: 'new' }, 'rejected'],
  ['Pod', { image: 'new' }, 'restarts'],
  ['Pod', { env: [{ name: 'A' }] }, 'rejected'],
])('a %s whose container gets %j is %s', (kind, container, effect) => {
  expect(plan([workload({}, {}, { kind })], [workload(container, {}, { kind })])).toMatchObject([
    { effect, configChanged: false, specChanged: true },
  ]);
});

test('replicas, labels on a Pod, and empty lists affect nothing', () => {
  expect(plan([workload()], [workload({ env: [] }, {}, { spec: { replicas: 5 } })])).toEqual([]);
  expect(
    plan([workload({}, {}, { kind: 'Pod' })], [workload({}, {}, { kind: 'Pod', annotations: { a: 'b' } })]),
  ).toEqual([]);
});

test('an edit to an immutable object is rejected, whichever key it touches', () => {
  const reader = mounting({}, { subPath: 'B' });
  expect(plan([{ ...old, immutable: true }, reader], [{ ...edited, immutable: true }, reader])).toMatchObject([
    { effect: 'rejected', causes: [expect.stringContaining('ConfigMap/settings is immutable')] },
  ]);
  expect(effects([old, mounting()], [{ ...edited, immutable: true }, mounting()])).toEqual(['reloads']);
});

test('workloads come and go, and are told apart by namespace', () => {
  expect(plan([workload({}, {}, { namespace: 'a' })], [workload({}, {}, { namespace: 'b' })])).toMatchObject([
    { workload: 'Deployment/web', namespace: 'b', effect: 'added' },
    { workload: 'Deployment/web', namespace: 'a', effect: 'removed' },
  ]);
});

test('causes name the object and key, with a diff for a ConfigMap and none for a Secret', () => {
  const app = (values: Record<string, string>, password: string, image: string) => {
    const chart = newChart();
    deployment(
      chart,
      'web',
      { envFrom: [config(chart, 'settings', values), secret(chart, 'db', { password })] },
      { image },
    );
    return chart;
  };
  const result = RolloutPlan.between(
    app({ A: 'one\ntwo\n', GONE: 'x' }, 'first', 'a'),
    app({ A: 'one\n2\n', NEW: 'y' }, 'second', 'b'),
  );

  expect(result.workloads).toMatchObject([{ configChanged: true, specChanged: true }]);
  expect(result.workloads[0].causes).toEqual([
    'config: ConfigMap/settings key "A" changed',
    'config: ConfigMap/settings key "NEW" now reaches the pod',
    'config: Secret/db key "password" changed',
    'config: ConfigMap/settings key "GONE" no longer reaches the pod',
    'pod template: spec.containers[0].image changed',
  ]);
  expect(result.workloads[0].keys.map(({ diff }) => diff)).toEqual([
    '@@ -1,2 +1,2 @@\n one\n-two\n+2',
    '+y',
    undefined,
    '-x',
  ]);
});

test('a new hashed name is config, and only the changed key is a cause', () => {
  const app = (A: string) => {
    const chart = newChart();
    deployment(chart, 'web', { mounts: { '/m': config(chart, 'settings', { A, B: 'same' }, { hashedName: true }) } });
    return chart;
  };
  expect(RolloutPlan.between(app('1'), app('2')).workloads).toMatchObject([
    { effect: 'restarts', specChanged: false, causes: [expect.stringMatching(/key "A" changed/)] },
  ]);
});

test('a first stamping is put down to its annotation', () => {
  expect(plan([old, byEnv()], stamped([old, byEnv()]))).toMatchObject([
    { causes: ['config: annotation checksum/configmap-settings changed'] },
  ]);
});
