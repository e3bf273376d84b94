import type { Lexer } from 'yaml';
import { yamlLibrary } from '../libraries';

/** The parts of the library's lexer that its types keep private. */
type LexerInsides = Record<'parseFlowCollection' | 'parseQuotedScalar', () => Generator<string, unknown>> & {
  indentNext: number;
};

/**
 * A lexer that lets the lines inside brackets and quotes start in any column. The specification wants them indented,
 * but the parsers of Go, Python, Ruby and Java do not.
 */
export function lenientLexer(): Lexer {
  const lexer = new (yamlLibrary().Lexer)();
  const insides = lexer as unknown as LexerInsides;
  for (const method of ['parseFlowCollection', 'parseQuotedScalar'] as const) {
    const strict = insides[method].bind(lexer);
    insides[method] = function* (): Generator<string, unknown> {
      const { indentNext } = insides;
      insides.indentNext = 0;
      const state = yield* strict();
      insides.indentNext = indentNext;
      return state;
    };
  }
  return lexer;
}

export interface Lexeme {
  /** `scalar` is a plain one, and `block-scalar` the lines of a `|` or a `>`. The others are the library's types. */
  readonly type: string | null;
  readonly text: string;
  readonly offset: number;
}

/** The pieces that a text is made of. It need not parse. */
export function* lexemesOf(source: string): Generator<Lexeme> {
  const { CST } = yamlLibrary();
  let [offset, isScalar, isBlock] = [0, false, false];
  for (const text of lenientLexer().lex(source)) {
    const type: string | null = isScalar ? (isBlock ? 'block-scalar' : 'scalar') : CST.tokenType(text);
    if (isScalar || type === 'block-scalar-header') isBlock = !isScalar;
    // The lexer announces a scalar, a document and a broken bracket with marks that are not in the text.
    const isMark: boolean = !isScalar && [CST.SCALAR, CST.DOCUMENT, CST.FLOW_END].includes(text);
    isScalar = isMark && text === CST.SCALAR;
    if (isMark) continue;
    yield { type, text, offset };
    offset += text.length;
  }
}
