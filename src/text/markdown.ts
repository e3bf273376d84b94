// Whatever comes from manifests goes inside code, where it cannot link, mention or render.

import { clipped, printable } from './printable';

/** GitHub refuses a comment of more than 65,536 characters. The rest is left for a line that the user adds. */
const MAX_COMMENT_SIZE = 64_000;

export function codeSpan(text: string, most?: number): string {
  const shown = printable(clipped(text, most));
  const ticks = backticksAround(shown, 1);
  const padding = ticks.length > 1 ? ' ' : '';
  return ticks + padding + shown + padding + ticks;
}

/** A diff that shows only its title until it is clicked. */
export function foldedDiff(title: string, lines: readonly string[]): string {
  const summary = printable(clipped(title)).replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
  const fence = backticksAround(lines.join('\n'), 3);
  return [
    `<details><summary><code>${summary}</code></summary>`,
    '',
    `${fence}diff`,
    ...lines,
    fence,
    '',
    '</details>',
  ].join('\n');
}

/**
 * The fullest text that fits into a pull-request comment.
 *
 * @param pieces all that could be shown, the most important first
 * @param render gives the text that shows only some of them
 */
export function fitIntoComment<T>(pieces: readonly T[], render: (kept: ReadonlySet<T>) => string): string {
  const withFirst = (count: number): string => render(new Set(pieces.slice(0, count)));
  const whole = withFirst(pieces.length);
  if (sizeOf(whole) <= MAX_COMMENT_SIZE) return whole;

  let [fits, tooMany] = [0, pieces.length];
  while (tooMany - fits > 1) {
    const middle = (fits + tooMany) >> 1;
    if (sizeOf(withFirst(middle)) <= MAX_COMMENT_SIZE) fits = middle;
    else tooMany = middle;
  }
  return withFirst(fits);
}

/** Counts bytes, which are never fewer than characters, and the escapes that the command line adds for CI runners. */
function sizeOf(text: string): number {
  return Buffer.byteLength(text) + 5 * (text.match(/::|##(?=(?:vso)?\[)/g)?.length ?? 0);
}

function backticksAround(text: string, atLeast: number): string {
  return '`'.repeat((text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length + 1), atLeast));
}
