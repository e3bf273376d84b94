import { Assignment } from './assignment';
import { lineEnd, matchAt } from './dotenv-dialect';
import { withoutOldMacLineEnds } from '../../io/text-encoding';

const GAP = /(?:\s+|#[^\n]*)*/y;
const HEAD = /(?:export[^\S\n]+)?([\w.-]+)[^\S\n]*(?:([=:])[^\S\n]*|(?=\n|$))/y;
const ESCAPES: Record<string, string> = {
  a: '\x07',
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
  '\\': '\\',
  $: '$$',
};

/**
 * Reads as Docker Compose does. The values are still to be interpolated.
 *
 * @see https://github.com/compose-spec/compose-go/blob/main/dotenv/parser.go
 */
export function parseComposeEnv(source: string, origin: string): Assignment[] {
  const text = withoutOldMacLineEnds(source).replaceAll('\r\n', '\n');
  const assignments: Assignment[] = [];
  let [position, line] = [0, 1];
  const advanceTo = (end: number): void => {
    for (; position < end; position++) if (text[position] === '\n') line++;
  };

  for (;;) {
    advanceTo(position + matchAt(GAP, text, position)![0].length);
    if (position >= text.length) return assignments;
    // A line that cannot be read may be a piece of a secret, so no message repeats it.
    const [head, name, separator] = matchAt(HEAD, text, position) ?? [];
    const followsQuote = text.slice(text.lastIndexOf('\n', position) + 1, position).trim() !== '';
    if (head === undefined || (followsQuote && !separator)) {
      throw new Error(
        `${origin}:${line}: this is not an assignment. Write KEY=value, start a comment with "#", and put a quoted value wholly in its quotes.`,
      );
    }
    advanceTo(position + head.length);

    const quote = separator && /["']/.exec(text[position] ?? '')?.[0];
    const end = quote ? closingQuote(text, position) + 1 : lineEnd(text, position);
    if (end === 0) throw new Error(`${origin}:${line}: the value of ${name} has an unclosed quote. Close it.`);
    const raw = text.slice(position, end);
    const value = quote ? unquoted(raw) : raw.split(' #', 1)[0].trimEnd();
    assignments.push({ name, line, value, literal: quote === "'", inherited: !separator });
    advanceTo(end);
  }
}

function closingQuote(text: string, start: number): number {
  for (let at = start + 1; at < text.length; at++) {
    if (text[at] === text[start]) return at;
    if (text[at] === '\\') at++;
  }
  return -1;
}

/** Single quotes know only `\'`. An escaped `$` becomes `$$`, which interpolation then turns into one. */
function unquoted(raw: string): string {
  const [quote] = raw;
  return raw.slice(1, -1).replace(/\\(0\d{0,3}|[^])/g, (escape, code: string) => {
    if (code === quote) return quote;
    if (quote === "'") return escape;
    if (/^0[0-3][0-7]{2}$/.test(code)) return String.fromCharCode(parseInt(code, 8));
    // Compose drops the zero of an octal escape that is not valid.
    return code.startsWith('0') ? `\\${code.slice(1)}` : (ESCAPES[code] ?? escape);
  });
}
