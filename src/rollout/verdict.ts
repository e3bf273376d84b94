import { whatIsGone } from './breakage';
import { Watcher } from './delegation';
import { ReadChange } from './key-changes';
import { refusalOf } from './refusals';
import { TemplateChanges } from './template-changes';
import { FieldPath, formatPath } from '../data/json';
import { labelOf } from '../kubernetes/objects/manifest';
import { distinctReferences } from '../kubernetes/objects/workload';
import { toolThatForces, whyMadeAnew } from '../kubernetes/other-tools/deploy-tools';
import { Read, ResolvedWorkload } from '../kubernetes/resolve/resolver';
import { heldBackPods, namedRevision, rolloutBlocker, whyNoPodRuns } from '../kubernetes/updates/rollouts';
import { refusedFields, restartedContainers } from '../kubernetes/updates/updates';
import { listSome, quote, quoteSome } from '../text/printable';

/** What applying a change does to a workload. */
export enum RolloutEffect {
  /** Its pod template changed, and its pods are replaced. */
  RESTARTS = 'restarts',

  /** Only files in a directory mount changed, and the kubelet updates them in place. */
  RELOADS = 'reloads',

  /** What it reads changed, and nothing will restart it. */
  STALE = 'stale',

  /** No pod is left running with the old config, and the next one sees the change, as for a CronJob or a hook. */
  NEXT_RUN = 'next-run',

  /** The API server will refuse the change to it, or to an object that it reads. */
  REJECTED = 'rejected',

  /** An object or a key that it requires is gone, so new pods cannot start, or a volume stops updating. */
  BROKEN = 'broken',

  /** It is new. */
  ADDED = 'added',

  /** It is gone. */
  REMOVED = 'removed',

  /** Another tool, such as Reloader or Flagger, decides whether and when its pods are replaced. */
  DELEGATED = 'delegated',
}

export interface Verdict {
  readonly effect: RolloutEffect;
  readonly reasons?: readonly string[];
}

/** Two versions of one workload, and how they differ. */
interface Comparison {
  readonly before: ResolvedWorkload;
  readonly after: ResolvedWorkload;
  readonly fields: TemplateChanges;
  readonly keys: readonly ReadChange[];
  readonly watchers: readonly Watcher[];
  /** The tool that decides what a new pod template does, and the mark that shows it. */
  readonly rolloutOwner?: string;
}

/** The effect on a workload that is on both sides. Returns undefined if there is none. The worst effect wins. */
export function judgeWorkload(comparison: Comparison): Verdict | undefined {
  const { before, after, fields } = comparison;
  const changed = [...fields.config, ...fields.other];
  const refused = refusedFields(before.workload, after.workload, changed, after.version);
  // A forced Pod keeps running until a change to it is refused. A Job has nothing left running to go stale.
  const forcedBy = (refused.length > 0 || after.workload.kind === 'Job') && toolThatForces(after.workload);
  const recreation =
    whyMadeAnew(before.workload, after.workload) ??
    (forcedBy && `${forcedBy} deletes and recreates it when it cannot be updated`);

  const refusals = [
    ...(refused.length > 0 && !recreation
      ? [
          `a ${after.workload.kind} that exists cannot change ${listPaths(refused)}: delete it first, or give it a new name`,
        ]
      : []),
    ...otherRefusals(comparison, changed),
  ];
  if (refusals.length > 0) return { effect: RolloutEffect.REJECTED, reasons: [...new Set(refusals)] };

  const gone = whatIsGone(before, after);
  if (gone.length > 0) {
    return {
      effect: RolloutEffect.BROKEN,
      reasons: gone.map(
        (what) => `${what} is gone, and its pods require it: restore it, or declare the object as external`,
      ),
    };
  }

  const runsOnce = ['frozen', 'pod'].includes(after.workload.podKind.onUpdate);
  if (recreation && (refused.length > 0 || (runsOnce && changed.length + comparison.keys.length > 0))) {
    return { effect: runsOnce ? RolloutEffect.NEXT_RUN : RolloutEffect.RESTARTS, reasons: [recreation] };
  }
  return effectOnRunningPods(comparison, changed);
}

export function listPaths(paths: readonly FieldPath[]): string {
  return listSome(paths, 4, formatPath);
}

function* otherRefusals({ before, after }: Comparison, changed: readonly FieldPath[]): Generator<string> {
  const revision = namedRevision(after.workload);
  if (revision && revision === namedRevision(before.workload) && changed.length > 0) {
    yield `Knative refuses a change to the named revision ${quote(revision)}: remove its name, or give it a new one`;
  }
  for (const ref of distinctReferences(after.workload)) {
    const refusal = refusalOf(before.objectOf(ref), after.objectOf(ref));
    if (refusal) yield `${labelOf(ref)} ${refusal}: give it a new name, as hashedName does`;
  }
}

function effectOnRunningPods(comparison: Comparison, changed: readonly FieldPath[]): Verdict | undefined {
  const {
    before,
    after: { workload },
    keys,
    watchers,
    rolloutOwner,
  } = comparison;
  const { onUpdate } = workload.podKind;
  const restarted = onUpdate === 'pod' ? restartedContainers(workload, changed) : [];
  const templateChanged = (onUpdate === 'pod' ? restarted : changed).length > 0;
  const watching = [...new Set(watchers.map(({ reason }) => reason))];
  if (rolloutOwner && (templateChanged || watching.length > 0)) {
    return { effect: RolloutEffect.DELEGATED, reasons: templateChanged ? [rolloutOwner] : watching };
  }

  const idle = whyNoPodRuns(before.workload, workload);
  const blocker = rolloutBlocker(workload);
  // A tool that watches config restarts pods by editing their template, which does nothing where no edit would.
  if (watching.length > 0 && !templateChanged && !idle && !blocker) {
    return { effect: RolloutEffect.DELEGATED, reasons: watching };
  }
  if (!templateChanged && keys.length === 0) return undefined;
  if (onUpdate === 'next-run') return { effect: RolloutEffect.NEXT_RUN };
  if (idle) return { effect: RolloutEffect.NEXT_RUN, reasons: [idle] };
  if (restarted.length > 0) return effectOnBarePod(restarted, keys);

  if (templateChanged) {
    if (blocker) return { effect: RolloutEffect.STALE, reasons: [`nothing will restart it: ${blocker}`] };
    const heldBack = heldBackPods(workload.json);
    return {
      effect: RolloutEffect.RESTARTS,
      reasons: heldBack > 0 ? [`pods below ordinal ${heldBack} keep the old template`] : [],
    };
  }
  if (keys.every(({ reads }) => reads.every(followsUpdates))) return { effect: RolloutEffect.RELOADS };
  return {
    effect: RolloutEffect.STALE,
    reasons: [
      'nothing will restart it: it reads this at start (by env, subPath or an init container), and its pod template is the same',
    ],
  };
}

/** A Pod is not replaced: the containers with a new image restart in it, and the others keep what they read at start. */
function effectOnBarePod(restarted: readonly string[], keys: readonly ReadChange[]): Verdict {
  const readers = keys.flatMap(({ reads }) => reads.filter((read) => !followsUpdates(read)));
  const left = [...new Set(readers.flatMap(({ container }) => container?.name ?? []))].filter(
    (name) => !restarted.includes(name),
  );
  if (left.length === 0) return { effect: RolloutEffect.RESTARTS };
  return {
    effect: RolloutEffect.STALE,
    reasons: [
      `nothing will restart container ${quoteSome(left)}: in a Pod, a new image restarts only ${quoteSome(restarted)}`,
    ],
  };
}

function followsUpdates({ via, container }: Read): boolean {
  return (via === 'directory' || via === 'live') && container?.role !== 'init';
}
