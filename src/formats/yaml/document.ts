import type { Alias, Document, ErrorCode, Node, Pair, Scalar, YAMLMap } from 'yaml';
import { FieldPath, isObject, JsonObject } from '../../data/json';
import { formatCount } from '../../text/amounts';
import { yamlLibrary } from '../libraries';

const MAX_DEPTH = 200;
const MAX_VALUES = 1_000_000;
// A key and its value take about eight of the lexer's pieces, with the colon, the spaces and the line break.
const MAX_LEXEMES = 5 * MAX_VALUES;

// The parser's own messages may quote the text, and the text may be a secret.
const CAUSES: Partial<Record<ErrorCode, string>> = {
  BAD_DQ_ESCAPE: 'a double-quoted string has an invalid escape. Double the backslash, or use single quotes',
  BAD_INDENT: 'the indentation is off, or a bracket is not closed. Line it up with its siblings',
  BAD_SCALAR_START: 'a value starts with a reserved character. Quote it',
  BLOCK_AS_IMPLICIT_KEY:
    'a value holds ": ", or the next line is indented too far. Quote the value or fix the indentation',
  MISSING_CHAR: 'a quote, bracket, comma or ":" is missing. Add it',
  MULTILINE_IMPLICIT_KEY: 'a key has no ":" on its line. Add one',
  TAB_AS_INDENT: 'a tab is used to indent. Use spaces',
};

/** Text that does not parse. The error never quotes it. */
export class ParseError extends Error {
  constructor(
    origin: string,
    public readonly line: number,
    format: string,
    public readonly reason: string,
  ) {
    super(`${origin}:${line}: this is not valid ${format}: ${reason}.`);
  }
}

/** Gives a scalar its value. `scalar.source` is its text, after unquoting. */
export type ScalarReader = (scalar: Scalar) => unknown;

/** One parsed document, and the text around it. */
export class YamlDocument {
  /** Parses one document at a time, so that a large stream never sits in memory as a tree. */
  public static *parseAll(text: string, origin: string, firstLine = 1): Generator<YamlDocument> {
    const { Composer, Lexer, LineCounter, Parser } = yamlLibrary();
    requireFewValues(text, origin, firstLine);
    const lines = new LineCounter();
    lines.addNewLine(0);
    const lineOf = (offset: number): number => lines.linePos(offset).line + firstLine - 1;
    const parser = new Parser(lines.addNewLine);
    function* tokens(): ReturnType<typeof parser.end> {
      // YAML takes a lone CR for a line break, and this parser does not. The swap keeps every offset.
      for (const lexeme of new Lexer().lex(text.replace(/\r(?!\n)/g, '\n'))) {
        yield* parser.next(lexeme);
        if (parser.stack.length > MAX_DEPTH) throw tooDeep(`${origin}:${lineOf(parser.offset)}`);
      }
      yield* parser.end();
    }
    // The failsafe schema leaves every scalar as text, for the caller to read by its own rules.
    const composer = new Composer({ schema: 'failsafe', uniqueKeys: false, resolveKnownTags: false });
    for (const document of composer.compose(tokens())) {
      const [error] = document.errors;
      if (error) {
        const cause = CAUSES[error.code] ?? 'there is unexpected text. Check the quotes and the indentation';
        throw new ParseError(origin, lineOf(error.pos[0]), 'YAML or JSON', cause);
      }
      yield new YamlDocument(document, origin, lineOf);
    }
  }

  /** The node that each alias stands for. Filled by `toValue`. */
  public readonly aliases = new Map<Alias, Node>();

  private constructor(
    private readonly document: Document.Parsed,
    private readonly origin: string,
    private readonly lineOf: (offset: number) => number,
  ) {}

  public get root(): Node | null {
    return this.document.contents;
  }

  /** The line of a field, or of the nearest ancestor that is written out. */
  public lineAt(path: FieldPath): number {
    const { isMap, isSeq } = yamlLibrary();
    let node: unknown = this.root;
    let offset = this.root?.range?.[0] ?? 0;
    for (const step of path) {
      const pair = isMap(node) ? pairOf(node, step) : undefined;
      const marker = (isSeq(node) ? node.items[step as number] : pair?.key) as Node | undefined;
      if (!marker?.range) break;
      offset = marker.range[0];
      node = pair ? pair.value : marker;
    }
    return this.lineOf(offset);
  }

  /** The parser itself lets an alias without an anchor pass, such as the start of an unquoted `*.example.com`. */
  public requireAnchors(): void {
    const anchors = new Set<string>();
    yamlLibrary().visit(this.document, {
      Value: (_, { anchor }) => void (anchor && anchors.add(anchor)),
      Alias: (_, { source, range }) => {
        if (anchors.has(source)) return;
        throw new ParseError(
          this.origin,
          this.lineOf(range![0]),
          'YAML',
          'an alias has no anchor. If the value starts with "*", quote it',
        );
      },
    });
  }

  /** Plain data, with aliases and `<<` merges resolved. Aliased parts are shared, not copied. */
  public toValue(readScalar: ScalarReader, onRepeatedKey?: (key: string, place: string) => void): unknown {
    const { isAlias, isMap, isNode, isScalar } = yamlLibrary();
    const anchors = new Map<string, { node: Node; value: unknown; size: number }>();
    const placeOf = (node: Node): string => `${this.origin}:${this.lineOf(node.range?.[0] ?? 0)}`;
    let nodes = 0;
    let aliased = 0;

    const follow = (alias: Alias): unknown => {
      const anchor = anchors.get(alias.source);
      if (!anchor) {
        throw new Error(
          `${placeOf(alias)}: an alias has no complete anchor before it. If the value starts with "*", quote it.`,
        );
      }
      nodes += anchor.size;
      if ((aliased += anchor.size) > MAX_VALUES) {
        throw new Error(
          `${placeOf(alias)}: aliases expand past the limit of ${formatCount(MAX_VALUES)} values. Use fewer.`,
        );
      }
      this.aliases.set(alias, anchor.node);
      return anchor.value;
    };

    // As in kubectl, whatever comes later wins, be it a key or a merge.
    const readMap = (map: YAMLMap): JsonObject => {
      const entries: [string, unknown][] = [];
      const written = new Set<string>();
      for (const pair of map.items) {
        const [name, value] = [read(pair.key), read(pair.value)];
        // A reader may give a number as a symbol of its spelling.
        const key = typeof name === 'symbol' ? name.description : name;
        const place = (): string => placeOf(isNode(pair.key) ? pair.key : map);
        if (isMergeKey(pair.key)) {
          const merged = [value].flat().reverse();
          if (!merged.every(isObject)) throw new Error(`${place()}: "<<" merges maps only. Point it at a map.`);
          merged.forEach((source) => Object.entries(source).forEach((entry) => entries.push(entry)));
        } else if (typeof key === 'object') {
          throw new Error(`${place()}: a key is empty, a map or a list. If this is a {{ template }}, render it first.`);
        } else {
          if (written.has(String(key))) onRepeatedKey?.(String(key), place());
          written.add(String(key));
          entries.push([String(key), value]);
        }
      }
      return Object.fromEntries(entries);
    };

    const read = (node: unknown): unknown => {
      if (!isNode(node)) return null;
      if (isAlias(node)) return follow(node);
      const before = nodes++;
      // A long string weighs as much as the values that would fit in it.
      if (isScalar(node)) nodes += (node.source?.length ?? 0) >> 6;
      const value = isScalar(node) ? readScalar(node) : isMap(node) ? readMap(node) : node.items.map(read);
      if (node.anchor) anchors.set(node.anchor, { node, value, size: nodes - before });
      return value;
    };
    return read(this.root);
  }
}

// Indexed, because `Source.flatten` asks for the line of every key in turn.
const pairsByKey = new WeakMap<YAMLMap, Map<unknown, Pair>>();

/** The last pair that is written with this key. */
export function pairOf(map: YAMLMap, key: string | number): Pair | undefined {
  if (!pairsByKey.has(map)) {
    const { isScalar } = yamlLibrary();
    pairsByKey.set(map, new Map(map.items.map((pair) => [isScalar(pair.key) && pair.key.source, pair])));
  }
  return pairsByKey.get(map)!.get(key);
}

export function isMergeKey(key: unknown): boolean {
  return yamlLibrary().isScalar(key) && key.type === 'PLAIN' && key.source === '<<';
}

/** A syntax tree takes hundreds of bytes for each value, so the values of a long text are counted before one is built. */
function requireFewValues(text: string, origin: string, firstLine: number): void {
  if (text.length <= MAX_VALUES) return;
  const { CST, Lexer } = yamlLibrary();
  let [values, lexemes, depth, previous] = [0, 0, 0, ''];
  let [line, startLine] = [firstLine, firstLine];
  for (const lexeme of new Lexer().lex(text)) {
    if (lexeme === '---') [values, lexemes, startLine] = [0, 0, line];
    for (let at = lexeme.indexOf('\n'); at !== -1; at = lexeme.indexOf('\n', at + 1)) line++;
    if (lexeme === ']' || lexeme === '}') depth--;
    if ((lexeme === '[' || lexeme === '{') && ++depth > MAX_DEPTH) throw tooDeep(`${origin}:${line}`);
    const isEmptyItem = lexeme === ',' && previous === ',';
    if (isEmptyItem || lexeme === CST.SCALAR || lexeme === '-' || '"\'[{*'.includes(lexeme[0])) values++;
    if (lexeme[0] !== ' ') previous = lexeme;
    if (values > MAX_VALUES || ++lexemes > MAX_LEXEMES) {
      throw new Error(
        `${origin}:${startLine}: this document is over the limit of ${formatCount(MAX_VALUES)} values. Spread it over several.`,
      );
    }
  }
}

function tooDeep(place: string): Error {
  return new Error(`${place}: the nesting is deeper than the limit of ${MAX_DEPTH} levels. Flatten it.`);
}
