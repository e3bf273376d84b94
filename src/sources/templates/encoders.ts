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
  return endsLine ? text.replace(/\n$/, '') : text;
}

/** The position after some text of a template. */
export function advanced({ indent, quote }: Omit<Position, 'endsLine'>, text: string): Omit<Position, 'endsLine'> {
  const start = text.lastIndexOf('\n') + 1;
  let open = start > 0 ? undefined : quote;
  for (let at = start; at < text.length; at++) {
    const character = text[at];
    if (open === '"' && character === '\\') at++;
    else if (open) open = character === open ? undefined : open;
    // After a letter, a single quote is an apostrophe.
    else if (character === '"' || (character === "'" && !/\w/.test(text[at - 1] ?? ''))) open = character;
  }
  return { indent: start > 0 ? /^[ \t]*/.exec(text.slice(start))![0] : indent, quote: open };
}
