import { Format, ParseError } from './format';
import { lineFinder } from './lines';

/** Characters that XML 1.0 cannot hold, even escaped. */
export const NOT_IN_XML = /[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]/;

const ENTITIES = new Map(Object.entries({ amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" }));
const ESCAPES = new Map(Array.from(ENTITIES, ([name, character]) => [character, `&${name};`]));

const NAME = /[^\s<>/=&"'!?]+/.source;
const ATTRIBUTE = new RegExp(`\\s+(${NAME})\\s*=\\s*("[^<"]*"|'[^<']*')`, 'g');
const PART = new RegExp(
  [
    '(?<data>[^<]+)',
    '<!\\[CDATA\\[(?<raw>[^]*?)\\]\\]>',
    `<(?<open>${NAME})(?<attributes>(?:${ATTRIBUTE.source})*)\\s*(?<empty>/?)>`,
    `</(?<close>${NAME})\\s*>`,
    // A comment, a processing instruction, and a document type.
    '<!--(?:[^-]|-[^-])*-->|<\\?[^]*?\\?>|<!DOCTYPE[^>[]*(?:\\[[^]*?\\]\\s*)?>',
    '(?<stray><)',
  ].join('|'),
  'g',
);

export const XML_FORMAT: Format = {
  name: 'xml',
  extensions: ['xml'],
  escape: escapeXml,
  // Whatever leaves the file well-formed may be markup that was meant.
  guard: { encoder: 'xml', read: readXml, deliberate: /^/ },
};

/** For text and for attributes. A reader would turn the line breaks and tabs of an attribute into spaces. */
export function escapeXml(text: string): string {
  return text.replace(/[&<>"'\t\n\r\x7f-\x9f\u2028]/g, (one) => ESCAPES.get(one) ?? `&#${one.charCodeAt(0)};`);
}

/** The tags of a file, each with its attributes, and the text between them. It checks only what a value can break. */
function readXml(source: string, origin: string): unknown[] {
  const text = source.replace(/\r\n?/g, '\n');
  const parts: unknown[] = [];
  const elements: string[] = [];
  let characters = '';
  for (const { 0: part, groups, index } of text.matchAll(PART)) {
    const refuse = (): never => {
      throw new ParseError(origin, lineFinder(text)(index), 'XML', 'look for a stray "<" or "&", or an unclosed tag');
    };
    const decode = (escaped: string): string =>
      escaped.replace(/&(?:#(x[\da-fA-F]{1,5}|\d{1,6});|([\w.:-]+);)?/g, (_, code?: string, name?: string) => {
        if (code) return String.fromCodePoint(Number(`0${code}`));
        // A document type may declare entities of its own, whose text is not looked up.
        return ENTITIES.get(name!) ?? (name && text.includes('<!DOCTYPE') ? '\ufffd' : refuse());
      });
    const { data, raw, open, attributes = '', empty, close, stray } = groups as Partial<Record<string, string>>;
    if (stray || NOT_IN_XML.test(part) || data?.includes(']]>') || (close && elements.pop() !== close)) refuse();
    if (open && !empty) elements.push(open);
    if (index + part.length === text.length && elements.length > 0) refuse();

    characters += raw ?? decode(data ?? '');
    if (!open && !close) continue;
    const pairs = Array.from(attributes.matchAll(ATTRIBUTE), ([, name, value]) => [
      name,
      decode(value.slice(1, -1).replace(/[\t\n]/g, ' ')),
    ]);
    parts.push(characters, [open ?? `/${close}`, ...pairs]);
    characters = '';
  }
  return [...parts, characters];
}
