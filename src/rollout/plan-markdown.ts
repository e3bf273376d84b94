import { Plan } from './plan';
import { Change, EFFECT_STYLES, outline, rankOf, rowsOf, Section, Subject, summaryOf, tally } from './plan-outline';
import { counted, formatCount } from '../text/amounts';
import { codeSpan, fitIntoComment, foldedDiff } from '../text/markdown';

/** When a plan must be cut, diffs of this many characters in all go before the names of workloads that are fine. */
const ROOM_FOR_FIRST_DIFFS = 20_000;
/** So many of a section's changes and config objects are as important as its worst effect. */
const FIRST_FEW = 5;

/** What a cut keeps or drops as a whole: a name in a section, the title of a change, or its diff. */
type Piece = Subject | Change | Change['diff'];

/** For a pull-request comment. `doubts` are the reasons why the plan may be incomplete. */
export function planAsMarkdown(plan: Plan, doubts: readonly string[] = [], notes: readonly string[] = []): string {
  const sections = outline(plan);
  const head = [
    '### Rollout plan',
    ...summaryOf(plan, doubts.length > 0).map((line) => `**${line}**`),
    ...doubts.map((doubt) => `> **Warning:** ${codeSpan(doubt, 1000)}`),
    ...notes.map((note) => `> Note: ${codeSpan(note, 1000)}`),
  ];
  return fitIntoComment(byImportance(sections), (kept) => {
    const shown = sections.filter(({ subjects }) => subjects.some((subject) => kept.has(subject)));
    const blocks = [...head, ...whatWasCut(sections, shown, kept), ...shown.flatMap((each) => blocksOf(each, kept))];
    return `${blocks.join('\n\n')}\n`;
  });
}

function blocksOf({ subjects, changes }: Section, kept: ReadonlySet<Piece>): string[] {
  const [named, titled] = [subjects.filter((each) => kept.has(each)), changes.filter((each) => kept.has(each))];
  const rows = rowsOf(named).flatMap((row) => [
    `- **${row[0].effect}** ${row.map(({ name }) => codeSpan(name)).join(', ')}`,
    ...row[0].reasons.slice(0, 10).map((reason) => `  - ${codeSpan(reason)}`),
    ...(row[0].reasons.length > 10 ? [`  - and ${counted(row[0].reasons.length - 10, 'more reason')}`] : []),
  ]);
  if (named.length < subjects.length) rows.push(`- and ${formatCount(subjects.length - named.length)} more`);
  return [
    '---',
    rows.join('\n'),
    ...titled.map(({ title, diff }) => (kept.has(diff) ? foldedDiff(title, diff) : codeSpan(title))),
    ...(titled.length < changes.length ? [`and ${counted(changes.length - titled.length, 'more change')}`] : []),
  ];
}

function byImportance(sections: readonly Section[]): Piece[] {
  const [alarming, firstDiffs, ordinary, details, otherDiffs] = [0, 100, 200, 300, 400];
  const levelOf = (subject: Subject): number =>
    (EFFECT_STYLES[subject.effect] === 'red' ? alarming : ordinary) + rankOf(subject);
  const pieces: [level: number, piece: Piece][] = [];
  const named = new Set<string>();
  let room = ROOM_FOR_FIRST_DIFFS;

  for (const { subjects, changes } of sections) {
    const worst = levelOf(subjects[0]);
    changes.forEach((change, index) => {
      pieces.push([index < FIRST_FEW ? worst : details, change]);
      const size = change.diff.join('\n').length;
      const isFirst = size <= room;
      if (isFirst) room -= size;
      if (size > 0) pieces.push([isFirst ? firstDiffs : otherDiffs, change.diff]);
    });
    const firstObjects = subjects.filter(({ isWorkload }) => !isWorkload).slice(0, FIRST_FEW);
    pieces.push(...firstObjects.map((object): [number, Piece] => [worst, object]));
    for (const subject of subjects.filter((each) => !firstObjects.includes(each))) {
      pieces.push([named.has(subject.name) ? details : levelOf(subject), subject]);
      named.add(subject.name);
    }
  }
  return pieces.sort(([a], [b]) => a - b).map(([, piece]) => piece);
}

function whatWasCut(sections: readonly Section[], shown: readonly Section[], kept: ReadonlySet<Piece>): string[] {
  const subjects = sections.flatMap((section) => section.subjects);
  const changes = sections.flatMap((section) => section.changes);
  const titled = new Set(shown.flatMap((section) => section.changes.filter((change) => kept.has(change))));
  const bareTitles = [...titled].filter(({ diff }) => diff.length > 0 && !kept.has(diff));
  if (subjects.every((each) => kept.has(each)) && titled.size === changes.length && bareTitles.length === 0) return [];

  const unnamed = new Map(subjects.map((subject) => [subject.name, subject]));
  for (const subject of subjects) if (kept.has(subject)) unnamed.delete(subject.name);
  const workloads = [...unnamed.values()].filter(({ isWorkload }) => isWorkload);
  const objects = [...unnamed.values()].filter(({ isWorkload }) => !isWorkload);
  const losses = [
    workloads.length > 0 && tally(workloads, 'workload'),
    objects.length > 0 && tally(objects, 'config object'),
    titled.size < changes.length && counted(changes.length - titled.size, 'change'),
    bareTitles.length > 0 && counted(bareTitles.length, 'diff'),
  ].filter(Boolean);
  return [
    `> **Cut to fit into a comment,** with the worst effects kept. Not shown: ${losses.join('; ') || 'names that are listed under another change'}. The text and JSON formats list them all.`,
  ];
}
