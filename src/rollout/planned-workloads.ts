import { valueAt } from '../data/json';
import { findPodKind, PodKind } from '../kubernetes/objects/kinds';
import { labelOf, mayShareNamespace } from '../kubernetes/objects/manifest';
import { readWorkload } from '../kubernetes/objects/workload';
import { ManifestSet } from '../kubernetes/resolve/manifest-set';
import { ResolvedWorkload, resolveWorkload } from '../kubernetes/resolve/resolver';
import { borrowedWorkload } from '../kubernetes/updates/rollouts';

/** The kinds that only a plan knows. To give them checksums unasked would restart their pods on an upgrade. */
const PLANNED_KINDS: readonly PodKind[] = [
  { kind: 'PodTemplate', groups: [''], template: ['template'], onUpdate: 'new-pods' },
  ...['CloneSet', 'StatefulSet', 'DaemonSet'].map((kind): PodKind => ({
    kind,
    groups: ['apps.kruise.io'],
    template: ['spec', 'template'],
    onUpdate: 'rolls',
  })),
];

/**
 * The workloads that have pods. An Argo Rollout with a `workloadRef` runs another workload's template, so it is added
 * with that template, and the lender is left out if it has no replicas of its own.
 */
export function workloadsWithPods({ manifests, workloads, catalog, cluster }: ManifestSet): ResolvedWorkload[] {
  const others = manifests
    .filter(({ group, kind }) => !findPodKind(group, kind, cluster.customKinds))
    .flatMap((manifest) => readWorkload(manifest, PLANNED_KINDS) ?? []);
  const all = [...workloads, ...others.map((workload) => resolveWorkload(workload, catalog, cluster))];
  const lenders = new Set<ResolvedWorkload>();
  const borrowers = manifests.flatMap((manifest) => {
    const borrowed = borrowedWorkload(manifest);
    const lender =
      borrowed &&
      all.find(
        ({ workload }) =>
          labelOf(workload) === labelOf(borrowed) && mayShareNamespace(workload.namespace, borrowed.namespace),
      );
    if (!lender) return [];
    lenders.add(lender);
    const podKind: PodKind = { ...lender.workload.podKind, onUpdate: 'rolls' };
    return [{ ...lender, workload: { ...lender.workload, ...manifest, podKind } }];
  });
  const hasPods = (resolved: ResolvedWorkload): boolean =>
    resolved.workload.kind !== 'PodTemplate' &&
    !(lenders.has(resolved) && valueAt(resolved.workload.json, ['spec', 'replicas']) === 0);
  return [...all.filter(hasPods), ...borrowers];
}
