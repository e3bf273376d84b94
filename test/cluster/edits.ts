// Two versions of a small app: two config objects, and two workloads that read them in some way.

import { Random } from '../harness/random';

const keyRef = (key: string, rest = {}) => ({
  env: [{ name: 'X', valueFrom: { configMapKeyRef: { name: 'settings', key, ...rest } } }],
});
const mount = (rest = {}) => ({ volumeMounts: [{ name: 'config', mountPath: '/etc/app', ...rest }] });
const WHOLE = { configMap: { name: 'settings' } };
const TREE = {
  configMap: {
    name: 'settings',
    items: [
      { key: 'A', path: 'conf/a' },
      { key: 'B', path: 'b' },
    ],
  },
};

/** A container's wiring, the volume that it mounts, and the annotations of its workload. */
const READERS: [container: object, volume?: object, annotations?: object][] = [
  [{ envFrom: [{ configMapRef: { name: 'settings' } }] }],
  [{ envFrom: [{ configMapRef: { name: 'settings' } }], env: [{ name: 'A', value: 'mine' }] }],
  [{ envFrom: [{ configMapRef: { name: 'settings' } }, { secretRef: { name: 'db' } }] }],
  [keyRef('A')],
  [keyRef('NEW', { optional: true })],
  [mount(), WHOLE],
  [mount(), WHOLE, { 'cdk8s-podconfig/live-volumes': 'config' }],
  [mount(), TREE, { 'cdk8s-podconfig/live-volumes': 'config' }],
  [mount({ subPath: 'A' }), WHOLE],
  [mount({ subPath: 'conf' }), TREE],
  [mount(), { projected: { sources: [WHOLE, { secret: { name: 'db' } }] } }],
];

type Edit = (app: { settings: any; db: any; workload: any; pod: any; container: any }) => unknown;

const CONFIG_EDITS: Edit[] = [
  ({ settings }) => (settings.data.A = 'edited'),
  ({ settings }) => (settings.data.B = 'edited'),
  ({ settings }) => (settings.data.NEW = 'added'),
  ({ settings }) => delete settings.data.C,
  ({ settings }) => (settings.metadata.labels = { edited: 'yes' }),
  ({ settings }) => (settings.immutable = !settings.immutable),
  ({ db }) => (db.data.B = btoa('edited')),
  ({ db }) => (db.type = 'example.com/other'),
];

const WORKLOAD_EDITS: Edit[] = [
  ({ container }) => (container.image = 'app:2'),
  ({ container }) => (container.resources.limits.cpu = '500m'),
  ({ container }) => (container.resources.limits.cpu = '600m'),
  ({ container }) => (container.resources.limits.memory = '1073741824'),
  ({ container }) =>
    Object.assign(container, { imagePullPolicy: 'IfNotPresent', terminationMessagePolicy: 'File', tty: false }),
  ({ container }) => (container.securityContext = {}),
  ({ container }) => (container.ports = []),
  ({ pod }) => Object.assign(pod, { dnsPolicy: 'ClusterFirst', securityContext: {}, hostNetwork: false }),
  ({ pod }) => pod.volumes.forEach((volume: any) => ((volume.configMap ?? volume.projected).defaultMode = 0o644)),
  ({ pod }) => (pod.tolerations = [{ key: 'a', operator: 'Exists' }]),
  ({ workload: { kind, spec } }) => kind !== 'Pod' && (spec.template.metadata.labels.extra = 'yes'),
  ({ workload: { spec } }) =>
    spec.selector && (spec.selector.matchLabels.extra = spec.template.metadata.labels.extra = 'yes'),
  ({ workload: { kind, spec } }) => kind === 'StatefulSet' && (spec.serviceName = 'other'),
  ({ workload: { kind, spec } }) => kind === 'StatefulSet' && (spec.podManagementPolicy = 'OrderedReady'),
  ({ workload: { kind, spec } }) => kind === 'Job' && (spec.completions = 2),
  ({ workload: { kind, spec } }) => kind === 'Job' && (spec.suspend = false),
];

/** The first edits go through every reader with an edit of each of two keys, so that no seed misses one. */
export function generateEdit({ pick, chance, maybe }: Random, namespace: string, number: number): [any[], any[]] {
  const fixedReader = READERS[number >> 1];
  function workload(name: string) {
    const isFixed = fixedReader && name === 'first';
    const kind = isFixed
      ? 'StatefulSet'
      : pick('Deployment', 'Deployment', 'StatefulSet', 'DaemonSet', 'ReplicaSet', 'Job', 'Pod');
    const [wiring, volume, annotations] = isFixed ? fixedReader : pick(...READERS);
    const pod = {
      containers: [{ name: 'main', image: 'app:1', resources: { limits: { cpu: '0.5', memory: '1Gi' } }, ...wiring }],
      initContainers: maybe([{ name: 'init', image: 'app:1', ...wiring }], 0.15),
      volumes: volume ? [{ name: 'config', ...volume }] : [],
      restartPolicy: kind === 'Job' ? 'Never' : undefined,
      terminationGracePeriodSeconds: 1,
    };
    const template = { metadata: { labels: { app: name } }, spec: pod };
    const selected = { template, selector: { matchLabels: { app: name } } };
    const updateStrategy = maybe({ type: 'OnDelete' }, isFixed ? 0 : 0.15);
    const spec = {
      Deployment: { ...selected, replicas: chance(0.1) ? 0 : 1 },
      StatefulSet: { ...selected, replicas: 1, serviceName: name, updateStrategy },
      DaemonSet: { ...selected, updateStrategy },
      ReplicaSet: { ...selected, replicas: 1 },
      Job: { template, suspend: chance(0.4) },
      Pod: pod,
    }[kind];
    const apiVersion = kind === 'Pod' ? 'v1' : kind === 'Job' ? 'batch/v1' : 'apps/v1';
    return { apiVersion, kind, metadata: { name, namespace, annotations }, spec };
  }

  const text = JSON.stringify([
    {
      apiVersion: 'v1',
      kind: 'ConfigMap',
      metadata: { name: 'settings', namespace },
      data: { A: 'a', B: 'b', C: 'c' },
      immutable: !fixedReader && chance(0.1),
    },
    { apiVersion: 'v1', kind: 'Secret', metadata: { name: 'db', namespace }, data: { B: btoa('secret') } },
    workload('first'),
    workload('second'),
  ]);
  const [settings, db, ...workloads] = JSON.parse(text);
  const [editsConfig, editsWorkloads] = pick([true, false], [true, false], [false, true], [true, true]);
  workloads.forEach((edited: any, index: number) => {
    const pod = edited.spec.template?.spec ?? edited.spec;
    const app = { settings, db, workload: edited, pod, container: pod.containers[0] };
    if (fixedReader) return void (index === 0 && CONFIG_EDITS[number % 2](app));
    if (editsConfig && index === 0) pick(...CONFIG_EDITS, ...CONFIG_EDITS.slice(0, 3))(app);
    if (editsWorkloads) pick(...WORKLOAD_EDITS)(app);
  });
  return [JSON.parse(text), [settings, db, ...workloads]];
}
