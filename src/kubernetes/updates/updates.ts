import { isDeepStrictEqual } from 'node:util';
import { withoutDefaults } from './defaults';
import { FieldPath, formatPath, JsonObject, listAt, objectAt, valueAt } from '../../data/json';
import { ConfigObject, haveSameContent } from '../objects/config-object';
import { Workload } from '../objects/workload';
import { MinorVersion } from '../values/version';

// Which changes to an object that exists already the API server refuses.

type Traits = Pick<ConfigObject, 'type' | 'immutable'>;

const POD_IMAGE = /^spec\.(containers|initContainers)\[\d+\]\.image$/;
const PLACEMENT = /^spec\.(nodeSelector|affinity\.nodeAffinity)\b/;
const SUSPENDED_JOB_MUTABLE = /^metadata\b|^spec\.(tolerations|schedulingGates)\b/;
const RESOURCES = /^spec\.(containers|initContainers)\[\d+\]\.resources\.(limits|requests)\b/;
const SUSPENDED_JOB_RESOURCES_SINCE: MinorVersion = 36;

/**
 * The fields of each kind's `spec` that can never change, with their defaults.
 *
 * @see ValidateDeploymentUpdate, ValidateReplicaSetUpdate, ValidateDaemonSetUpdate and ValidateStatefulSetUpdate in
 * pkg/apis/apps/validation, and ValidateJobSpecUpdate in pkg/apis/batch/validation
 */
const IMMUTABLE_FIELDS: Readonly<Record<string, JsonObject>> = {
  'apps/Deployment': { selector: undefined },
  'apps/ReplicaSet': { selector: undefined },
  'apps/DaemonSet': { selector: undefined },
  'apps/StatefulSet': {
    selector: undefined,
    serviceName: undefined,
    podManagementPolicy: 'OrderedReady',
    volumeClaimTemplates: undefined,
  },
  'batch/Job': {
    selector: undefined,
    completionMode: 'NonIndexed',
    podFailurePolicy: undefined,
    backoffLimitPerIndex: undefined,
    managedBy: undefined,
    successPolicy: undefined,
  },
};

/** The changed fields that the API server refuses to update. `changed` are those of the pod template. */
export function refusedFields(
  before: Workload,
  after: Workload,
  changed: readonly FieldPath[],
  version: MinorVersion,
): FieldPath[] {
  const isMutable = (path: FieldPath): boolean => {
    const field = formatPath(path);
    if (before.podKind.onUpdate === 'pod') return isMutableInPod(field, before.json, after.json);
    return before.podKind.onUpdate !== 'frozen' || isMutableInJob(field, before, version);
  };
  return [...changedImmutableFields(before, after), ...changed.filter((path) => !isMutable(path))];
}

/**
 * The names of a bare Pod's containers that restart. Of the changes that it accepts, only a new image restarts one, and
 * an init container that has finished does not run again.
 *
 * @see computePodActions and computeInitContainerActions in pkg/kubelet/kuberuntime
 */
export function restartedContainers({ pod }: Workload, changed: readonly FieldPath[]): string[] {
  const fields = changed.map(formatPath);
  return pod.containers
    .filter(({ role, at }) => role !== 'init' && fields.includes(formatPath([...at.path, 'image'])))
    .map(({ name }) => name);
}

/**
 * Why the API server refuses to turn one version of a ConfigMap or Secret into another, if it does.
 *
 * @see ValidateConfigMapUpdate and ValidateSecretUpdate in pkg/apis/core/validation/validation.go
 */
export function objectUpdateFault(before: Traits, after: Traits, isUnchanged: () => boolean): string | undefined {
  if (before.type !== after.type) return 'cannot change its type';
  if (!before.immutable) return undefined;
  if (!after.immutable) return 'is immutable and must stay so';
  return isUnchanged() ? undefined : 'is immutable and its content changed';
}

/** To the API server, a key that moves between a ConfigMap's `data` and `binaryData` has changed. */
export function isStoredAlike(before: ConfigObject, after: ConfigObject): boolean {
  return (
    haveSameContent(before, after) &&
    (before.kind === 'Secret' ||
      [...before.entries.values()].every(({ key, field }) => field === after.entries.get(key)?.field))
  );
}

function changedImmutableFields(before: Workload, after: Workload): FieldPath[] {
  const stored = ({ json }: Workload, field: string, usual: unknown): unknown => {
    const value = valueAt(json, ['spec', field]) ?? usual;
    // The API server fills in the type and the status of a claim.
    const claims =
      field === 'volumeClaimTemplates' &&
      listAt(value, []).map((claim) => ({ metadata: valueAt(claim, ['metadata']), spec: valueAt(claim, ['spec']) }));
    return withoutDefaults(claims || value, true, `.${field}`);
  };
  const changed = Object.entries(IMMUTABLE_FIELDS[`${after.group}/${after.kind}`] ?? {})
    .filter(([field, usual]) => !isDeepStrictEqual(stored(before, field, usual), stored(after, field, usual)))
    .map(([field]) => ['spec', field]);
  return after.podKind.onUpdate === 'frozen' && refusesCompletions(before, after)
    ? [...changed, ['spec', 'completions']]
    : changed;
}

/** @see validateCompletions in pkg/apis/batch/validation/validation.go, and SetDefaults_Job in pkg/apis/batch/v1 */
function refusesCompletions(before: Workload, after: Workload): boolean {
  const [was, is] = [before, after].map(({ json }) => objectAt(json, ['spec']));
  const old = was.completions ?? (was.parallelism === undefined ? 1 : undefined);
  // Apply leaves a field alone that neither version of the manifest names.
  const current =
    is.completions ??
    (was.completions === undefined
      ? old
      : is.parallelism === undefined && was.parallelism !== undefined
        ? 1
        : undefined);
  return old !== current && !(is.completionMode === 'Indexed' && current === (is.parallelism ?? 1));
}

/** @see validatePodTemplateUpdate in pkg/apis/batch/validation/validation.go */
function isMutableInJob(field: string, { json }: Workload, version: MinorVersion): boolean {
  if (valueAt(json, ['spec', 'suspend']) !== true) return false;
  return (
    SUSPENDED_JOB_MUTABLE.test(field) ||
    PLACEMENT.test(field) ||
    (version >= SUSPENDED_JOB_RESOURCES_SINCE && RESOURCES.test(field))
  );
}

/** @see ValidatePodUpdate in pkg/apis/core/validation/validation.go */
function isMutableInPod(field: string, before: JsonObject, after: JsonObject): boolean {
  const [was, is] = [before, after].map((json) => objectAt(json, ['spec']));
  const isSubset = (part: readonly unknown[], whole: readonly unknown[]): boolean =>
    part.every((item) => whole.some((other) => isDeepStrictEqual(item, other)));
  const tolerationsOf = (spec: JsonObject): unknown[] =>
    listAt(spec, ['tolerations']).map((item) => ({ ...objectAt(item, []), tolerationSeconds: undefined }));
  const gatesOf = (spec: JsonObject): readonly unknown[] => listAt(spec, ['schedulingGates']);

  if (field.startsWith('metadata') || POD_IMAGE.test(field)) return true;
  if (field.startsWith('spec.tolerations')) return isSubset(tolerationsOf(was), tolerationsOf(is));
  if (field.startsWith('spec.schedulingGates')) return isSubset(gatesOf(is), gatesOf(was));
  if (field === 'spec.activeDeadlineSeconds') {
    return Number(is.activeDeadlineSeconds) <= Number(was.activeDeadlineSeconds ?? Infinity);
  }
  // While it is gated, a pod's placement may be narrowed.
  const selectorsOf = (spec: JsonObject): unknown[] => Object.entries(objectAt(spec, ['nodeSelector']));
  return PLACEMENT.test(field) && gatesOf(was).length > 0 && isSubset(selectorsOf(was), selectorsOf(is));
}
