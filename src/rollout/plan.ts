import { workloadsWithPods } from './borrowed-templates';
import { KeyChange, KeyComparer, ReadChange } from './key-changes';
import { TemplateChanges, templateChanges } from './template-changes';
import { checksumName } from '../kubernetes/annotations';
import { FieldPath, formatPath } from '../kubernetes/json';
import { idOf, labelOf } from '../kubernetes/manifest';
import { referencesOf } from '../kubernetes/pod';
import { ManifestSet } from '../kubernetes/resolve/manifest-set';
import { Read, ResolvedWorkload } from '../kubernetes/resolve/resolver';
import { heldBackPods, namedRevision, rolloutBlocker, whyNoPodRuns } from '../kubernetes/rollouts';
import { objectUpdateFault, refusedFields, restartsBarePod } from '../kubernetes/updates';
import { Workload } from '../kubernetes/workload';
import { listSome, quote } from '../text/printable';

/** What applying a change does to a workload. */
export enum RolloutEffect {
  /** Its pod template changed, and its pods are replaced. */
  RESTARTS = 'restarts',

  /** Only files in a directory mount changed, and the kubelet updates them in place. */
  RELOADS = 'reloads',

  /** What it reads changed, and nothing will restart it. */
  STALE = 'stale',

  /** No pod is left running with the old config, and the next one sees the change, as for a CronJob. */
  NEXT_RUN = 'next-run',

  /** The API server will refuse the change to it, or to an object that it reads. */
  REJECTED = 'rejected',

  /** It is new. */
  ADDED = 'added',

  /** It is gone. */
  REMOVED = 'removed',
}

/** The effect of a change on one workload. */
export interface WorkloadChange {
  /** The workload, as `Kind/name`. */
  readonly workload: string;

  /**
   * Its namespace.
   *
   * @default - it has none
   */
  readonly namespace?: string;

  /** What happens to it. */
  readonly effect: RolloutEffect;

  /** Why, in words. They never hold a secret value. */
  readonly causes: string[];

  /** Whether config that it reads is among the causes. */
  readonly configChanged: boolean;

  /** Whether anything but config changed in its pod template. */
  readonly specChanged: boolean;

  /** The keys that differ. */
  readonly keys: KeyChange[];
}

interface Verdict {
  readonly effect: RolloutEffect;
  readonly reasons?: readonly string[];
}

const KEY_VERBS = { added: 'now reaches the pod', removed: 'no longer reaches the pod', changed: 'changed' };

/** The workloads that are affected, in the order of `after`, then the removed ones. */
export function planRollout(before: ManifestSet, after: ManifestSet): WorkloadChange[] {
  const comparer = new KeyComparer();
  const [old, current] = [byIdentity(before), byIdentity(after)];
  const whole = ({ workload }: ResolvedWorkload, effect: RolloutEffect, cause: string): WorkloadChange => ({
    workload: labelOf(workload),
    namespace: workload.namespace,
    effect,
    causes: [cause],
    configChanged: false,
    specChanged: false,
    keys: [],
  });
  return [
    ...[...current].flatMap(([id, resolved]) =>
      old.has(id)
        ? (compare(old.get(id)!, resolved, comparer) ?? [])
        : whole(resolved, RolloutEffect.ADDED, 'it is new in the manifests'),
    ),
    ...[...old].flatMap(([id, resolved]) =>
      current.has(id) ? [] : whole(resolved, RolloutEffect.REMOVED, 'it is no longer in the manifests'),
    ),
  ];
}

/** If several workloads share a name and have no namespace, the first before is paired with the first after, and so on. */
function byIdentity(set: ManifestSet): Map<string, ResolvedWorkload> {
  const identified = new Map<string, ResolvedWorkload>();
  for (const resolved of workloadsWithPods(set)) {
    let id = idOf(resolved.workload);
    while (identified.has(id)) id += '/';
    identified.set(id, resolved);
  }
  return identified;
}

function compare(before: ResolvedWorkload, after: ResolvedWorkload, comparer: KeyComparer): WorkloadChange | undefined {
  const keys = comparer.compare(before, after);
  const fields = templateChanges(before.workload, after.workload);
  const verdict = rejection(before, after, fields) ?? outcome(before.workload, after.workload, fields, keys);
  if (!verdict) return undefined;

  // A checksum that no key accounts for comes from a revision, a new checksum key, or a first stamping.
  const accounted = new Set(keys.flatMap(({ reads }) => reads.map(({ object }) => checksumName(object))));
  const unexplained = fields.config.filter((path) =>
    path[0] === 'metadata' ? !accounted.has(String(path.at(-1))) : keys.length === 0,
  );
  return {
    workload: labelOf(after.workload),
    namespace: after.workload.namespace,
    effect: verdict.effect,
    causes: [
      ...keys.map(({ change }) => `config: ${change.resource} key ${quote(change.key)} ${KEY_VERBS[change.type]}`),
      ...unexplained.map(
        (path) =>
          `config: ${path[0] === 'metadata' ? `annotation ${path.at(-1)}` : `the hashed name in ${formatPath(path)}`} changed`,
      ),
      ...(fields.other.length > 0 ? [`pod template: ${listPaths(fields.other)} changed`] : []),
      ...(verdict.reasons ?? []),
    ],
    configChanged: keys.length + fields.config.length > 0,
    specChanged: fields.other.length > 0,
    keys: keys.map(({ change }) => change),
  };
}

function rejection(before: ResolvedWorkload, after: ResolvedWorkload, fields: TemplateChanges): Verdict | undefined {
  const { pod, kind } = after.workload;
  const reasons = new Set<string>();
  const changed = [...fields.config, ...fields.other];
  const revision = namedRevision(after.workload);
  if (revision && revision === namedRevision(before.workload) && changed.length > 0) {
    reasons.add(
      `Knative refuses a change to the named revision ${quote(revision)}: remove its name, or give it a new one`,
    );
  }
  const refused = refusedFields(before.workload, after.workload, changed, after.version);
  if (refused.length > 0) {
    reasons.add(`a ${kind} that exists cannot change ${listPaths(refused)}: delete it first, or give it a new name`);
  }

  for (const ref of referencesOf(pod)) {
    const [was, is] = [before.objectOf(ref), after.objectOf(ref)];
    const fault = was.presence === 'defined' && is.presence === 'defined' && objectUpdateFault(was, is);
    if (fault) reasons.add(`${labelOf(is)} ${fault}: give it a new name, as hashedName does`);
  }
  return reasons.size > 0 ? { effect: RolloutEffect.REJECTED, reasons: [...reasons] } : undefined;
}

function outcome(
  before: Workload,
  workload: Workload,
  fields: TemplateChanges,
  keys: readonly ReadChange[],
): Verdict | undefined {
  const { onUpdate } = workload.podKind;
  const templateChanged =
    onUpdate === 'pod' ? fields.other.some(restartsBarePod) : fields.config.length + fields.other.length > 0;
  if (!templateChanged && keys.length === 0) return undefined;
  if (onUpdate === 'next-run') return { effect: RolloutEffect.NEXT_RUN };

  const idle = whyNoPodRuns(before, workload);
  if (idle) return { effect: RolloutEffect.NEXT_RUN, reasons: [idle] };

  if (templateChanged) {
    const blocker = rolloutBlocker(workload, [...fields.config, ...fields.other]);
    if (blocker) return { effect: RolloutEffect.STALE, reasons: [`nothing will restart it: ${blocker}`] };
    const heldBack = heldBackPods(workload.json);
    return {
      effect: RolloutEffect.RESTARTS,
      reasons: heldBack > 0 ? [`pods below ordinal ${heldBack} keep the old template`] : [],
    };
  }
  if (keys.every(({ reads }) => reads.every((read) => isDirectoryRead(read) && read.container.role !== 'init'))) {
    return { effect: RolloutEffect.RELOADS };
  }
  return {
    effect: RolloutEffect.STALE,
    reasons: [
      'nothing will restart it: it reads this at start (by env, subPath or an init container), and its pod template is the same',
    ],
  };
}

function isDirectoryRead({ via }: Read): boolean {
  return via === 'directory' || via === 'live';
}

function listPaths(paths: readonly FieldPath[]): string {
  return listSome(paths, 4, formatPath);
}
