// What another tool fills in before the app reads a file, or the app itself does.

// `{{ x }}`, `${x}`, `#{x}`, `$(x)`, `<%= x %>`, `$X`, `@x.y@`, `%env(X)%` and `__X__`.
const PLACEHOLDER =
  /\{\{.{0,999}?\}\}\}?|(?:[$%]|(?<=\S|[:=,] )#)\{(?:[^{}\n]|\{[^{}\n]*\})*\}|\$\([^()\n]*\)|<%.{0,999}?%>|\$\w+|@[\w.-]+@|%[\w.():-]+%|__\w+__/g;
// A condition, a loop, or a placeholder that stands for whole lines.
const LOGIC =
  /\{%|<%[^=]|\{\{[-~]?\s*(?:(?:if|else|range|with|end|include|template|define|toYaml)\b|[#/])|\|\s*n?indent\b|^[ \t]*(?:\{\{.*\}\}|\$\{.*\}|<%.*%>)[ \t\r]*$/m;

const MASK = /7302(\d{6})8462/g;

/** Whether a text, whose strings have been emptied, is shaped by a template's logic. */
export function holdsLogic(text: string): boolean {
  return LOGIC.test(text);
}

/** Without the lines that hold nothing but logic. They are left blank, so that the others keep their numbers. */
export function withoutLogicLines(text: string): string {
  return text.replace(/^[ \t]*(?:\{\{.*\}\}|\{%.*%\}|<%.*%>)[ \t]*$/gm, '');
}

export function placeholdersIn(text: string): string[] {
  return text.match(PLACEHOLDER) ?? [];
}

/** `${NAME}` or `$NAME`, but not the `${1}` of a regular expression. */
export function isVariable(text: string): boolean {
  return /^\$(?:\{[A-Za-z_].*\}|[A-Z_]\w*)$/.test(text);
}

export function holdsMask(text: string): boolean {
  return text.search(MASK) !== -1;
}

/** Stands a number in for each placeholder. A number parses wherever a value or a key can stand, in every format. */
export class Masks {
  private readonly numbers = new Map<string, string>();
  private readonly placeholders: string[] = [];

  /** Gives `read` the text as it is, and if that fails, with its placeholders hidden. */
  public tolerate<T>(text: string, read: (text: string) => T, except?: RegExp): T {
    try {
      return read(text);
    } catch (error) {
      const hidden = this.hide(text, except);
      if (hidden === text) throw error;
      return read(hidden);
    }
  }

  /** Placeholders inside a match of `except` stay as they are. */
  public hide(text: string, except?: RegExp): string {
    // A number that happens to look like a mask is hidden too, so that it comes back as itself.
    const pattern = new RegExp(`(${PLACEHOLDER.source}|${MASK.source})${except ? `|${except.source}` : ''}`, 'g');
    return text.replace(pattern, (match, placeholder: unknown) => {
      if (placeholder === undefined) return match;
      if (!this.numbers.has(match)) {
        this.numbers.set(match, `7302${String(this.placeholders.push(match) - 1).padStart(6, '0')}8462`);
      }
      return this.numbers.get(match)!;
    });
  }

  /** A name, as it stands in a text that was hidden earlier. */
  public asHidden(name: string): string {
    return name.replace(PLACEHOLDER, (placeholder) => this.numbers.get(placeholder) ?? placeholder);
  }

  public reveal(text: string): string {
    return text.replace(MASK, (mask, index: string) => this.placeholders[Number(index)] ?? mask);
  }
}
