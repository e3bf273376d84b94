import { Format } from '../../formats/format';
import { escapeJson } from '../../formats/json/syntax';
import { escapeProperty } from '../../formats/properties';
import { SHELL_FORMAT } from '../../formats/shell';
import { escapeXml, NOT_IN_XML } from '../../formats/xml';
import { encodeForUrl } from '../../text/url';

/** Where a reference stands in its template. */
export interface Position {
  /** The white space that its line starts with. */
  readonly indent: string;
  /** The quote that is open on its line. */
  readonly quote?: '"' | "'";
  readonly endsLine: boolean;
}

export const ENCODERS = {
  url: encodeForUrl,
  // The result is also a string in YAML and in TOML.
  json: (text: string): string => `"${escapeJson(text)}"`,
  base64: (text: string): string => Buffer.from(text).toString('base64'),
  xml: escapeXml,
  properties: (text: string): string => escapeProperty(text),
  shell: (text: string): string => `'${SHELL_FORMAT.escape(text, "'")}'`,
  indent: (text: string, at: Position): string => ownLines(text, at).replace(/\n(?=[^\n])/g, `\n${at.indent}`),
  escape: (text: string, { quote = '"' }: Position, format?: Format): string =>
    format ? format.escape(text, quote) : escapeJson(text),
};

export type Encoder = keyof typeof ENCODERS;

/** The characters that an encoder has no way to write. */
export const UNWRITABLE: Partial<Record<Encoder, RegExp>> = { xml: NOT_IN_XML, shell: /\0/ };

/** The line break after a reference serves as the last one of its value. */
export function ownLines(text: string, { endsLine }: Position): string {
  return endsLine ? text.replace(/\r?\n$/, '') : text;
}

/** What the text before it tells of a place in a template. */
export interface LineState {
  readonly indent: string;
  /** The quotes that are open, outermost first. A `(` stands for the shell's `$(`, in which quotes start afresh. */
  readonly open: string;
}

/** The state after some more text. */
export function advanced(before: LineState, text: string, isShell = false): LineState {
  const start = text.lastIndexOf('\n') + 1;
  let open = start > 0 ? '' : before.open;
  for (let at = start; at < text.length; at++) {
    const [character, inner] = [text[at], open.at(-1)];
    const isQuoted = inner === '"' || inner === "'";
    // Outside a shell, a single quote after a letter is an apostrophe.
    const isQuote = character === '"' || (character === "'" && (isShell || !/\w/.test(text[at - 1] ?? '')));
    if (character === (inner === '(' ? ')' : inner)) open = open.slice(0, -1);
    else if (character === '\\' && (inner === '"' || (isShell && inner !== "'"))) at++;
    else if (isShell && inner !== "'" && text.startsWith('$(', at)) open += '(';
    else if (isQuote && !isQuoted) open += character;
  }
  return { indent: start > 0 ? /^[ \t]*/.exec(text.slice(start))![0] : before.indent, open };
}
