// Control characters, line separators and the marks that reorder text on screen.
const UNPRINTABLE = /[\0-\x1f\x7f-\x9f\ud800-\udfff\u2028\u2029\u202a-\u202e\u2066-\u2069\ufffe\uffff]/gu;
const SHORT_ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** One line that a terminal shows and does not obey. The escapes are JSON's. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => SHORT_ESCAPES[character] ?? unicodeEscape(character));
}

/** Users' text inside a message. The result is also a valid JSON and YAML string. */
export function quote(text: string): string {
  return printable(JSON.stringify(text));
}

/** `\u001b`, as JSON, YAML and Java write one UTF-16 code unit. */
export function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** `a, b, c and 4 more`. */
export function listSome<T>(items: readonly T[], most: number, format: (item: T) => string = String): string {
  const shown = items
    .slice(0, most)
    .map((item) => format(item))
    .join(', ');
  return items.length > most ? `${shown} and ${items.length - most} more` : shown;
}

export function quoteSome(texts: readonly string[], most = 8): string {
  return listSome(texts, most, quote);
}

/** Cuts a line to a length that people still read. */
export function clipped(text: string, most = 400): string {
  return text.length > most ? `${text.slice(0, most)}... (cut)` : text;
}
