import { FieldPath, listAt, textAt, valueAt } from '../../data/json';
import { Identity, Manifest } from '../objects/manifest';
import { Workload } from '../objects/workload';

// What a controller does with a new pod template that the API server has accepted.

/** Where OpenKruise's CloneSet, StatefulSet and DaemonSet choose to update pods in place. */
const IN_PLACE_FIELDS: readonly FieldPath[] = [
  ['type'],
  ['rollingUpdate', 'podUpdatePolicy'],
  ['rollingUpdate', 'rollingUpdateType'],
];

/**
 * Why a new pod template replaces no running pod, if it does not.
 *
 * @see syncDeployment in pkg/controller/deployment, processReplica and updateStatefulSet in pkg/controller/statefulset,
 * and updateDaemonSet in pkg/controller/daemon
 */
export function rolloutBlocker({ json, kind, podKind }: Workload): string | undefined {
  const spec = (...path: string[]): unknown => valueAt(json, ['spec', ...path]);
  if (podKind.onUpdate === 'new-pods') return `a ${kind} does not replace running pods`;
  if (spec('paused') === true || spec('updateStrategy', 'paused') === true) return 'it is paused';
  if (spec('updateStrategy', 'type') === 'OnDelete') return 'its update strategy is OnDelete';
  if (heldBackPods(json) >= Math.max(1, Number(spec('replicas') ?? 1))) return 'its partition holds back every pod';

  const triggersOnChange = listAt(json, ['spec', 'triggers']).some(
    (item) => valueAt(item, ['type']) === 'ConfigChange',
  );
  return kind === 'DeploymentConfig' && spec('triggers') && !triggersOnChange
    ? 'it has no ConfigChange trigger'
    : undefined;
}

/** Why the workload has no pod now, so that only later ones see a change. */
export function whyNoPodRuns(before: Workload, after: Workload): string | undefined {
  const spec = ({ json }: Workload, field: string): unknown => valueAt(json, ['spec', field]);
  if (after.podKind.onUpdate === 'frozen' && spec(before, 'suspend') === true) {
    return 'the Job was suspended, and starts with the change';
  }
  return spec(after, 'replicas') === 0 ? 'it has no replicas' : undefined;
}

/** The number of a StatefulSet's pods that keep the old template. */
export function heldBackPods(json: unknown): number {
  return Number(valueAt(json, ['spec', 'updateStrategy', 'rollingUpdate', 'partition']) ?? 0);
}

/**
 * The name that a Knative Service gives its revision. A template that keeps this name cannot change.
 *
 * @see VerifyNameChange in https://github.com/knative/serving, pkg/apis/serving/v1/revision_validation.go
 */
export function namedRevision({ group, template }: Workload): string | undefined {
  return group === 'serving.knative.dev' ? textAt(template, ['metadata', 'name']) : undefined;
}

/** Why a new checksum would not restart the pods, and what to do about it. */
export function obstacleToChecksums(workload: Workload): string | undefined {
  if (namedRevision(workload)) {
    return 'Knative refuses any change to a named revision. Remove the name from the template, or change it with every edit';
  }
  return updatesPodsInPlace(workload)
    ? 'OpenKruise only patches the annotations of running pods. Use the update type ReCreate, or give the config a hashedName'
    : undefined;
}

/**
 * The workload whose pod template an Argo Rollout borrows, as `Kind/name`.
 *
 * @see https://github.com/argoproj/argo-rollouts/blob/master/rollout/templateref.go
 */
export function borrowedWorkload({ group, kind, json, namespace }: Manifest): Identity | undefined {
  const name =
    group === 'argoproj.io' && kind === 'Rollout' ? textAt(json, ['spec', 'workloadRef', 'name']) : undefined;
  return name === undefined
    ? undefined
    : { kind: textAt(json, ['spec', 'workloadRef', 'kind']) ?? 'Deployment', name, namespace };
}

/** @see https://openkruise.io/docs/core-concepts/inplace-update */
function updatesPodsInPlace({ group, json }: Workload): boolean {
  return (
    group === 'apps.kruise.io' &&
    IN_PLACE_FIELDS.some((path) => textAt(json, ['spec', 'updateStrategy', ...path])?.startsWith('InPlace'))
  );
}
