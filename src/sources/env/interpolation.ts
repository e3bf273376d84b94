import { MAX_OBJECT_BYTES } from '../../kubernetes/values/limits';

const MAX_NESTING = 16;

/** One `${NAME:-word}`. */
interface Form {
  readonly name: string;
  /** `-`, `?` or `+`. After a colon, it also takes an empty value for none. */
  readonly operator?: string;
  readonly word?: string;
}

export interface Interpolation {
  /** Compose also knows `$NAME`, `$$` and `${NAME:+word}`, and allows no dot or dash in a name. */
  readonly likeCompose: boolean;
  lookUp(name: string): string | undefined;
  /** What stands for a name that nothing defines. It may throw. */
  unset(name: string): string;
  unsupported(): Error;
  required(name: string, message: string): Error;
  tooLarge(): Error;
}

/** Every name that interpolating the text may ask for, and some more. */
export function namesIn(text: string): Set<string> {
  return new Set(
    [...text.matchAll(/\$\{?([\w.-]+)/g)].flatMap(([, name]) => [name, name.split('-')[0], name.split(/[-.]/)[0]]),
  );
}

export function interpolate(text: string, rules: Interpolation, depth = 0): string {
  const starts = rules.likeCompose ? /\$(?:[{$]|[A-Za-z_]\w*)/g : /\$\{/g;
  let result = '';
  let position = 0;
  for (let match = starts.exec(text); match; match = starts.exec(text)) {
    let value: string;
    if (match[0] === '${') {
      const close = closingBrace(text, starts.lastIndex);
      // In the default dialect, a `${` that is never closed stays as typed.
      if (close === -1 && !rules.likeCompose && !text.includes('}', match.index)) break;
      const form = close !== -1 && depth < MAX_NESTING && readForm(text.slice(starts.lastIndex, close), rules);
      if (!form) throw rules.unsupported();
      value = evaluate(form, rules, depth);
      starts.lastIndex = close + 1;
    } else {
      value = match[0] === '$$' ? '$' : evaluate({ name: match[0].slice(1) }, rules, depth);
    }
    result += text.slice(position, match.index) + value;
    if (result.length > MAX_OBJECT_BYTES) throw rules.tooLarge();
    position = starts.lastIndex;
  }
  return result + text.slice(position);
}

function readForm(text: string, { likeCompose, lookUp }: Interpolation): Form | undefined {
  const match = (pattern: RegExp): Form | undefined => {
    const [, name, operator, word] = pattern.exec(text) ?? [];
    return name === undefined ? undefined : { name, operator, word };
  };
  if (likeCompose) return match(/^([A-Za-z_]\w*)(?:(:?[-+?])([^\n]*))?$/);

  // A key may have a dash, so `${a-b}` is that key if there is one. In lower case it is more likely a misspelt one.
  const whole = match(/^([\w.-]+)(?:(:-|:?\?)(.*))?$/s);
  if (whole && (whole.operator?.startsWith(':') || lookUp(whole.name) !== undefined)) return whole;
  const withDefault = match(/^([\w.]+)(-)(.*)$/s);
  return withDefault && (!/[a-z]/.test(withDefault.name) || lookUp(withDefault.name) !== undefined)
    ? withDefault
    : whole;
}

function evaluate({ name, operator, word = '' }: Form, rules: Interpolation, depth: number): string {
  const value = rules.lookUp(name);
  if (operator === undefined) return value ?? rules.unset(name);
  const isSet = operator.startsWith(':') ? Boolean(value) : value !== undefined;
  if (operator.endsWith('+')) return isSet ? interpolate(word, rules, depth + 1) : '';
  if (isSet) return value!;
  if (operator.endsWith('-')) return interpolate(word, rules, depth + 1);
  throw rules.required(name, word);
}

function closingBrace(text: string, from: number): number {
  for (let at = from, open = 1; at < text.length; at++) {
    if (text[at] === '{') open++;
    else if (text[at] === '}' && --open === 0) return at;
  }
  return -1;
}
