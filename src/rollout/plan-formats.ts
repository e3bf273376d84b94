import { KeyChange } from './key-changes';
import { ObjectChange } from './object-changes';
import { Plan } from './plan';
import { qualifiedLabel } from '../kubernetes/objects/manifest';
import { counted } from '../text/amounts';
import { cached, groupBy } from '../text/groups';
import { Paint, plain } from '../text/paint';
import { printable, quote, quoteSome } from '../text/printable';

const NOTHING = 'No workload is affected.';
const NOTHING_KNOWN = 'No pod spec shows an effect of the changes below. Something else may read these objects.';
const MAX_DIFF_LINES = 60;
const MAX_LINE_LENGTH = 400;
const EFFECT_STYLES = {
  restarts: 'yellow',
  reloads: 'cyan',
  stale: 'red',
  'next-run': 'cyan',
  rejected: 'red',
  broken: 'red',
  changed: 'yellow',
  unread: 'magenta',
  added: 'green',
  removed: 'magenta',
} as const;

/** A workload or an object, as both formats list it. */
interface Row {
  readonly effect: keyof typeof EFFECT_STYLES;
  readonly label: string;
  readonly namespace?: string;
  readonly causes: readonly string[];
}

export function planAsText(plan: Plan, paint: Paint = plain): string {
  const asLines = ({ effect, label, namespace, causes }: Row): string[] => [
    `${paint(EFFECT_STYLES[effect], effect.padEnd(8))}  ${paint('bold', printable(qualifiedLabel(label, namespace)))}`,
    ...causes.map((cause) => `          ${printable(cause)}`),
  ];
  const paintDiff = (line: string): string => paint(line[0] === '+' ? 'green' : line[0] === '-' ? 'red' : 'dim', line);
  const diffs = distinctDiffs(plan).map(({ title, lines }) => [
    paint('bold', title),
    ...lines.map((line) => `  ${paintDiff(line)}`),
  ]);
  return joinBlocks([...listings(plan, asLines, []), ...diffs]);
}

/** For a pull-request comment. Whatever comes from the manifests is inside code, where it cannot link, mention or render. */
export function planAsMarkdown(plan: Plan): string {
  const asLines = ({ effect, label, namespace, causes }: Row): string[] => [
    `- **${effect}** ${codeSpan(label)}${namespace ? ` in ${codeSpan(namespace)}` : ''}`,
    ...causes.map((cause) => `  - ${codeSpan(cause)}`),
  ];
  const diffs = distinctDiffs(plan).map(({ title, lines }) => {
    const fence = backticksAround(lines.join('\n'), 3);
    return [codeSpan(title), '', `${fence}diff`, ...lines, fence];
  });
  return joinBlocks([['### Rollout plan'], ...listings(plan, asLines, ['#### ConfigMaps and Secrets', '']), ...diffs]);
}

/** The block of the workloads, then that of the objects. */
function listings(
  { workloads, objects }: Plan,
  asLines: (row: Row) => string[],
  objectsHeading: readonly string[],
): string[][] {
  const workloadLines = workloads.flatMap((change) => asLines({ ...change, label: change.workload }));
  if (objects.length === 0) return [workloads.length > 0 ? workloadLines : [NOTHING]];
  const objectLines = objects.flatMap((change) =>
    asLines({ ...change, label: change.resource, causes: [...keySummary(change), ...change.causes] }),
  );
  return [workloads.length > 0 ? workloadLines : [NOTHING_KNOWN], [...objectsHeading, ...objectLines]];
}

function keySummary({ keys }: ObjectChange): string[] {
  return [...groupBy(keys, ({ type }) => type)].map(
    ([type, ofType]) => `${type}: ${quoteSome(ofType.map(({ key }) => key))}`,
  );
}

function joinBlocks(blocks: readonly (readonly string[])[]): string {
  return `${blocks.map((lines) => lines.join('\n')).join('\n\n')}\n`;
}

/** Each changed key once, however many workloads read it. */
function distinctDiffs({ workloads, objects }: Plan): { title: string; lines: string[] }[] {
  const distinct = new Map<string, { key: KeyChange; title: string }[]>();
  for (const { keys, namespace } of [...objects, ...workloads]) {
    for (const key of keys.filter(({ diff }) => diff)) {
      const shown = cached(distinct, `${key.resource} ${key.key}`, () => []);
      const title = printable(`${qualifiedLabel(key.resource, namespace)}, key ${quote(key.key)}`);
      if (!shown.some((other) => other.key.diff === key.diff)) shown.push({ key, title });
    }
  }
  return [...distinct.values()].flat().map(({ key, title }) => ({ title, lines: diffLines(key) }));
}

function diffLines({ diff = '' }: KeyChange): string[] {
  const lines = diff.split('\n');
  const shown = lines
    .slice(0, MAX_DIFF_LINES)
    .map((line) =>
      (line.length > MAX_LINE_LENGTH ? `${line.slice(0, MAX_LINE_LENGTH)}... (cut)` : line).replace(
        /[^\t]+/g,
        printable,
      ),
    );
  return lines.length > shown.length
    ? [...shown, `... ${counted(lines.length - shown.length, 'more line')}, which the JSON format holds`]
    : shown;
}

function codeSpan(text: string): string {
  const ticks = backticksAround(text, 1);
  const padding = ticks.length > 1 ? ' ' : '';
  return ticks + padding + printable(text) + padding + ticks;
}

function backticksAround(text: string, atLeast: number): string {
  return '`'.repeat((text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length + 1), atLeast));
}
