import { advanced, Encoder, ENCODERS, LineState, Position } from './encoders';

/** One `${NAME:-default|encoder}`. */
export interface Reference extends Position {
  readonly name: string;
  /** Whether it may be a piece of a secret that only looks like a reference, so that no message may name it. */
  readonly isHidden: boolean;
  /** How a message about it starts: `file:line`, with the column if it is hidden. */
  readonly place: string;
  /** `variable HOST`, or words without its name. */
  readonly label: string;
  readonly fallback?: readonly TemplateNode[];
  /** The message of `${NAME:?message}`. */
  readonly requirement?: string;
  readonly encoders: readonly Encoder[];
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
  readonly names: ReadonlySet<string>;
  readonly isSecret: boolean;
  readonly isShell?: boolean;
}

/** Where a text starts, which for a default is inside its reference. */
interface Start extends LineState {
  readonly line: number;
  readonly column: number;
  readonly depth: number;
}

const MAX_NESTING = 16;
const NAME = /[\w.-]+/y;
const ENCODER_LIST = new RegExp(`(?:\\s*\\|\\s*(?:${Object.keys(ENCODERS).join('|')}))+$`);

export function parseTemplate(
  text: string,
  origin: string,
  grammar: Grammar,
  from: Start = { line: 1, column: 1, depth: 0, open: '', indent: /^[ \t]*/.exec(text)![0] },
): TemplateNode[] {
  const { open, close } = grammar;
  const isDefault = open === '${';
  const nodes: TemplateNode[] = [];
  let [done, line, lineStart, counted] = [0, from.line, 1 - from.column, 0];
  let position: LineState = { indent: from.indent, open: from.open };

  for (let start = text.indexOf(open); start !== -1; start = text.indexOf(open, Math.max(done, start + 1))) {
    let nameStart = start + open.length;
    while (!isDefault && text[nameStart] === ' ') nameStart++;
    NAME.lastIndex = nameStart;
    const name = NAME.exec(text)?.[0];
    if (!name || !(/^[A-Za-z_]\w*$/.test(name) || grammar.names.has(name) || grammar.keep.includes(name))) {
      continue;
    }
    const end = closeOf(text, nameStart + name.length, grammar);
    const written = text.slice(nameStart + name.length, end);
    const rest = isDefault ? written : written.trim();
    // Any other form, such as the shell's `${NAME%.*}` or Spring's `${PORT:8080}`, belongs to the app.
    if (end === -1 || !/^$|^:[-?]|^\s*\|/.test(rest)) continue;

    for (; counted < start; counted++) if (text[counted] === '\n') [line, lineStart] = [line + 1, counted + 1];
    const isEscaped = isDefault && start > done && text[start - 1] === '$';
    nodes.push({ text: text.slice(done, isEscaped ? start - 1 : start) });
    position = advanced(position, text.slice(done, start), grammar.isShell);
    done = end + close.length;
    if (isEscaped || grammar.keep.includes(name)) {
      nodes.push({ text: text.slice(start, done), isKept: true });
      continue;
    }

    const isHidden = grammar.isSecret && !grammar.names.has(name);
    const place = `${origin}:${line}${isHidden ? `:${start - lineStart + 1}` : ''}`;
    const label = isHidden ? 'the variable here' : `variable ${name}`;
    const encoders = ENCODER_LIST.exec(rest)?.[0] ?? '';
    const operation = rest.slice(0, rest.length - encoders.length);
    if (operation !== '' && !operation.startsWith(':')) {
      const known = Object.keys(ENCODERS).join(', |');
      throw new Error(`${place}: the encoder of ${label} is not known. Use one of |${known}, after any default.`);
    }
    if (from.depth > MAX_NESTING) {
      throw new Error(`${place}: defaults are nested more than ${MAX_NESTING} deep. Work the value out in code.`);
    }
    const column = nameStart + name.length + written.indexOf(':-') + 3 - lineStart;
    nodes.push({
      indent: position.indent,
      quote: /["']$/.exec(position.open)?.[0] as Position['quote'],
      endsLine: /^\r?\n/.test(text.slice(done, done + 2)),
      name,
      isHidden,
      place,
      label,
      encoders: (encoders.match(/\w+/g) ?? []) as Encoder[],
      fallback: operation.startsWith(':-')
        ? parseTemplate(operation.slice(2), origin, grammar, { ...position, line, column, depth: from.depth + 1 })
        : undefined,
      requirement: operation.startsWith(':?') ? operation.slice(2) : undefined,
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
