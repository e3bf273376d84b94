import { ScalarReader } from '../../formats/yaml/document';
import { readPlainScalar } from '../../kubernetes/values/yaml-scalars';
import { isPlainObject } from '../plain-data';

// In a patch, a number or a boolean is a symbol of its spelling, so that `1.10` and a 20-digit id arrive as typed.

/** Reads YAML or JSON in that form. */
export const readSpelt: ScalarReader = ({ source = '', type }) => {
  const value = type === 'PLAIN' ? readPlainScalar(source) : source;
  return value === null || typeof value === 'string' ? value : Symbol.for(source);
};

/** Plain data in that form. */
export function spelt(data: unknown): unknown {
  return mapLeaves(data, (leaf) => {
    if (leaf instanceof Date) return leaf.toISOString();
    return leaf === null || typeof leaf === 'string' || typeof leaf === 'symbol' ? leaf : Symbol.for(String(leaf));
  });
}

/** A spelling as JSON would write its value. YAML 1.1's `yes` and `off` are words in any other format. */
export function asJsonScalar({ description: text = '' }: symbol): string {
  if (/^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?$/.test(text)) return text;
  const value = readPlainScalar(text);
  return JSON.stringify(Number.isFinite(value) || /^(?:true|false)$/i.test(text) ? value : text);
}

export function mapLeaves(data: unknown, change: (leaf: unknown) => unknown): unknown {
  if (Array.isArray(data)) return data.map((item) => mapLeaves(item, change));
  if (!isPlainObject(data)) return change(data);
  return Object.fromEntries(Object.entries(data).map(([name, item]) => [name, mapLeaves(item, change)]));
}

/** RFC 7386: maps merge, `null` removes a field, and any other value takes the place of the old one. */
export function mergePatch(target: unknown, patch: unknown): unknown {
  if (!isPlainObject(patch)) return patch;
  const fields = new Map(isPlainObject(target) ? Object.entries(target) : []);
  for (const [name, value] of Object.entries(patch)) {
    if (value === null) fields.delete(name);
    else fields.set(name, mergePatch(fields.get(name), value));
  }
  return Object.fromEntries(fields);
}
