import { counted } from './amounts';
import { Paint } from './paint';
import { clipped, printable } from './printable';

const MAX_EDITS = 2000;
const MAX_SHOWN_LINES = 60;

/**
 * A unified diff. There is none for binary content, or for a rewrite of more than 2,000 lines.
 *
 * @param mask hides parts of a whole text, and keeps its number of lines. A hunk alone may not show that it is secret.
 */
export function textDiff(
  before: string | undefined,
  after: string | undefined,
  mask = (text: string): string => text,
): string | undefined {
  if (before === undefined || after === undefined || `${before}${after}`.includes('\0')) return undefined;
  const { structuredPatch } = require('diff') as typeof import('diff');
  const patch = structuredPatch('', '', before, after, '', '', { context: 2, maxEditLength: MAX_EDITS });
  const isOneLiner = !`${before}${after}`.includes('\n');
  const [old, current] = [before, after].map((text) => mask(text).split('\n'));
  const lines = patch?.hunks.flatMap(({ oldStart, oldLines, newStart, newLines, lines: unmasked }) => {
    let [inOld, inCurrent] = [oldStart - 1, newStart - 1];
    const shown = unmasked.flatMap((line) => {
      if (line[0] === '\\') return isOneLiner ? [] : line;
      const versions = [...(line[0] === '+' ? [] : [old[inOld++]]), ...(line[0] === '-' ? [] : [current[inCurrent++]])];
      return line[0] + (versions.find((version) => version !== line.slice(1)) ?? line.slice(1));
    });
    return isOneLiner ? shown : [`@@ -${oldStart},${oldLines} +${newStart},${newLines} @@`, ...shown];
  });
  return lines?.join('\n') || undefined;
}

/** The start of a diff, fit for a terminal or a comment. Tabs stay, because they are indentation. */
export function shownLines(diff: string): string[] {
  const lines = diff.split('\n');
  const shown = lines.slice(0, MAX_SHOWN_LINES).map((line) => clipped(line).replace(/[^\t]+/g, printable));
  return lines.length > shown.length
    ? [...shown, `... ${counted(lines.length - shown.length, 'more line')}, which the JSON format holds`]
    : shown;
}

export function paintDiffLine(line: string, paint: Paint): string {
  return paint(line[0] === '+' ? 'green' : line[0] === '-' ? 'red' : 'dim', line);
}
