// Two cases that the generated pods do not reach: a Pod of which only a part restarts, and an env file.

import { RolloutPlan } from 'cdk8s-podconfig';
import { until, useCluster } from './cluster';
import { asYaml, stamped } from '../harness/cli';
import { allOf, configMap, workload } from '../harness/manifests';

const cluster = useCluster();

/** The values of `A` with which each container of the namespace was started, once there were `starts` starts. */
async function startsIn(namespace: string, starts: number) {
  await until(async () => ((await cluster.handed(namespace)).length >= starts ? [] : [namespace]));
  return (await cluster.handed(namespace)).map(({ name, env }) => `${name} ${atob(env.A ?? '')}`.trim()).sort();
}

test('a new image restarts only that container of a Pod, and never an init container that has finished', async () => {
  const [before, after] = ['old', 'new'].map((version) => {
    const initContainers = [
      { name: 'init', image: `init:${version}` },
      { name: 'sidecar', image: `sidecar:${version}`, restartPolicy: 'Always', envFrom: [allOf()] },
    ];
    return [configMap({ A: version }), workload({ envFrom: [allOf()] }, { initContainers }, { kind: 'Pod' })];
  });
  await cluster.addNamespace('images');
  expect(await cluster.apply(asYaml(...before), '--namespace', 'images')).toBe('');
  await startsIn('images', 3);
  expect(await cluster.apply(asYaml(...after), '--namespace', 'images')).toBe('');
  await until(async () => {
    const [{ status }] = await cluster.list('v1', 'Pod', 'images');
    const sidecar = status.initContainerStatuses?.find(({ name }: any) => name === 'sidecar');
    return sidecar?.restartCount === 1 && status.containerStatuses[0].ready ? [] : [status];
  });

  expect(await startsIn('images', 4)).toEqual(['init', 'main old', 'sidecar new', 'sidecar old']);
  expect(RolloutPlan.between(before, after).workloads).toMatchObject([
    { effect: 'stale', causes: expect.arrayContaining([expect.stringMatching(/container "main".* only "sidecar"$/)]) },
  ]);
});

test('a key from envFrom reaches the container if an optional fileKeyRef finds none, so it is in the checksum', async () => {
  const fileKeyRef = { volumeName: 'scratch', path: 'env', key: 'A', optional: true };
  const reader = (kind: string) =>
    workload(
      { envFrom: [allOf()], env: [{ name: 'A', valueFrom: { fileKeyRef } }] },
      {
        volumes: [{ name: 'scratch', emptyDir: {} }],
        initContainers: [{ name: 'init', image: 'app', volumeMounts: [{ name: 'scratch', mountPath: '/scratch' }] }],
      },
      { kind },
    );
  for (const [namespace, file, value] of [
    ['lacks', "B='file'\n", 'config'],
    ['has', "A='file'\n", 'file'],
  ]) {
    await cluster.addNamespace(namespace, [configMap({ A: 'config' }), reader('Pod')]);
    const [{ metadata }] = await cluster.list('v1', 'Pod', namespace);
    await cluster.writeInVolume(metadata.uid, 'scratch', 'env', file);
    expect(await startsIn(namespace, 2)).toEqual(['init', `main ${value}`]);
  }

  const [before, after] = ['old', 'new'].map((A) => stamped([configMap({ A }), reader('Deployment')]));
  expect(RolloutPlan.between(before, after).workloads).toMatchObject([{ effect: 'restarts' }]);
});
