import { Lexeme, lexemesOf } from './lexer';

interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** Edits to a YAML text that ends in a line break, and what they need to know of its lines and comments. */
export class TextEdits {
  public readonly edits: Edit[] = [];
  private readonly newline: string;
  /** By the start of their lines. */
  private readonly comments: Map<number, Lexeme>;

  constructor(public readonly text: string) {
    this.newline = text.includes('\r\n') ? '\r\n' : '\n';
    this.comments = new Map(commentsIn(text).map((comment) => [this.lineStart(comment.offset), comment]));
  }

  /** Line breaks in `text` become the file's own. */
  public replace(start: number, end: number, text: string): void {
    this.edits.push({ start, end, text: text.replace(/\r?\n/g, this.newline) });
  }

  public result(): string {
    let [result, position] = ['', 0];
    for (const { start, end, text } of this.edits.sort((a, b) => a.start - b.start || a.end - b.end)) {
      result += this.text.slice(position, Math.max(position, start)) + text;
      position = Math.max(position, end);
    }
    return result + this.text.slice(position);
  }

  /** Whether every comment outside the edits is still a comment in their `result`, in the same order. */
  public keptComments(result: string): boolean {
    const found = commentsIn(result);
    let [edit, next] = [0, 0];
    return [...this.comments.values()].every(({ text, offset }) => {
      while (this.edits[edit]?.end <= offset) edit++;
      if (this.edits[edit]?.start <= offset) return true;
      while (next < found.length && found[next].text !== text) next++;
      return next++ < found.length;
    });
  }

  /** The comment on the line of an offset, with the white space before it. */
  public commentAfter(offset: number): string {
    const comment = this.comments.get(this.lineStart(offset));
    if (!comment) return '';
    const before = this.text.slice(this.lineStart(offset), comment.offset);
    return (before.slice(before.trimEnd().length) || ' ') + comment.text;
  }

  /** Whether the text between two offsets has several lines, and a comment on one of them. */
  public spansComments(start: number, end: number): boolean {
    return this.nextLineStart(start) < end && commentsIn(this.text.slice(start, end)).length > 0;
  }

  /** The lines between two offsets that hold only a comment. */
  public commentLines(start: number, end: number): string {
    return (this.text.slice(start, end).match(/^[ \t]*#.*\r?\n/gm) ?? []).join('');
  }

  /** The start of the comment lines that stand right above the line of an offset. */
  public aboveComments(offset: number): number {
    let at = this.lineStart(offset);
    while (at > 0 && /^\s*#/.test(this.text.slice(this.lineStart(at - 1), at))) at = this.lineStart(at - 1);
    return at;
  }

  /** From the start of a line, past the blank lines and the comments that are indented by more than `column`. */
  public pastDeeperComments(start: number, column: number): number {
    const lines = new RegExp(`(?:(?:[ \\t]*| {${column + 1}}[ \\t]*#.*)\\r?\\n)*`, 'y');
    lines.lastIndex = start;
    return start + lines.exec(this.text)![0].length;
  }

  public lineStart(offset: number): number {
    return offset === 0 ? 0 : this.text.lastIndexOf('\n', offset - 1) + 1;
  }

  public nextLineStart(offset: number): number {
    return this.text.indexOf('\n', offset) + 1;
  }
}

function commentsIn(text: string): Lexeme[] {
  return text.includes('#') ? [...lexemesOf(text)].filter(({ type }) => type === 'comment') : [];
}
