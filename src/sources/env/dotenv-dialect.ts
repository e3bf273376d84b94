import { Assignment } from './assignment';

const QUOTES = ['"', "'", '`'];

// Every pattern is sticky or anchored, and none can backtrack into another: hostile input stays linear.
const BLANK_OR_COMMENT = /[^\S\n]*(?:#[^\n]*)?(?=\n|$)/y;
const HEAD = /[^\S\n]*(?:export[^\S\n]+)?([\w.-]+)(?:[^\S\n]*=|:(?=\s|$))[^\S\n]*/y;
const BARE_KEY = /^(?:export\s+)?[\w.-]+(?:\s+#.*)?$/;

interface ReadValue {
  readonly raw: string;
  readonly quote?: string;
  readonly keptHash: boolean;
  /** The index of the line break after it. */
  readonly end: number;
}

/** Reads what the `dotenv` package reads, and stops where that would skip or cut something. */
export function parseDotenv(source: string, origin: string): Assignment[] {
  const text = source.replace(/\r\n?/g, '\n');
  const assignments: Assignment[] = [];
  for (let start = 0, line = 1; start < text.length; line++) {
    if (matchAt(BLANK_OR_COMMENT, text, start)) {
      start = lineEnd(text, start) + 1;
      continue;
    }
    // A line that cannot be read may be a piece of a secret, so no message repeats it.
    const head = matchAt(HEAD, text, start);
    if (!head) throw new Error(`${origin}:${line}: ${whyNoAssignment(text.slice(start, lineEnd(text, start)).trim())}`);
    const valueStart = start + head[0].length;
    const value = readQuoted(text, valueStart) ?? readToLineEnd(text, valueStart);
    if (!value) {
      throw new Error(
        `${origin}:${line}: the value of ${head[1]} has an unclosed quote. Close it, or wrap the value in another kind of quote.`,
      );
    }

    assignments.push({
      line,
      name: head[1],
      value: text[valueStart] === '"' ? value.raw.replaceAll('\\n', '\n').replaceAll('\\r', '\r') : value.raw,
      literal: value.quote === "'",
      doubleQuoted: value.quote === '"',
      keptHash: value.keptHash,
    });
    if (value.raw.includes('\n')) line += value.raw.split('\n').length - 1;
    start = value.end + 1;
  }
  return assignments;
}

/** A value from one quote to the last that can close it. `\"` does not end the search, and stays as typed. */
function readQuoted(text: string, start: number): ReadValue | undefined {
  const quote = text[start];
  if (!QUOTES.includes(quote)) return undefined;
  let close: number | undefined;
  for (let at = text.indexOf(quote, start + 1); at !== -1; at = text.indexOf(quote, at + 1)) {
    if (endsValue(text, at + 1)) close = at;
    if (text[at - 1] !== '\\') break;
  }
  return close === undefined
    ? undefined
    : { quote, raw: text.slice(start + 1, close), keptHash: false, end: lineEnd(text, close) };
}

/** Returns undefined if the value opens a quote and never closes it. */
function readToLineEnd(text: string, start: number): ReadValue | undefined {
  const end = lineEnd(text, start);
  const comment = text.slice(start - 1, end).search(/\s#/);
  const raw = text.slice(start, comment === -1 ? end : start - 1 + comment).trimEnd();
  const keptHash = raw.includes('#');
  const quote = raw[0];
  if (!QUOTES.includes(quote)) return { raw, keptHash, end };
  if (!raw.includes(quote, 1)) return undefined;
  // "{"a": "b"}": quotes inside quotes of the same kind.
  return raw.endsWith(quote) ? { raw: raw.slice(1, -1), quote, keptHash, end } : { raw, keptHash, end };
}

function endsValue(text: string, at: number): boolean {
  return matchAt(/[^\S\n]*(?:[#\n]|$)/y, text, at) !== null;
}

function whyNoAssignment(line: string): string {
  if (BARE_KEY.test(line)) return 'this line is a bare key with no "=". Write KEY=value, or KEY= for an empty value.';
  return line.includes('=')
    ? 'this line is not an assignment: the text before "=" is not a valid key. A key is made of letters, digits, "-", "_" and ".".'
    : 'this line is not an assignment. Write KEY=value, start a comment with "#", or quote a value that spans lines.';
}

export function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

export function lineEnd(text: string, from: number): number {
  const end = text.indexOf('\n', from);
  return end === -1 ? text.length : end;
}
