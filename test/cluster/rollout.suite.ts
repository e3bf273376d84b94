// A workload gets new pods if and only if the plan says `restarts`, and an update is refused if and only if `rejected`.

import { ObjectEffect, Preview, RolloutEffect, RolloutPlan } from 'cdk8s-podconfig';
import { Handed, kubernetesVersion, until, useCluster } from './cluster';
import { disagreements } from './compare';
import { generateEdit } from './edits';
import { asYaml, stamped } from '../harness/cli';
import { seededRandom } from '../harness/random';

const CONTROLLED = {
  Deployment: 'apps/v1',
  StatefulSet: 'apps/v1',
  DaemonSet: 'apps/v1',
  ReplicaSet: 'apps/v1',
  Job: 'batch/v1',
};
const cluster = useCluster();

/** Waits until every controller has finished its rollout and every pod runs, and returns the pods. */
async function settle(): Promise<any[]> {
  let pods: any[] = [];
  await until(async () => {
    const busy = [];
    for (const [kind, apiVersion] of Object.entries(CONTROLLED)) {
      busy.push(...(await cluster.list(apiVersion, kind)).filter((workload) => !isSettled(kind, workload)));
    }
    pods = await cluster.list('v1', 'Pod');
    const runsItsImage = ({ spec, status }: any) =>
      status.phase === 'Running' && status.containerStatuses[0].image === spec.containers[0].image;
    busy.push(...pods.filter((pod) => pod.metadata.deletionTimestamp || !runsItsImage(pod)));
    return busy.map(({ metadata, status }) => [metadata.namespace, metadata.name, status]);
  }, 1000);
  return pods;
}

function isSettled(kind: string, { metadata, spec, status }: any): boolean {
  if (kind === 'Job') return spec.suspend || status.active > 0;
  if (status.observedGeneration !== metadata.generation) return false;
  if (kind === 'ReplicaSet' || spec.paused || spec.updateStrategy?.type === 'OnDelete') return true;
  if (kind === 'DaemonSet') return status.updatedNumberScheduled === 1 && status.numberReady === 1;
  return [status.replicas, status.updatedReplicas, status.readyReplicas].every(
    (count) => (count ?? 0) === spec.replicas,
  );
}

test('120 edits, applied with kubectl', async () => {
  const random = seededRandom('edits');
  const edits = Array.from({ length: 120 }, (_, index) => {
    const namespace = `edit-${index}`;
    const [before, after] = generateEdit(random, namespace, index).map((side) => (index >= 95 ? side : stamped(side)));
    return { namespace, before, after, plan: RolloutPlan.between(before, after, { kubernetesVersion }) };
  });
  for (const { namespace } of edits) await cluster.addNamespace(namespace);
  expect(await cluster.apply(asYaml(...edits.flatMap(({ before }) => before)))).toBe('');
  await settle();
  const earlier = await Promise.all(edits.map(({ namespace }) => cluster.handed(namespace)));

  const refusals: string[] = [];
  for (const { after } of edits) refusals.push(await cluster.apply(asYaml(...after)));
  const running = new Set((await settle()).map(({ metadata }) => metadata.uid));

  const wrong: string[] = [];
  for (const [index, { namespace, before, after, plan }] of edits.entries()) {
    const names = (effects: string[], changes = plan.workloads) =>
      changes.filter(({ effect }) => effects.includes(effect)).map(({ workload }) => workload.split('/')[1]);
    const workloadOf = ({ pod }: Handed) => pod.split('-')[0];
    const complain = (what: string, planned: string[], real: string[]) => {
      if (`${[...new Set(planned)].sort()}` === `${[...new Set(real)].sort()}`) return;
      wrong.push(
        `${namespace}: ${what}: planned [${planned}], real [${real}]\n${plan.toText()}${JSON.stringify({ before, after })}`,
      );
    };

    // The plan also calls a workload rejected if an object that it reads is, though its own update goes through.
    const refusedObjects = plan.objects
      .filter(({ effect }) => effect === ObjectEffect.REJECTED)
      .map(({ resource }) => resource.split('/')[1]);
    const refusedThemselves = plan.workloads.filter(({ causes }) =>
      causes.some((cause) => cause.includes('that exists cannot change')),
    );
    const refused = [...refusals[index].matchAll(/"(\w+)" is invalid/g)].map(([, name]) => name);
    complain('refused', [...refusedObjects, ...names([RolloutEffect.REJECTED], refusedThemselves)], refused);
    complain('failed', refused.length > 0 ? ['kubectl'] : [], refusals[index] ? ['kubectl'] : []);

    const count = (list: Handed[], { podUid, name }: Handed) =>
      list.filter((other) => other.podUid === podUid && other.name === name).length;
    const handed = await cluster.handed(namespace);
    const started = handed
      .filter((container) => count(handed, container) > count(earlier[index], container))
      .map(workloadOf);
    const open = names([RolloutEffect.REJECTED]).filter((name) => !refused.includes(name));
    // A Job that is resumed gets its first pod, which replaces none.
    const replaced = started.filter(
      (name) => !open.includes(name) && earlier[index].some((container) => workloadOf(container) === name),
    );
    // A Pod is stale, although a container restarts, if another container keeps the old config.
    const partly = plan.workloads.filter(({ causes }) => causes.some((cause) => cause.includes('restarts only')));
    complain('restarted', [...names([RolloutEffect.RESTARTS]), ...names([RolloutEffect.STALE], partly)], replaced);

    // Unless the plan warns of it, each container now has the new config, restarted or not.
    if (refused.length > 0) continue;
    const { containers } = Preview.fromManifests(after, { kubernetesVersion, reveal: true });
    const upToDate = containers.filter(
      ({ workload, init }) => !init && !names([RolloutEffect.STALE]).includes(workload.split('/')[1]),
    );
    await until(async () => {
      const current = (await cluster.handed(namespace)).filter(({ podUid }) => running.has(podUid));
      return upToDate.flatMap((preview) => {
        const versions = current.filter(
          (container) => preview.workload.endsWith(`/${workloadOf(container)}`) && container.name === preview.name,
        );
        const found = versions.map((container) => disagreements(preview, container));
        return found.some(({ length }) => length === 0)
          ? []
          : found.flat().map((line) => `${namespace}/${line}\n${plan.toText()}`);
      });
    });
  }

  expect(wrong).toEqual([]);
  const effects = edits.flatMap(({ plan }) => plan.workloads.map(({ effect }) => effect));
  expect(effects).toEqual(expect.arrayContaining(['restarts', 'reloads', 'stale', 'rejected']));
});
