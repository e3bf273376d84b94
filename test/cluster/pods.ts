import { until, useCluster } from './cluster';
import { FIXTURES } from './generate';

const BATCH = 100;
// A busy kubelet reports these, and then tries again.
const TRANSIENT = /failed to sync|not registered|not yet been read|timed out|Timeout|deadline exceeded/;

/** Creates the pods, and gives for each why the API server or the kubelet refused it, or undefined if it runs. */
export async function runPods(cluster: ReturnType<typeof useCluster>, pods: any[]) {
  const outcomes = [];
  for (let start = 0; start < pods.length; start += BATCH) {
    const [namespace, batch] = [`batch-${start}`, pods.slice(start, start + BATCH)];
    await cluster.addNamespace(namespace, FIXTURES);
    const refusals = await Promise.all(batch.map((pod) => cluster.create(pod, namespace)));
    const failures = new Map<string, string>();

    await until(async () => {
      const events = await cluster.list('v1', 'Event', namespace);
      for (const { reason, message, involvedObject } of events) {
        if (reason === 'FailedMount' && !TRANSIENT.test(message)) failures.set(involvedObject.name, message);
      }
      return (await cluster.list('v1', 'Pod', namespace)).flatMap(({ metadata: { name }, status }) => {
        const containers = [...(status.initContainerStatuses ?? []), ...(status.containerStatuses ?? [])];
        const stuck = containers.find(
          ({ state }) => /Error$/.test(state.waiting?.reason) && !TRANSIENT.test(state.waiting.message),
        );
        if (stuck) failures.set(name, stuck.state.waiting.message);
        const runs = containers.length > 0 && containers.every(({ state }) => !state.waiting);
        // A later refresh of a volume may fail too, but by then the containers were set up.
        if (runs) failures.delete(name);
        return runs || failures.has(name) ? [] : [{ name, status }];
      });
    });

    const handed = await cluster.handed(namespace);
    await cluster.deletePods(namespace);
    outcomes.push(
      ...batch.map((pod, index) => ({
        pod,
        namespace,
        refusal: refusals[index] ?? failures.get(pod.metadata.name),
        handed: handed.filter((container) => container.pod === pod.metadata.name),
      })),
    );
  }
  return outcomes;
}
