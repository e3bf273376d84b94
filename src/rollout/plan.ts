import { Delegation, Watcher } from './delegation';
import { ANY_KEY, KeyChange, KeyChangeType, KeyComparer, ReadChange } from './key-changes';
import { changedPairs, ObjectChange, objectChanges } from './object-changes';
import { workloadsWithPods } from './planned-workloads';
import { sourcedReads } from './sourced-reads';
import { templateChanges } from './template-changes';
import { judgeWorkload, listPaths, RolloutEffect } from './verdict';
import { formatPath } from '../data/json';
import { checksumName } from '../kubernetes/objects/annotations';
import { manifestBehind } from '../kubernetes/objects/config-object';
import { isNamedBy } from '../kubernetes/objects/hashed-names';
import { idOf, labelOf, mayShareNamespace, requireSelector } from '../kubernetes/objects/manifest';
import { ManifestSet } from '../kubernetes/resolve/manifest-set';
import { ResolvedWorkload } from '../kubernetes/resolve/resolver';
import { groupBy } from '../text/groups';
import { quote } from '../text/printable';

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

const KEY_VERBS = { added: 'now reaches the pod', removed: 'no longer reaches the pod', changed: 'changed' };

export interface Plan {
  /** The workloads that are affected, in the order of `after`, then the removed ones. */
  readonly workloads: WorkloadChange[];
  readonly objects: ObjectChange[];
}

/** `ignored` selects the workloads and objects to leave out. A workload that reads such an object is still listed. */
export function planRollout(before: ManifestSet, after: ManifestSet, ignored: readonly string[]): Plan {
  ignored.forEach(requireSelector);
  const comparer = new KeyComparer();
  const [old, current] = [byIdentity(before), byIdentity(after)];
  const seen = new Set<unknown>();
  const pairs = changedPairs(before, after, comparer);
  const edited = pairs.flatMap(({ pair: [was, is], keys }) =>
    was && is && keys.length > 0 ? { object: is, keys: keys.map(({ key }) => key) } : [],
  );
  const delegation = new Delegation(after, edited);

  const workloads = [...new Set([...current.keys(), ...old.keys()])].flatMap((id) => {
    const [was, is] = [old.get(id), current.get(id)];
    const reads = [was ? sourcedReads(was) : [], is ? sourcedReads(is) : []] as const;
    const keys = comparer.compare(...reads);
    const involved = [
      ...keys.flatMap((key) => key.reads),
      ...reads[1].filter(({ object }) => (object.producer && !object.producer.product.recipe) || object.revision),
    ];
    involved.forEach(({ object }) => seen.add(manifestBehind(object)));
    if (was && is) {
      const watchers = delegation.watchersOf(is, keys);
      watchers.forEach(({ changed }) => seen.add(manifestBehind(changed)));
      return compare(was, is, keys, watchers, delegation.whoRollsOut(is)) ?? [];
    }
    return is
      ? whole(is, RolloutEffect.ADDED, 'it is new in the manifests')
      : whole(was!, RolloutEffect.REMOVED, 'it is no longer in the manifests');
  });

  const isWanted = (label: string, namespace: string | undefined): boolean => {
    const [kind, name] = label.split('/');
    return !ignored.some((selector) => isNamedBy(selector, { kind, name, namespace }));
  };
  return {
    workloads: workloads.filter(({ workload, namespace }) => isWanted(workload, namespace)),
    objects: objectChanges(pairs, after, seen).filter(({ resource, namespace }) => isWanted(resource, namespace)),
  };
}

/** If several workloads share a name and have no namespace, the first before is paired with the first after, and so on. */
function byIdentity(set: ManifestSet): Map<string, ResolvedWorkload> {
  const byId = groupBy(workloadsWithPods(set), ({ workload }) => idOf(workload));
  return new Map(
    [...byId].flatMap(([id, namesakes]) => namesakes.map((resolved, index) => [`${id}/${index}`, resolved] as const)),
  );
}

function whole({ workload }: ResolvedWorkload, effect: RolloutEffect, cause: string): WorkloadChange {
  return {
    workload: labelOf(workload),
    namespace: workload.namespace,
    effect,
    causes: [cause],
    configChanged: false,
    specChanged: false,
    keys: [],
  };
}

function compare(
  before: ResolvedWorkload,
  after: ResolvedWorkload,
  keys: readonly ReadChange[],
  watchers: readonly Watcher[],
  rolloutOwner: string | undefined,
): WorkloadChange | undefined {
  const fields = templateChanges(before.workload, after.workload);
  const verdict = judgeWorkload({ before, after, fields, keys, watchers, rolloutOwner });
  if (!verdict) return undefined;

  // A checksum that no key accounts for comes from a revision, a new checksum key, or a first stamping.
  const accounted = new Set(keys.flatMap(({ reads }) => reads.map(({ object }) => checksumName(object))));
  const unexplained = fields.config.filter((path) =>
    path[0] === 'metadata' ? !accounted.has(String(path.at(-1))) : keys.length === 0,
  );
  const labels = verdict.effect === RolloutEffect.DELEGATED ? watchers.map(({ changed }) => labelOf(changed)) : [];
  const watched = [...new Set(labels)].filter((label) => keys.every(({ change }) => change.resource !== label));
  return {
    workload: labelOf(after.workload),
    namespace: after.workload.namespace,
    effect: verdict.effect,
    causes: [
      ...keys.map((key) => describeKeyChange(key, after.workload.namespace)),
      ...watched.map((label) => `config: ${label} changed`),
      ...unexplained.map(
        (path) =>
          `config: ${path[0] === 'metadata' ? `annotation ${path.at(-1)}` : `the hashed name in ${formatPath(path)}`} changed`,
      ),
      ...(fields.other.length > 0 ? [`pod template: ${listPaths(fields.other)} changed`] : []),
      ...(verdict.reasons ?? []),
    ],
    configChanged: keys.length + fields.config.length + watched.length > 0 || verdict.effect === RolloutEffect.BROKEN,
    specChanged: fields.other.length > 0,
    keys: keys.map(({ change }) => change),
  };
}

function describeKeyChange({ change, reads: [{ object }] }: ReadChange, namespace: string | undefined): string {
  const mirrored = mayShareNamespace(object.namespace, namespace)
    ? ''
    : ` (mirrored from namespace ${object.namespace})`;
  const subject = `config: ${change.resource}${mirrored}${change.key === ANY_KEY ? '' : ` key ${quote(change.key)}`}`;
  return object.producer?.product.recipe && change.type === KeyChangeType.CHANGED
    ? `${subject} may change, because ${labelOf(object.producer.manifest)} did`
    : `${subject} ${KEY_VERBS[change.type]}`;
}
