import { jsoncLibrary } from '../libraries';

/** A piece of JSON text, comments included. The pieces are linked, so an edit costs only what it touches. */
export interface Token {
  readonly text: string;
  /** The white space before it. */
  gap: string;
  previous: Token;
  next: Token;
}

const TOKEN = /(\s*)("[^"\\]*(?:\\.[^"\\]*)*"|\/\/[^\r\n]*|\/\*[^]*?\*\/|[^\s,:[\]{}/]+|\S)/gy;

/** The tokens of a text, in a ring. Returns the empty token that stands after the last and before the first. */
export function tokenize(text: string): Token {
  const end = { text: '', gap: text.slice(text.trimEnd().length) } as Token;
  end.previous = end.next = end;
  for (const [, gap, piece] of text.matchAll(TOKEN)) {
    const token = { text: piece, gap, previous: end.previous, next: end };
    end.previous = end.previous.next = token;
  }
  return end;
}

/** From `first` through `last`. */
export function tokensFrom(first: Token, last: Token): Token[] {
  const tokens = [first];
  while (tokens.at(-1) !== last) tokens.push(tokens.at(-1)!.next);
  return tokens;
}

export function textOf(tokens: readonly Token[]): string {
  return tokens.map(({ gap, text }) => gap + text).join('');
}

/** Returns the last of the new tokens. */
export function insertAfter(token: Token, text: string): Token {
  const { next: first, previous: last } = tokenize(text);
  [first.previous, last.next] = [token, token.next];
  token.next.previous = last;
  token.next = first;
  return last;
}

export function cut(first: Token, last: Token): void {
  first.previous.next = last.next;
  last.next.previous = first.previous;
}

export function isComment({ text }: Token): boolean {
  return text.startsWith('/');
}

/** The nearest token in one direction that is not a comment. */
export function codeBeside(token: Token, direction: 'previous' | 'next'): Token {
  let found = token[direction];
  while (isComment(found)) found = found[direction];
  return found;
}

export function startsLine({ gap, previous }: Token): boolean {
  return gap.includes('\n') || previous.text === '';
}

export function firstOfLine(token: Token): Token {
  let first = token;
  while (!startsLine(first)) first = first.previous;
  return first;
}

export function indentOf(token: Token): string {
  return firstOfLine(token).gap.split('\n').at(-1)!;
}

/**
 * Lays out the tokens from `first` through `last`, or their whole lines, as the formatter of jsonc-parser does.
 * The formatter is shown only those lines, because its cost grows with the text that it gets.
 */
export function layOut(first: Token, last: Token, indent: string, eol: string, wholeLines: boolean): void {
  const start = firstOfLine(first);
  let end = last;
  while (wholeLines && end.next.text !== '' && !startsLine(end.next)) end = end.next;
  const tokens = tokensFrom(start, end);
  const above = start.gap.slice(0, start.gap.lastIndexOf('\n') + 1);
  const text = textOf(tokens).slice(above.length);
  const length = wholeLines ? text.length : textOf(tokensFrom(first, last)).length - first.gap.length;

  const options = { insertSpaces: !indent.includes('\t'), tabSize: indent.length, eol };
  let [result, done] = [above, 0];
  for (const edit of jsoncLibrary().format(text, { offset: text.length - length, length }, options)) {
    result += text.slice(done, edit.offset) + edit.content;
    done = edit.offset + edit.length;
  }
  let laidOut = tokenize(result + text.slice(done));
  for (const token of tokens) token.gap = (laidOut = laidOut.next).gap;
}
