import { isNull } from './document';
import { readPlainScalar } from '../../kubernetes/values/yaml-scalars';

const CORE_NUMBER = /^(?:[-+]?(?:\.\d+|\d+(?:\.\d*)?)(?:[eE][-+]?\d+)?|0o[0-7]+|0x[\da-fA-F]+)$/;
const DATE = /^\d{4}-\d\d?-\d\d?(?:(?:[Tt]|[ \t]+)\d\d?:\d\d:\d\d(?:\.\d*)?(?:[ \t]*(?:Z|[-+]\d\d?(?::\d\d)?))?)?$/;
// YAML 1.1 counts in base 60, so `22:22` is 1342.
const BASE_60 = /^[-+]?(?:[1-9][\d_]*(?::[0-5]?\d)+|\d[\d_]*(?::[0-5]?\d)+\.[\d_]*)$/;

/** The value that YAML 1.2 gives an unquoted scalar. */
export function readCoreScalar(text: string): unknown {
  if (isNull(text)) return null;
  if (CORE_NUMBER.test(text)) return Number(text);
  return /^(?:true|false|[-+]?\.inf|\.nan)$/i.test(text) ? readPlainScalar(text) : text;
}

/** What some common reader takes an unquoted scalar for. Returns undefined if all take it for text. */
export function typeOfPlain(text: string): 'null' | 'boolean' | 'number' | 'date' | undefined {
  const value = readPlainScalar(text);
  if (value === null) return 'null';
  if (typeof value === 'boolean') return 'boolean';
  if (typeof value === 'number' || CORE_NUMBER.test(text) || BASE_60.test(text)) return 'number';
  return DATE.test(text) ? 'date' : undefined;
}

/** Whether YAML 1.1 and 1.2 give an unquoted scalar different values. */
export function readersDisagree(text: string): boolean {
  return !Object.is(readCoreScalar(text), readPlainScalar(text)) || BASE_60.test(text);
}
