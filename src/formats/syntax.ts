import { jsoncLibrary, tomlLibrary } from './libraries';
import { ParseError, YamlDocument } from './yaml/document';
import { JsonObject } from '../data/json';

export type DataFormat = 'json' | 'yaml' | 'toml';

/** Why a text does not parse, in words that do not quote it. */
export interface SyntaxFault {
  readonly line: number;
  readonly reason: string;
}

// What another tool fills in before the app reads the file: `{{ x }}`, `${x}`, `$(x)`, `<% x %>`, `$X`, `@X@`, `%X%`, `__X__`.
const FOREIGN_VALUE = /\{\{.*?\}\}|[$%#]\{[^}\n]*\}|\$\([^)\n]*\)|<%.*?%>|\$\w+|@\w+@|%\w+%|__\w+__/g;
// With a template's logic in it, nothing can be said of the result.
const FOREIGN_LOGIC =
  /\{%|<%[^=]|\{\{[-~]?\s*(?:if|range|with|end|include|template|define|[#/])|^\s*(?:\{\{.*\}\}|\$\{.*\})\s*$/m;
// The readers of these files take trailing commas.
const LENIENT_JSON = /(?:^|[/_])(?:appsettings|tsconfig|jsconfig)[^/]*$/i;

export function formatOfName(name: string): DataFormat | undefined {
  const extension = /\.(json|ya?ml|toml)$/i.exec(name)?.[1].toLowerCase();
  return (extension === 'yml' ? 'yaml' : extension) as DataFormat | undefined;
}

/** The fault in a file that no app would read, going by its name. What some apps accept passes. */
export function syntaxFault(name: string, text: string): SyntaxFault | undefined {
  const format = formatOfName(name);
  if (!format) return undefined;
  const faultIn = (candidate: string): SyntaxFault | undefined => {
    try {
      if (format === 'json') requireJsonValues(candidate, LENIENT_JSON.test(name));
      else if (format === 'toml') parseToml(candidate, '');
      else for (const document of YamlDocument.parseAll(candidate, '')) document.requireAnchors();
      return undefined;
    } catch (error) {
      // Any other error is one of this library's limits, which are not the app's.
      return error instanceof ParseError ? error : undefined;
    }
  };
  const clean = text.replace(/^\ufeff/, '');
  if (!faultIn(clean) || FOREIGN_LOGIC.test(clean)) return undefined;
  return faultIn(clean.replace(FOREIGN_VALUE, '1'));
}

/** JSON with spaces in place of its comments and trailing commas, so that every line and offset stays. */
export function asStrictJson(text: string, origin: string): string {
  if (isStrictJson(text)) return text;
  const strict = blankOut(text, true);
  const [error] = jsonErrors(strict);
  if (error) throw jsonError(origin, strict, error.offset);
  return strict;
}

export function parseToml(text: string, origin: string): JsonObject {
  try {
    return tomlLibrary().parse(text, { integersAsBigInt: true });
  } catch (error) {
    // The parser's own message quotes the text.
    throw new ParseError(
      origin,
      (error as { line?: number }).line ?? 1,
      'TOML',
      'look for a missing quote or "=", or a repeated key',
    );
  }
}

/** Any number of values pass, as in a file with one on each line. Comments pass, and so do trailing commas beside them. */
function requireJsonValues(text: string, takesTrailingCommas: boolean): void {
  if (isStrictJson(text)) return;
  const withoutComments = blankOut(text, false);
  const whole = takesTrailingCommas || withoutComments !== text ? blankOut(text, true) : text;

  for (let start = 0; /\S/.test(whole.slice(start));) {
    const [error] = jsonErrors(whole.slice(start));
    if (!error) return;
    if (error.error !== 'EndOfFileExpected' || !'{['.includes(whole[start + error.offset])) {
      throw jsonError('', whole, start + error.offset);
    }
    start += error.offset;
  }
}

function isStrictJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

function blankOut(text: string, trailingCommas: boolean): string {
  const outsideStrings = (source: string, pattern: RegExp): string =>
    source.replace(new RegExp(`"(?:[^"\\\\\\n]|\\\\.)*"?|(${pattern.source})`, 'g'), (match, blank?: string) =>
      blank === undefined ? match : match.replace(/[^\r\n]/g, ' '),
    );
  const withoutComments = outsideStrings(text, /\/\/.*|\/\*[^]*?\*\//);
  return trailingCommas ? outsideStrings(withoutComments, /,(?=\s*[\]}])/) : withoutComments;
}

function jsonErrors(text: string): { error: string; offset: number }[] {
  const { printParseErrorCode, visit } = jsoncLibrary();
  const errors: { error: string; offset: number }[] = [];
  visit(
    text,
    { onError: (code, offset) => errors.push({ error: printParseErrorCode(code), offset }) },
    { disallowComments: true },
  );
  return errors;
}

function jsonError(origin: string, text: string, offset: number): ParseError {
  return new ParseError(
    origin,
    lineAtOffset(text, offset),
    'JSON',
    'look for a missing or extra comma, quote or bracket',
  );
}

export function lineAtOffset(text: string, offset: number): number {
  return text.slice(0, offset).split(/\r\n?|\n/).length;
}
