import { isObject } from './json';
import { compareText } from '../text/order';
import { unicodeEscape } from '../text/printable';

const GO_ESCAPES = /\\.|[<>&\u2028\u2029]/g;
const LONG_FORMS: Record<string, string> = { '\\b': '\\u0008', '\\f': '\\u000c' };

/** A JSON string as kubectl 1.28 writes it. Later builds write `\b` and `\f` short; hashed names must not follow. */
export function goString(text: string): string {
  if (!/[<>&\u2028\u2029\b\f]/.test(text)) return JSON.stringify(text);
  return JSON.stringify(text).replace(GO_ESCAPES, (match) =>
    match.length === 1 ? unicodeEscape(match) : (LONG_FORMS[match] ?? match),
  );
}

/** Compact JSON as Go writes a map: keys in order, `"10"` before `"9"`. */
export function goJson(value: unknown): string {
  if (typeof value === 'string') return goString(value);
  if (Array.isArray(value)) return `[${value.map(goJson).join(',')}]`;
  if (!isObject(value)) return JSON.stringify(value ?? null);
  const keys = Object.keys(value).filter((key) => value[key] !== undefined);
  return `{${keys.sort(compareText).map((key) => `${goString(key)}:${goJson(value[key])}`)}}`;
}
