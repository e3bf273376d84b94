import { valueAt } from '../data/json';
import { labelOf, mayShareNamespace } from '../kubernetes/objects/manifest';
import { ManifestSet } from '../kubernetes/resolve/manifest-set';
import { ResolvedWorkload } from '../kubernetes/resolve/resolver';
import { borrowedWorkload } from '../kubernetes/updates/rollouts';

/**
 * The workloads that have pods. An Argo Rollout with a `workloadRef` runs another workload's template, so it is added
 * with that template, and the lender is left out if it has no replicas of its own.
 */
export function workloadsWithPods({ manifests, workloads }: ManifestSet): ResolvedWorkload[] {
  const lenders = new Set<ResolvedWorkload>();
  const borrowers = manifests.flatMap((manifest) => {
    const borrowed = borrowedWorkload(manifest);
    const lender =
      borrowed &&
      workloads.find(
        ({ workload }) =>
          labelOf(workload) === labelOf(borrowed) && mayShareNamespace(workload.namespace, borrowed.namespace),
      );
    if (!lender) return [];
    lenders.add(lender);
    return [{ ...lender, workload: { ...lender.workload, ...manifest } }];
  });
  const isIdleLender = (resolved: ResolvedWorkload): boolean =>
    lenders.has(resolved) && valueAt(resolved.workload.json, ['spec', 'replicas']) === 0;
  return [...workloads.filter((resolved) => !isIdleLender(resolved)), ...borrowers];
}
