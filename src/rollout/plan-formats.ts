import { KeyChange } from './key-changes';
import { WorkloadChange } from './plan';
import { qualifiedLabel } from '../kubernetes/manifest';
import { counted } from '../text/amounts';
import { Paint, plain } from '../text/paint';
import { printable, quote } from '../text/printable';

const NOTHING = 'No workload is affected.';
const MAX_DIFF_LINES = 60;
const MAX_LINE_LENGTH = 400;
const EFFECT_STYLES = {
  restarts: 'yellow',
  reloads: 'cyan',
  stale: 'red',
  'next-run': 'cyan',
  rejected: 'red',
  added: 'green',
  removed: 'magenta',
} as const;

export function planAsText(changes: readonly WorkloadChange[], paint: Paint = plain): string {
  if (changes.length === 0) return `${NOTHING}\n`;
  const paintDiff = (line: string): string => paint(line[0] === '+' ? 'green' : line[0] === '-' ? 'red' : 'dim', line);
  const workloads = changes.map((change) => [
    `${paint(EFFECT_STYLES[change.effect], change.effect.padEnd(8))}  ${paint('bold', printable(qualifiedLabel(change.workload, change.namespace)))}`,
    ...change.causes.map((cause) => `          ${printable(cause)}`),
  ]);
  const diffs = distinctDiffs(changes).map(({ title, lines }) => [
    '',
    paint('bold', title),
    ...lines.map((line) => `  ${paintDiff(line)}`),
  ]);
  return `${[...workloads, ...diffs].flat().join('\n')}\n`;
}

/** For a pull-request comment. Whatever comes from the manifests is inside code, where it cannot link, mention or render. */
export function planAsMarkdown(changes: readonly WorkloadChange[]): string {
  if (changes.length === 0) return `### Rollout plan\n\n${NOTHING}\n`;
  const workloads = changes.map((change) => [
    `- **${change.effect}** ${codeSpan(change.workload)}${change.namespace ? ` in ${codeSpan(change.namespace)}` : ''}`,
    ...change.causes.map((cause) => `  - ${codeSpan(cause)}`),
  ]);
  const diffs = distinctDiffs(changes).map(({ title, lines }) => {
    const fence = backticksAround(lines.join('\n'), 3);
    return ['', codeSpan(title), '', `${fence}diff`, ...lines, fence];
  });
  return `${['### Rollout plan', '', ...workloads, ...diffs].flat().join('\n')}\n`;
}

/** Each changed key once, however many workloads read it. */
function distinctDiffs(changes: readonly WorkloadChange[]): { title: string; lines: string[] }[] {
  const titled = changes.flatMap(({ keys, namespace }) =>
    keys
      .filter(({ diff }) => diff)
      .map((key) => ({ key, title: printable(`${qualifiedLabel(key.resource, namespace)}, key ${quote(key.key)}`) })),
  );
  const distinct = new Map(titled.map((item) => [`${item.title}\n${item.key.diff}`, item]));
  return [...distinct.values()].map(({ key, title }) => ({ title, lines: diffLines(key) }));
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
