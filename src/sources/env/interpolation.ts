import { MAX_OBJECT_BYTES } from '../../kubernetes/limits';

const MAX_NESTING = 16;
const REFERENCE = /^([\w.-]+)(?::-(.*))?$/s;

export interface Interpolation {
  lookUp(name: string): string | undefined;
  /** `name` is absent when the text between the braces is not of a supported form. */
  unresolved(name?: string): Error;
  tooLarge(): Error;
}

/** Expands `${NAME}` and `${NAME:-default}`. `$NAME`, and a `${` that is never closed, stay as typed. */
export function interpolate(text: string, rules: Interpolation, depth = 0): string {
  let result = '';
  let position = 0;
  for (let open = text.indexOf('${'); open !== -1; open = text.indexOf('${', position)) {
    const close = closingBrace(text, open + 2);
    if (close === -1 && !text.includes('}', open)) break;
    const [, name, fallback] =
      (close !== -1 && depth < MAX_NESTING && REFERENCE.exec(text.slice(open + 2, close))) || [];
    if (name === undefined) throw rules.unresolved();

    // As in the shell, the default also replaces an empty value.
    const found = rules.lookUp(name);
    const value = !found && fallback !== undefined ? interpolate(fallback, rules, depth + 1) : found;
    if (value === undefined) throw rules.unresolved(name);
    result += text.slice(position, open) + value;
    if (result.length > MAX_OBJECT_BYTES) throw rules.tooLarge();
    position = close + 1;
  }
  return result + text.slice(position);
}

function closingBrace(text: string, from: number): number {
  for (let at = from, open = 1; at < text.length; at++) {
    if (text[at] === '{') open++;
    else if (text[at] === '}' && --open === 0) return at;
  }
  return -1;
}
