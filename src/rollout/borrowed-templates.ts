import { valueAt } from '../data/json';
import { PodKind } from '../kubernetes/objects/kinds';
import { labelOf, mayShareNamespace } from '../kubernetes/objects/manifest';
import { readWorkload } from '../kubernetes/objects/workload';
import { ManifestSet } from '../kubernetes/resolve/manifest-set';
import { ResolvedWorkload, resolveWorkload } from '../kubernetes/resolve/resolver';
import { borrowedWorkload } from '../kubernetes/updates/rollouts';

const POD_TEMPLATE: PodKind = { kind: 'PodTemplate', groups: [''], template: ['template'], onUpdate: 'new-pods' };

/**
 * The workloads that have pods. An Argo Rollout with a `workloadRef` runs another workload's template, so it is added
 * with that template, and the lender is left out if it has no replicas of its own.
 */
export function workloadsWithPods({ manifests, workloads, catalog, cluster }: ManifestSet): ResolvedWorkload[] {
  const templates = manifests
    .flatMap((manifest) => (manifest.kind === POD_TEMPLATE.kind && readWorkload(manifest, [POD_TEMPLATE])) || [])
    .map((template) => resolveWorkload(template, catalog, cluster));
  const lenders = new Set<ResolvedWorkload>();
  const borrowers = manifests.flatMap((manifest) => {
    const borrowed = borrowedWorkload(manifest);
    const lender =
      borrowed &&
      [...workloads, ...templates].find(
        ({ workload }) =>
          labelOf(workload) === labelOf(borrowed) && mayShareNamespace(workload.namespace, borrowed.namespace),
      );
    if (!lender) return [];
    lenders.add(lender);
    const podKind: PodKind = { ...lender.workload.podKind, onUpdate: 'rolls' };
    return [{ ...lender, workload: { ...lender.workload, ...manifest, podKind } }];
  });
  const isIdleLender = (resolved: ResolvedWorkload): boolean =>
    lenders.has(resolved) && valueAt(resolved.workload.json, ['spec', 'replicas']) === 0;
  return [...workloads.filter((resolved) => !isIdleLender(resolved)), ...borrowers];
}
