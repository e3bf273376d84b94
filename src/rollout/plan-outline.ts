// A plan lists changes by workload. A reviewer wants each change once, with all that it reaches.

import { ANY_KEY, KeyChange, maskedDiffOf } from './key-changes';
import { ObjectChange, ObjectEffect } from './object-changes';
import { Plan, WorkloadChange } from './plan';
import { RolloutEffect } from './verdict';
import { withoutHash } from '../kubernetes/objects/hashed-names';
import { mayShareNamespace } from '../kubernetes/objects/manifest';
import { counted, formatCount } from '../text/amounts';
import { shownLines } from '../text/diffs';
import { cached, groupBy } from '../text/groups';
import { Style } from '../text/paint';
import { quote } from '../text/printable';

export type Effect = `${RolloutEffect | ObjectEffect}`;

/** The worst first. Red marks what a reviewer must not miss. */
export const EFFECT_STYLES: Record<Effect, Style> = {
  rejected: 'red',
  broken: 'red',
  stale: 'red',
  removed: 'magenta',
  unread: 'magenta',
  delegated: 'magenta',
  restarts: 'yellow',
  reloads: 'cyan',
  'next-run': 'cyan',
  added: 'green',
  changed: 'dim',
};
const WORST_FIRST = Object.keys(EFFECT_STYLES);

/** The causes that tell what changed. The others explain the effect. */
const NAMES_A_CHANGE = /^(config|pod template): /;

/** The causes of a key that say more than the change of its object does. */
const SAYS_MORE = / may change, because | \(mirrored from /;

/** A workload or a config object that is affected. */
export interface Subject {
  /** `Kind/name` or `namespace/Kind/name`, as `--ignore` takes it. */
  readonly name: string;
  readonly isWorkload: boolean;
  readonly effect: Effect;
  readonly reasons: readonly string[];
}

export interface Change {
  readonly title: string;
  /** The lines to show, if any. */
  readonly diff: readonly string[];
}

/** Changes that reach the same subjects. It has no changes if its subjects come, go or change as a whole. */
export interface Section {
  readonly subjects: readonly Subject[];
  readonly changes: readonly Change[];
}

/** One change, as one object or one workload has it. */
interface Sighting {
  readonly title: string;
  readonly subjects: Subject[];
  key?: KeyChange;
}

export function rankOf({ effect }: Pick<Subject, 'effect'>): number {
  return WORST_FIRST.indexOf(effect);
}

/** The sections of a plan, and the subjects of each, the worst effect first. */
export function outline(plan: Plan): Section[] {
  const [objects, workloads] = [plan.objects.map(objectSubject), plan.workloads.map(workloadSubject)];
  const subjects = worstFirst([...workloads, ...objects]);
  const positions = new Map(subjects.map((subject, index) => [subject, index]));

  const sightings = sightingsIn(plan, objects, workloads);
  const changes = [...groupBy(sightings, ({ title, key }) => `${title}\n${key?.diff}`).values()].map((alike) => ({
    sighting: alike[0],
    reach: [...new Set(alike.flatMap((each) => each.subjects.map((subject) => positions.get(subject)!)))].sort(
      (a, b) => a - b,
    ),
  }));
  const sections = [...groupBy(changes, ({ reach }) => reach.join()).values()].map((together) => ({
    subjects: together[0].reach.map((position) => subjects[position]),
    changes: together.map(({ sighting: { title, key } }) => ({
      title,
      diff: key?.diff ? shownLines(maskedDiffOf(key)!) : [],
    })),
  }));

  const reached = new Set(sections.flatMap((section) => section.subjects));
  const others = groupBy(
    subjects.filter((subject) => !reached.has(subject)),
    ({ effect }) => effect,
  );
  const all = [...sections, ...[...others.values()].map((alike) => ({ subjects: alike, changes: [] }))];

  // A subject's reasons explain its effect as a whole, so they are given once. Each section gets subjects of its own.
  const explained = new Set<Subject>();
  const once = (subject: Subject): Subject => {
    const reasons = explained.has(subject) ? [] : subject.reasons;
    explained.add(subject);
    return { ...subject, reasons };
  };
  return all
    .sort((a, b) => rankOf(a.subjects[0]) - rankOf(b.subjects[0]))
    .map((section) => ({ ...section, subjects: section.subjects.map(once) }));
}

/** Subjects with the same effect for the same reasons share a row. */
export function rowsOf(subjects: readonly Subject[]): Subject[][] {
  return [...groupBy(subjects, ({ effect, reasons }) => [effect, ...reasons].join('\n')).values()];
}

/** `3 workloads: 1 stale, 2 restarts`. */
export function tally(items: readonly Pick<Subject, 'effect'>[], noun: string): string {
  const amounts = [...groupBy(worstFirst(items), ({ effect }) => effect)].map(
    ([effect, alike]) => `${formatCount(alike.length)} ${effect}`,
  );
  return `${counted(items.length, noun)}: ${amounts.join(', ')}`;
}

/** The first lines of a plan. */
export function summaryOf({ workloads, objects }: Plan, isInDoubt: boolean): string[] {
  const ifNoWorkload =
    objects.length > 0
      ? 'No pod spec shows an effect of the changes below. Something else may read these objects.'
      : isInDoubt
        ? 'No effect was found.'
        : 'No workload is affected.';
  return [
    workloads.length > 0 ? tally(workloads, 'workload') : ifNoWorkload,
    ...(objects.length > 0 ? [tally(objects, 'config object')] : []),
    ...(isInDoubt ? ['This plan may be incomplete: see the warnings.'] : []),
  ];
}

function sightingsIn(plan: Plan, objects: readonly Subject[], workloads: readonly Subject[]): Sighting[] {
  const idOf = ({ resource, key, type }: KeyChange): string => `${withoutHash(resource)} ${type} ${key}`;
  const edits = new Map<string, { namespace?: string; sighting: Sighting }[]>();
  const inObjects = plan.objects.flatMap(({ keys, namespace }, index) =>
    keys.map((key) => {
      const title = key.key === ANY_KEY ? 'any key may change' : `key ${quote(key.key)} ${key.type}`;
      const sighting = { title, key, subjects: [objects[index]] };
      cached(edits, idOf(key), () => []).push({ namespace, sighting });
      return sighting;
    }),
  );

  const inWorkloads: Sighting[] = [];
  plan.workloads.forEach(({ keys, causes, namespace }, index) => {
    // A workload's first causes stand for its keys, in the same order.
    causes.forEach((title, position) => {
      const key: KeyChange | undefined = keys[position];
      const edit = (key && !SAYS_MORE.test(title) ? edits.get(idOf(key)) : [])?.find(
        (each) => mayShareNamespace(each.namespace, namespace) && (each.sighting.key!.diff ?? key.diff) === key.diff,
      );
      if (edit) {
        edit.sighting.subjects.push(workloads[index]);
        // An object that comes or goes as a whole has no diffs of its own.
        edit.sighting.key = key;
      } else if (NAMES_A_CHANGE.test(title)) {
        inWorkloads.push({ title, key, subjects: [workloads[index]] });
      }
    });
  });
  return [...inObjects, ...inWorkloads];
}

function workloadSubject({ workload, namespace, effect, causes }: WorkloadChange): Subject {
  const reasons = causes.filter((cause) => !NAMES_A_CHANGE.test(cause));
  return { name: namespace ? `${namespace}/${workload}` : workload, isWorkload: true, effect, reasons };
}

function objectSubject({ resource, namespace, effect, causes }: ObjectChange): Subject {
  return { name: namespace ? `${namespace}/${resource}` : resource, isWorkload: false, effect, reasons: causes };
}

function worstFirst<T extends Pick<Subject, 'effect'>>(items: readonly T[]): T[] {
  return [...items].sort((a, b) => rankOf(a) - rankOf(b));
}
