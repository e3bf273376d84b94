import { ConfigObject, haveSameContent } from './config-object';
import { FieldPath, formatPath, listAt, valueAt } from './json';
import { Workload } from './workload';

// What the API server and the controllers do with a change to an object that exists already.

const POD_IMAGE = /^spec\.(containers|initContainers)\[\d+\]\.image$/;
const POD_MUTABLE = /^metadata\b|^spec\.(activeDeadlineSeconds|tolerations|schedulingGates)\b/;
const SUSPENDED_JOB_MUTABLE = /^metadata\b|^spec\.(nodeSelector|affinity\.nodeAffinity|tolerations|schedulingGates)\b/;

/** The changed fields of a pod template that the API server refuses to update. */
export function refusedFields(before: Workload, changed: readonly FieldPath[]): FieldPath[] {
  const outside = (...allowed: RegExp[]): FieldPath[] =>
    changed.filter((path) => !allowed.some((pattern) => pattern.test(formatPath(path))));
  switch (before.podKind.onUpdate) {
    case 'pod':
      return outside(POD_MUTABLE, POD_IMAGE);
    case 'frozen':
      return valueAt(before.json, ['spec', 'suspend']) === true ? outside(SUSPENDED_JOB_MUTABLE) : outside();
    default:
      return [];
  }
}

/** Of the changes that a bare Pod accepts, only a new image restarts a container. */
export function restartsBarePod(changed: FieldPath): boolean {
  return POD_IMAGE.test(formatPath(changed));
}

/** Why a new pod template replaces no running pod, if it does not. */
export function rolloutBlocker({ json, kind, podKind }: Workload): string | undefined {
  const spec = (...path: string[]): unknown => valueAt(json, ['spec', ...path]);
  if (podKind.onUpdate === 'new-pods') return `a ${kind} does not replace running pods`;
  if (podKind.onUpdate === 'frozen') return 'the Job has not started';
  if (spec('paused') === true) return 'it is paused';
  if (spec('updateStrategy', 'type') === 'OnDelete') return 'its update strategy is OnDelete';
  if (heldBackPods(json) >= Math.max(1, Number(spec('replicas') ?? 1))) return 'its partition holds back every pod';

  const triggersOnChange = listAt(json, ['spec', 'triggers']).some(
    (item) => valueAt(item, ['type']) === 'ConfigChange',
  );
  return kind === 'DeploymentConfig' && spec('triggers') && !triggersOnChange
    ? 'it has no ConfigChange trigger'
    : undefined;
}

/** The number of a StatefulSet's pods that keep the old template. */
export function heldBackPods(json: unknown): number {
  return Number(valueAt(json, ['spec', 'updateStrategy', 'rollingUpdate', 'partition']) ?? 0);
}

/** Why the API server refuses to turn one version of a ConfigMap or Secret into another, if it does. */
export function objectUpdateFault(before: ConfigObject, after: ConfigObject): string | undefined {
  if (before.type !== after.type) return 'cannot change its type';
  if (!before.immutable) return undefined;
  if (!after.immutable) return 'is immutable and must stay so';
  const unchanged =
    haveSameContent(before, after) &&
    (before.kind === 'Secret' ||
      [...before.entries.values()].every(({ key, field }) => field === after.entries.get(key)?.field));
  return unchanged ? undefined : 'is immutable and its content changed';
}
