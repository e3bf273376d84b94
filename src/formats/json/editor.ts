import {
  codeBeside,
  cut,
  indentOf,
  insertAfter,
  isComment,
  layOut,
  startsLine,
  textOf,
  Token,
  tokenize,
  tokensFrom,
} from './tokens';

// A field that is commented out, and the ruler of a section.
const NO_DESCRIPTION = /"\s*:|[-=#*/]{4}|^\/\/\s*[\]}]/;

/** The tokens of one value. */
export interface Span {
  readonly first: Token;
  readonly last: Token;
}

/**
 * Edits JSON in place, in its own indentation. Where no comment is in the way, the result is that of jsonc-parser's
 * `modify`, which is a stored format. That function is not used, because it parses the whole text for each edit.
 */
export class JsonEditor {
  /** The empty token before the first one. */
  public readonly start: Token;
  /** The comments that must be in the result. Those of a field go with it. */
  public readonly comments: Set<Token>;
  private readonly eol: string;
  private isIndented = true;

  constructor(text: string) {
    this.start = tokenize(text);
    this.comments = new Set(tokensFrom(this.start.next, this.start).filter(isComment));
    this.eol = /\r?\n/.exec(text)?.[0] ?? '\n';
  }

  public get text(): string {
    return textOf(tokensFrom(this.start.next, this.start));
  }

  public replace({ first, last }: Span, json: string): void {
    const indent = this.indent();
    const { previous, gap } = first;
    tokensFrom(first, last).forEach((token) => this.comments.delete(token));
    cut(first, last);
    const end = insertAfter(previous, gap + json);
    if (indent && previous.next !== end) layOut(previous.next, end, indent, this.eol, false);
  }

  /** Adds `"key": value` to an object, as its last field. */
  public add(object: Span, field: string): void {
    const indent = this.indent();
    const end = codeBeside(object.last, 'previous');
    const value = end.text === ',' ? codeBeside(end, 'previous') : end;
    const rest = value === object.first ? [] : restOfLine(value);
    if (!rest.some(isComment)) {
      const last = insertAfter(value, value === object.first ? field : `,${field}`);
      if (indent) layOut(value.next, last, indent, this.eol, true);
      return;
    }

    // The comment after the last value stays with that value.
    const comment = rest.at(-1)!;
    const hasComma = rest.includes(end);
    const gap = startsLine(comment.next) ? this.eol + indentOf(value) : ' ';
    const last = insertAfter(comment, gap + field + (hasComma ? ',' : ''));
    if (!hasComma) insertAfter(value, ',');
    if (indent) layOut(comment.next, last, indent, this.eol, false);
  }

  public remove(key: Token, { last }: Span): void {
    const indent = this.indent();
    const [before, after] = [codeBeside(key, 'previous'), codeBeside(last, 'next')];
    const own = ownTokens(key, last);
    own.forEach((token) => this.comments.delete(token));

    // The usual cut runs from the value before this field. For a first field, it runs up to the next key.
    const isFirst = before.text === '{';
    const nextKey = isFirst && after.text === ',' ? codeBeside(after, 'next') : undefined;
    const from = (isFirst ? before : codeBeside(before, 'previous')).next;
    const to = nextKey?.previous ?? last;
    const commentsInCut = tokensFrom(from, to).filter(isComment);
    const isExact =
      commentsInCut.length === own.filter(isComment).length && commentsInCut.every((one) => !this.comments.has(one));
    if (isExact && nextKey?.text !== '}') {
      cut(from, to);
      if (nextKey) nextKey.gap = '';
      if (indent) layOut(from.previous, from.previous, indent, this.eol, true);
      return;
    }

    for (const token of [...own, ...(after.text === ',' ? [after] : isFirst ? [] : [before])]) {
      // A blank line stays, so that a comment above it does not become the next field's.
      if (startsLine(token) && (!startsLine(token.next) || (followsBlankLine(token) && isComment(token.previous)))) {
        token.next.gap = startsLine(token.next) ? token.gap.replace(/[ \t]*$/, indentOf(token.next)) : token.gap;
      }
      cut(token, token);
    }
  }

  /** That of the first line that starts with an indented string. A text without such a line is not laid out. */
  private indent(): string | undefined {
    for (let token = this.start.next; this.isIndented && token !== this.start; token = token.next) {
      if (token.text.startsWith('"') && startsLine(token) && indentOf(token)) return indentOf(token);
    }
    this.isIndented = false;
    return undefined;
  }
}

/** The comma and the comments that follow a value on its line. */
function restOfLine(value: Token): Token[] {
  const rest: Token[] = [];
  for (let token = value.next; !startsLine(token) && (isComment(token) || token.text === ','); token = token.next) {
    rest.push(token);
  }
  return rest;
}

/** A field, with the comments right above it, and those after it if it has its line to itself. */
function ownTokens(key: Token, last: Token): Token[] {
  let first = key;
  const followsItsComment = (token: Token): boolean =>
    isComment(token.previous) &&
    !NO_DESCRIPTION.test(token.previous.text) &&
    !followsBlankLine(token) &&
    (startsLine(token.previous) || !startsLine(token));
  while (followsItsComment(first)) first = first.previous;
  const rest = restOfLine(last);
  const isAlone = startsLine(first) && startsLine((rest.at(-1) ?? last).next);
  return [...tokensFrom(first, last), ...(isAlone ? rest.filter(isComment) : [])];
}

function followsBlankLine({ gap }: Token): boolean {
  return /\n\s*\n/.test(gap);
}
