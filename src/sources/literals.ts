import { keyedEntry, SourceEntry } from './entry';
import { isPlainObject, scalarText } from './plain-data';
import { JsonObject } from '../kubernetes/json';
import { quote } from '../text/printable';

export function literalEntries(values: unknown, origin = 'Source.literals'): SourceEntry[] {
  if (!isPlainObject(values)) throw new Error('Source.literals takes a plain object of keys and values.');
  return Object.entries(values).map(([key, value]) => {
    const subject = `${origin}: key ${quote(key)}`;
    return keyedEntry(key, isDeferred(value) ? value : scalarText(value, subject), origin);
  });
}

/** A cdk8s `Lazy`, a token with `resolve()`, or an instance of a class that one of the app's resolvers may know. */
function isDeferred(value: unknown): value is object {
  if (typeof value !== 'object' || value === null) return false;
  if (isPlainObject(value)) return typeof (value as JsonObject).resolve === 'function';
  return Object.prototype.toString.call(value) === '[object Object]';
}
