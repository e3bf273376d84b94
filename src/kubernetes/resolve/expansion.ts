import { KeyRead, Value } from './value';
import { MAX_ARGUMENT_BYTES } from '../values/limits';

/** Text with every `$(NAME)` passed through `replace`, and `$$` made `dollar`, in the kubelet's single pass. */
function substitute(text: string, replace: (name: string) => string, dollar = '$'): string {
  // Past the last ")" nothing can be a reference. Knowing that keeps a run of "$($($(" linear.
  const end = text.lastIndexOf(')') + 1;
  const head = text
    .slice(0, end)
    .replace(/\$\$|\$\(([^)]*)\)/g, (_, name?: string) => (name === undefined ? dollar : replace(name)));
  return head + text.slice(end).replaceAll('$$', () => dollar);
}

/** Text that is still to be expanded, with some of its `$(NAME)`s rewritten. `replace` returns undefined for the rest. */
export function replaceReferences(text: string, replace: (name: string) => string | undefined): string {
  return substitute(text, (name) => replace(name) ?? `$(${name})`, '$$');
}

/** Whether the text expands the same whatever follows it: it has no lone `$` at its end, and no unclosed `$(`. */
export function isSelfContained(text: string): boolean {
  return referencedNames(`${text}$(end)`).at(-1) === 'end';
}

/** The names in the `$(NAME)`s of a text. */
export function referencedNames(text: string): string[] {
  const names: string[] = [];
  if (text.includes('$(')) {
    substitute(text, (name) => {
      names.push(name);
      return '';
    });
  }
  return names;
}

/** Text that expands to exactly `text`. */
export function escapeExpansion(text: string): string {
  return text.replaceAll('$', () => '$$');
}

/**
 * Expands `$(NAME)`. A name for which `lookUp` has nothing stays as written.
 *
 * @see Expand in third_party/forked/golang/expansion/expand.go
 */
export function expand(text: string, lookUp: (name: string) => Value | undefined): Value {
  const reads = new Set<KeyRead>();
  let secret = false;
  let unknown: string | undefined;
  let length = 0;
  const expanded = substitute(text, (name) => {
    const value = lookUp(name);
    if (value === undefined) return `$(${name})`;
    value.reads.forEach((read) => reads.add(read));
    secret ||= value.secret;
    if (value.unknown !== undefined) unknown ??= `it holds $(${name}), which is unknown`;
    // No process starts with a longer string, and variables that double each other would fill the memory.
    const part = value.text.slice(0, Math.max(0, MAX_ARGUMENT_BYTES + 1 - length));
    if (part.length < value.text.length) unknown = 'it is too long for a process';
    length += part.length;
    return part;
  });
  return { text: expanded, unknown, secret, reads: [...reads] };
}
