import type { Alias, Document, ErrorCode, Lexer, Node, Pair, Scalar, YAMLMap } from 'yaml';
import { lenientLexer } from './lexer';
import { FieldPath, JsonObject } from '../../data/json';
import { formatCount } from '../../text/amounts';
import { MAX_DEPTH, ParseError, RepeatedKey, tooDeep } from '../format';
import { yamlLibrary } from '../libraries';
import { isMap as isMapValue, Spelt } from '../spelt';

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
const UNEXPECTED_TEXT = 'there is unexpected text. Check the quotes and the indentation';
const RUNAWAY_CAUSES = [CAUSES.BAD_INDENT, CAUSES.MISSING_CHAR, CAUSES.MULTILINE_IMPLICIT_KEY, UNEXPECTED_TEXT];

/** Gives a scalar its value. `scalar.source` is its text, after unquoting. */
export type ScalarReader = (scalar: Scalar) => unknown;

/** The finer points of turning a document into data. */
export interface Reading {
  readonly onRepeatedKey?: (key: string, place: string) => void;
  /** Is told the value of each node, after those of the nodes inside it. */
  readonly onValue?: (node: Node, value: unknown) => void;
  /** A map's own keys win over a `<<` that follows them, as the specification says. In kubectl the later wins. */
  readonly ownKeysWin?: boolean;
}

export interface NodePair {
  readonly key: Node;
  readonly value: Node | null;
}

/** One parsed document, and the text around it. */
export class YamlDocument {
  /** Parses one document at a time, so that a large stream never sits in memory as a tree. */
  public static *parseAll(text: string, origin: string, firstLine = 1): Generator<YamlDocument> {
    requireFewValues(text, origin, firstLine);
    let done = 0;
    try {
      for (const document of this.parse(text, origin, firstLine, new (yamlLibrary().Lexer)())) {
        done++;
        yield document;
      }
    } catch (strictError) {
      if (!(strictError instanceof ParseError)) throw strictError;
      try {
        for (const document of this.parse(text, origin, firstLine, lenientLexer())) if (done-- <= 0) yield document;
      } catch (error) {
        // A quote or a bracket that is never closed takes the lenient lexer far past the line that is wrong.
        throw error instanceof ParseError && RUNAWAY_CAUSES.includes(error.reason) ? strictError : error;
      }
    }
  }

  private static *parse(text: string, origin: string, firstLine: number, lexer: Lexer): Generator<YamlDocument> {
    const { Composer, LineCounter, Parser } = yamlLibrary();
    const lines = new LineCounter();
    lines.addNewLine(0);
    const lineOf = (offset: number): number => lines.linePos(offset).line + firstLine - 1;
    const parser = new Parser(lines.addNewLine);
    function* tokens(): ReturnType<typeof parser.end> {
      // YAML takes a lone CR for a line break, and this parser does not. The swap keeps every offset.
      for (const lexeme of lexer.lex(text.replace(/\r(?!\n)/g, '\n'))) {
        yield* parser.next(lexeme);
        if (parser.stack.length > MAX_DEPTH) throw tooDeep(`${origin}:${lineOf(parser.offset)}`);
      }
      yield* parser.end();
    }
    // The failsafe schema leaves every scalar as text, for the caller to read by its own rules.
    const composer = new Composer({ schema: 'failsafe', uniqueKeys: false, resolveKnownTags: false });
    for (const document of composer.compose(tokens())) {
      // Go and Python take a comment right after a quote or a bracket.
      const error = document.errors.find(({ message }) => !message.startsWith('Comments must be separated'));
      if (error) {
        throw new ParseError(origin, lineOf(error.pos[0]), 'YAML or JSON', CAUSES[error.code] ?? UNEXPECTED_TEXT);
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

  /** Whether it holds nothing but comments, or a `null`. */
  public get isEmpty(): boolean {
    const { root } = this;
    return !root || (yamlLibrary().isScalar(root) && root.type === 'PLAIN' && !root.tag && isNull(root.source!));
  }

  /** The line of a field, or of the nearest ancestor that is written out. */
  public lineAt(path: FieldPath): number {
    return this.lineOf(this.stepsTo(path).at(-1)?.key?.range?.[0] ?? 0);
  }

  /**
   * The root and the fields on the way along a path, as far as they exist. An item of a list is its own key.
   * After `toValue`, the way leads through aliases and `<<` merges.
   */
  public stepsTo(path: FieldPath): NodePair[] {
    const { isMap, isSeq } = yamlLibrary();
    const resolve = (node: unknown): Node | null => this.aliases.get(node as Alias) ?? (node as Node | null);
    const find = (node: Node | null, step: string | number): NodePair | undefined => {
      if (isSeq(node)) {
        const item = node.items[step as number] as Node | undefined;
        return item && { key: item, value: item };
      }
      if (!isMap(node)) return undefined;
      const merged = resolve(pairOf(node, '<<')?.value);
      const sources = merged ? (isSeq(merged) ? merged.items.map(resolve) : [merged]) : [];
      return sources.reduce((found, source) => found ?? find(source, step), pairOf(node, step));
    };
    const steps: NodePair[] = this.root ? [{ key: this.root, value: this.root }] : [];
    for (const step of path) {
      const pair = find(steps.at(-1)?.value ?? null, step);
      if (!pair) break;
      steps.push({ key: pair.key, value: resolve(pair.value) });
    }
    return steps;
  }

  /**
   * The keys that a map sets twice. It also refuses an alias without an anchor, such as the start of an unquoted
   * `*.example.com`, which the parser lets pass.
   */
  public inspect(): RepeatedKey[] {
    const { isAlias, isMap, isNode, isScalar, isSeq } = yamlLibrary();
    const anchors = new Set<string>();
    const repeats: RepeatedKey[] = [];
    const visit = (node: unknown): void => {
      if (!isNode(node)) return;
      if (isAlias(node) && !anchors.has(node.source)) {
        const reason = 'an alias has no anchor. If the value starts with "*", quote it';
        throw new ParseError(this.origin, this.lineOf(node.range![0]), 'YAML', reason);
      }
      if (node.anchor) anchors.add(node.anchor);
      if (isSeq(node)) node.items.forEach(visit);
      if (!isMap(node)) return;
      const offsets = new Map<string, number>();
      for (const { key, value } of node.items) {
        if (isScalar(key) && !isMergeKey(key)) {
          const first = offsets.get(key.source!);
          if (first === undefined) offsets.set(key.source!, key.range![0]);
          else repeats.push({ key: key.source!, line: this.lineOf(key.range![0]), firstLine: this.lineOf(first) });
        }
        visit(key);
        visit(value);
      }
    };
    visit(this.root);
    return repeats;
  }

  /** Plain data, with aliases and `<<` merges resolved. Aliased parts are shared, not copied. */
  public toValue(readScalar: ScalarReader, { onRepeatedKey, onValue, ownKeysWin }: Reading = {}): unknown {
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

    const readMap = (map: YAMLMap): JsonObject => {
      const entries: [string, unknown][] = [];
      const written = new Set<string>();
      for (const pair of map.items) {
        const [name, value] = [read(pair.key), read(pair.value)];
        const key = keyOf(name);
        const place = (): string => placeOf(isNode(pair.key) ? pair.key : map);
        if (isMergeKey(pair.key)) {
          const merged = [value].flat().reverse();
          if (!merged.every(isMapValue)) throw new Error(`${place()}: "<<" merges maps only. Point it at a map.`);
          for (const entry of merged.flatMap((source) => Object.entries(source))) {
            if (!ownKeysWin || !written.has(entry[0])) entries.push(entry);
          }
        } else if (key === undefined) {
          throw new Error(`${place()}: a key is empty, a map or a list. If this is a {{ template }}, render it first.`);
        } else {
          if (written.has(key)) onRepeatedKey?.(key, place());
          written.add(key);
          entries.push([key, value]);
        }
      }
      return Object.fromEntries(entries);
    };

    const read = (node: unknown): unknown => {
      if (!isNode(node)) return null;
      const before = nodes++;
      // A long string weighs as much as the values that would fit in it.
      if (isScalar(node)) nodes += (node.source?.length ?? 0) >> 6;
      const value = isAlias(node)
        ? follow(node)
        : isScalar(node)
          ? readScalar(node)
          : isMap(node)
            ? readMap(node)
            : node.items.map(read);
      onValue?.(node, value);
      if (node.anchor) anchors.set(node.anchor, { node, value, size: nodes - before });
      return value;
    };
    return read(this.root);
  }
}

// Indexed, because `Source.flatten` asks for the line of every key in turn.
const pairsByKey = new WeakMap<YAMLMap, Map<unknown, Pair>>();

/** The last pair that is written with this key. */
function pairOf(map: YAMLMap, key: string | number): NodePair | undefined {
  if (!pairsByKey.has(map)) {
    const { isScalar } = yamlLibrary();
    pairsByKey.set(map, new Map(map.items.map((pair) => [isScalar(pair.key) && pair.key.source, pair])));
  }
  return pairsByKey.get(map)!.get(String(key)) as NodePair | undefined;
}

/** The name that a key's value gives its field. Returns undefined for null, a map or a list. */
export function keyOf(value: unknown): string | undefined {
  return value instanceof Spelt ? value.text : typeof value === 'object' ? undefined : String(value);
}

export function isNull(plainText: string): boolean {
  return /^(?:|~|null|Null|NULL)$/.test(plainText);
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
