import { Format, ParseError } from './format';
import { lineFinder } from './lines';
import { unicodeEscape } from '../text/printable';

// Java's properties files, as java.util.Properties.load reads them.

const ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t', '\f': '\\f' };
const UNESCAPED = new Map(Object.entries(ESCAPES).map(([character, escape]) => [escape[1], character]));
// A comment, or a line together with those that a final backslash joins to it.
const LINE = /[#!][^\r\n]*|(?=[^ \t\f])((?:[^\\\r\n]|\\\r\n|\\[^]?)+)/g;
const ASSIGNMENT = /^[ \t\f]*((?:[^\\=: \t\f]|\\[^])*)[ \t\f]*[=:]?[ \t\f]*([^]*)$/;

export const PROPERTIES_FORMAT: Format = {
  name: 'properties',
  extensions: ['properties'],
  escape: (text) => escapeProperty(text),
  guard: {
    encoder: 'properties',
    read: readProperties,
    // Java reads the file as ISO-8859-1, unless the app says otherwise.
    fragile: /[^\0-\x7f]/,
    // One line with its escapes, or several of which a later one is a property.
    deliberate: /^(?:[^\\\r\n]|\\\r?[^])*[\r\n]*$|\n[ \t]*[\w.[\]-]+ ?[=:] ?[^\s=]/,
  },
};

/** ASCII, which Java reads right in either encoding. By default the result can stand anywhere in a key or a value. */
export function escapeProperty(text: string, special = /[\\ =:#!]/g): string {
  return text
    .replace(special, '\\$&')
    .replace(/[^ -~]/g, (character) => ESCAPES[character] ?? unicodeEscape(character));
}

function readProperties(text: string, origin: string): string[][] {
  return [...text.matchAll(LINE)].flatMap(({ 1: line, index }) => {
    if (line === undefined) return [];
    const joined = line.replace(/\\(?:(?:\r\n?|\n)[ \t\f]*|$)|(\\[^])/g, '$1');
    const unescape = (_: string, code: string | undefined, character: string): string => {
      if (code) return String.fromCharCode(parseInt(code, 16));
      if (character !== 'u') return UNESCAPED.get(character) ?? character;
      throw new ParseError(origin, lineFinder(text)(index), 'Java properties', 'a \\u has no four hex digits after it');
    };
    const [, ...parts] = ASSIGNMENT.exec(joined)!;
    return [parts.map((part) => part.replace(/\\(?:u([\da-fA-F]{4})|([^]))/g, unescape))];
  });
}
