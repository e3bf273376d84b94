import type { Node } from 'jsonc-parser';
import { quote } from '../../text/printable';
import { ParseError, RepeatedKey } from '../format';
import { jsoncLibrary } from '../libraries';
import { lineFinder } from '../lines';

export const STRING = /"(?:[^"\\\n]|\\.)*"?/;
export const COMMENT = /\/\/.*|\/\*[^]*?\*\//;
/** In JSON, YAML or TOML: a value that may be a piece of syntax, or that loses only the white space around it. */
export const DELIBERATE = new RegExp(
  [
    /^\s*[[{"'|>!&*,]|^\r?\n|\n[ \t]/, // It starts like syntax, or is indented to fit.
    /\n(?:- |\[|[\w".-]+ ?[:=] ?[^\s=])/, // It goes on with more items or fields.
    /\\|''/, // It is escaped already.
    /^(?=[^\n"#]*$).*?(?:,|: )/, // It is a row of items, or a field.
    /^\s*[^\s"'#]+\s*$|^\s*$/, // It is one word.
  ]
    .map(({ source }) => source)
    .join('|'),
);

// The readers of these files take trailing commas.
const LENIENT_NAME = /(?:^|[/_])(?:appsettings|tsconfig|jsconfig)[^/]*$|\.jsonc\b/i;
// JSON has no comments, so people write keys such as "//" and "_comment", as often as they like.
const COMMENT_KEY = /^(?:\/\/|#|[_$]*comments?_*$|_*$)/i;

/** Text for the inside of double quotes, in JSON, YAML and TOML alike. */
export function escapeJson(text: string): string {
  return quote(text).slice(1, -1).replaceAll('\ufeff', '\\ufeff');
}

/** JSON with spaces in place of its comments and trailing commas, so that every line and offset stays. */
export function asStrictJson(text: string, origin: string): string {
  if (parseStrictly(text) !== undefined) return text;
  const strict = blankOut(text, true);
  const [error] = errorsIn(strict);
  if (error) throw errorAt(origin, strict, error.offset);
  return strict;
}

/** The syntax tree of JSON that may have comments and trailing commas. */
export function parseJsonTree(text: string, origin: string): Node {
  return jsoncLibrary().parseTree(asStrictJson(text, origin))!;
}

/** Any number of values pass, as in a file with one on each line. Comments pass, and so do trailing commas beside them. */
export function inspectJson(text: string, name: string): RepeatedKey[] {
  const value = parseStrictly(text);
  // Every key ends in a quote and a colon. If there are no more of those than fields, then no key is repeated.
  if (value !== undefined) return countFields(value) === (text.match(/"\s*:/g)?.length ?? 0) ? [] : repeatsIn(text);

  const withoutComments = blankOut(text, false);
  const whole = LENIENT_NAME.test(name) || withoutComments !== text ? blankOut(text, true) : text;
  for (let start = 0; /\S/.test(whole.slice(start));) {
    const [error] = errorsIn(whole.slice(start));
    if (!error) break;
    if (error.error !== 'EndOfFileExpected' || !'{['.includes(whole[start + error.offset])) {
      throw errorAt('', whole, start + error.offset);
    }
    start += error.offset;
  }
  return repeatsIn(whole);
}

function countFields(value: unknown): number {
  if (typeof value !== 'object' || value === null) return 0;
  const children = Array.isArray(value) ? value : Object.values(value);
  let count = children === value ? 0 : children.length;
  for (const child of children) count += countFields(child);
  return count;
}

/** The text must be valid, and without comments. */
export function repeatsIn(text: string): RepeatedKey[] {
  const lineOf = lineFinder(text);
  const repeats: RepeatedKey[] = [];
  const open: Map<string, number>[] = [];
  for (const { 0: token, 1: key, 2: colon, index } of text.matchAll(/[{}]|("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?/g)) {
    if (token === '{') open.push(new Map());
    if (token === '}') open.pop();
    if (!colon) continue;
    const name = key.includes('\\') ? (JSON.parse(key) as string) : key.slice(1, -1);
    const first = open.at(-1)!.get(name);
    if (first === undefined) open.at(-1)!.set(name, index);
    else if (!COMMENT_KEY.test(name)) repeats.push({ key: name, line: lineOf(index), firstLine: lineOf(first) });
  }
  return repeats;
}

function parseStrictly(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function blankOut(text: string, trailingCommas: boolean): string {
  const outsideStrings = (source: string, pattern: RegExp): string =>
    source.replace(new RegExp(`${STRING.source}|(${pattern.source})`, 'g'), (match, blank?: string) =>
      blank === undefined ? match : match.replace(/[^\r\n]/g, ' '),
    );
  const withoutComments = outsideStrings(text, COMMENT);
  return trailingCommas ? outsideStrings(withoutComments, /,(?<![[{]\s*,)(?=\s*[\]}])/) : withoutComments;
}

function errorsIn(text: string): { error: string; offset: number }[] {
  const { printParseErrorCode, visit } = jsoncLibrary();
  const errors: { error: string; offset: number }[] = [];
  visit(
    text,
    { onError: (code, offset) => errors.push({ error: printParseErrorCode(code), offset }) },
    { disallowComments: true },
  );
  return errors;
}

function errorAt(origin: string, text: string, offset: number): ParseError {
  const reason = 'look for a missing or extra comma, quote or bracket';
  return new ParseError(origin, lineFinder(text)(offset), 'JSON', reason);
}
