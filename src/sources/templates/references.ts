import { quote } from '../../text/printable';
import { encodeForUrl } from '../../text/url';

export const ENCODERS = {
  url: encodeForUrl,
  // The result is also a string in YAML and in TOML.
  json: (text: string): string => quote(text).replaceAll('\ufeff', '\\ufeff'),
  base64: (text: string): string => Buffer.from(text).toString('base64'),
};

type Encoder = keyof typeof ENCODERS;

/** One `${NAME:-default|encoder}`. */
export interface Reference {
  readonly name: string;
  /** `file:line`. */
  readonly place: string;
  readonly fallback?: readonly TemplateNode[];
  /** The message of `${NAME:?message}`. */
  readonly requirement?: string;
  readonly encoders: readonly Encoder[];
  /** How to write it so that it stays. Only the default delimiters have such a way. */
  readonly escape?: string;
}

/** Text that stays as it is. `isKept` marks a reference that is left for the app. */
export interface Literal {
  readonly text: string;
  readonly isKept?: boolean;
}

export type TemplateNode = Literal | Reference;

export interface Grammar {
  readonly open: string;
  readonly close: string;
  readonly keep: readonly string[];
  /** A name with a dot or a dash, such as Spring's `server.port`, is a reference only if it is one of these. */
  readonly names: readonly string[];
}

const MAX_NESTING = 16;
const NAME = /[\w.-]+/y;
const ENCODER_LIST = /(?:\s*\|\s*(?:url|json|base64))+$/;

export function parseTemplate(
  text: string,
  origin: string,
  grammar: Grammar,
  firstLine = 1,
  depth = 0,
): TemplateNode[] {
  const { open, close } = grammar;
  const isDefault = open === '${';
  const nodes: TemplateNode[] = [];
  let [done, line, counted] = [0, firstLine, 0];

  for (let start = text.indexOf(open); start !== -1; start = text.indexOf(open, Math.max(done, start + 1))) {
    let nameStart = start + open.length;
    while (!isDefault && text[nameStart] === ' ') nameStart++;
    NAME.lastIndex = nameStart;
    const name = NAME.exec(text)?.[0];
    if (!name || !(/^[A-Za-z_]\w*$/.test(name) || grammar.names.includes(name) || grammar.keep.includes(name))) {
      continue;
    }
    const end = closeOf(text, nameStart + name.length, grammar);
    const written = text.slice(nameStart + name.length, end);
    const rest = isDefault ? written : written.trim();
    // Any other form, such as the shell's `${NAME%.*}` or Spring's `${PORT:8080}`, belongs to the app.
    if (end === -1 || !/^$|^:[-?]|^\s*\|/.test(rest)) continue;

    for (; counted < start; counted++) if (text[counted] === '\n') line++;
    const isEscaped = isDefault && start > done && text[start - 1] === '$';
    nodes.push({ text: text.slice(done, isEscaped ? start - 1 : start) });
    done = end + close.length;
    if (isEscaped || grammar.keep.includes(name)) {
      nodes.push({ text: text.slice(start, done), isKept: true });
      continue;
    }

    const place = `${origin}:${line}`;
    const encoders = ENCODER_LIST.exec(rest)?.[0] ?? '';
    const operation = rest.slice(0, rest.length - encoders.length);
    if (operation !== '' && !operation.startsWith(':')) {
      throw new Error(
        `${place}: the encoder of variable ${name} is not known. Use |url, |json or |base64, after any default.`,
      );
    }
    if (depth > MAX_NESTING) {
      throw new Error(`${place}: defaults are nested more than ${MAX_NESTING} deep. Work the value out in code.`);
    }
    nodes.push({
      name,
      place,
      encoders: (encoders.match(/\w+/g) ?? []) as Encoder[],
      fallback: operation.startsWith(':-')
        ? parseTemplate(operation.slice(2), origin, grammar, line, depth + 1)
        : undefined,
      requirement: operation.startsWith(':?') ? operation.slice(2) : undefined,
      escape: isDefault ? `$\${${name}}` : undefined,
    });
  }
  return [...nodes, { text: text.slice(done) }];
}

/** Where the reference ends, on its own line. Braces nest, so that a default may be `{}` or another reference. */
function closeOf(text: string, from: number, { open, close }: Grammar): number {
  const opener = close === '}' ? '{' : open;
  for (let at = from, depth = 1; at < text.length && text[at] !== '\n'; at++) {
    if (text.startsWith(close, at) && --depth === 0) return at;
    if (!text.startsWith(close, at) && text.startsWith(opener, at)) depth++;
    // Nothing but these can follow the name, and giving up at once keeps a long line of "${a${a" linear.
    if (at === from && !':| '.includes(text[at])) return -1;
  }
  return -1;
}
