import { FieldPath, formatPath, JsonObject } from '../data/json';
import { Shape } from '../text/options';
import { sortedBy } from '../text/order';
import { printable } from '../text/printable';

/** jsii drops Python's `None`, so the Python package sends a text in its place. */
export function withNullRestored(value: unknown): unknown {
  return value === '\0cdk8s-podconfig/null' ? null : value;
}

export function isPlainObject(value: unknown): value is JsonObject {
  if (typeof value !== 'object' || value === null) return false;
  // Not compared with Object.prototype, of which a test runner's sandbox has its own.
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** A key, a cdk8s `Lazy`, a token with `resolve()`, or an instance of a class that one of the app's resolvers may know. */
export function isDeferred(value: unknown): value is object {
  if (typeof value !== 'object' || value === null) return false;
  if (isPlainObject(value)) return typeof value.resolve === 'function';
  return Object.prototype.toString.call(value) === '[object Object]';
}

/** The text of a string, a finite number or a boolean. Anything else is an error that starts with `subject`. */
export function scalarText(value: unknown, subject: string): string {
  if (typeof value === 'string') {
    if (/[\ud800-\udfff]/u.test(value)) {
      throw new Error(
        `${subject} holds half of a surrogate pair, which UTF-8 cannot encode. Cut strings at whole characters.`,
      );
    }
    return value;
  }
  if (typeof value === 'boolean' || typeof value === 'bigint' || Number.isFinite(value)) return String(value);
  const what =
    typeof value === 'function' || typeof value === 'symbol'
      ? `a ${typeof value}`
      : typeof value === 'object' && value !== null
        ? `an object (${value.constructor?.name})`
        : String(value);
  const how = value === undefined ? ', as { omitUndefined: true } does' : '';
  throw new Error(`${subject} is ${what}. Give it a string, a finite number or a boolean, or leave it out${how}.`);
}

/** Options for the sources that take data from code. */
export interface DataOptions {
  /**
   * Leave out the fields whose value is `undefined`, in place of refusing them.
   *
   * @default false
   */
  readonly omitUndefined?: boolean;
}

export const DATA_OPTIONS: Shape<DataOptions> = { omitUndefined: 'flag' };

export interface DataRules {
  readonly sortKeys: boolean;
  /** Replaces keys, lazy values and tokens, in names as in values. Without it they are kept for later. */
  readonly settle?: (value: unknown) => unknown;
  readonly omitUndefined?: boolean;
  /** Collects the field names that `settle` gave, for `showPath`. */
  readonly lateNames?: Set<string>;
}

/** A path for a message. A field name that came from a key, a lazy value or a token may be a secret, and is masked. */
export function showPath(path: FieldPath, lateNames: ReadonlySet<string | number>): string {
  return printable(formatPath(path.map((step) => (lateNames.has(step) ? '***' : step))));
}

/** A checked copy of nested data. It refuses whatever a serializer would drop or change in silence. */
export function plainData(value: unknown, origin: string, rules: DataRules): unknown {
  const { sortKeys, settle, omitUndefined, lateNames = new Set<string>() } = rules;
  const ancestors = new Set<unknown>();
  const copy = (given: unknown, path: FieldPath, isInLateValue = false): unknown => {
    const subject = (): string => `${origin}: ${showPath(path, lateNames) || 'the value'}`;
    const item = settle && (isDeferred(given) || typeof given !== 'object') ? settle(given) : withNullRestored(given);
    if (!settle && isDeferred(item)) return item;
    if (!Array.isArray(item) && !isPlainObject(item)) {
      if (typeof item === 'bigint') throw new Error(`${subject()} is a bigint. Write it as a string.`);
      if (item !== null) scalarText(item, subject());
      return item;
    }
    if (ancestors.has(item)) throw new Error(`${subject()} holds itself. Break the cycle.`);
    ancestors.add(item);
    const present = Object.keys(item).filter((key) => !omitUndefined || (item as JsonObject)[key] !== undefined);
    const keys = sortKeys ? sortedBy(present, String) : present;
    const isLate = isInLateValue || item !== given;
    const copyField = (key: string): [string, unknown] => {
      const name = settle ? String(settle(key)) : key;
      if (isLate || name !== key) lateNames.add(name);
      return [name, copy((item as JsonObject)[key], [...path, name], isLate)];
    };
    const result = Array.isArray(item)
      ? Array.from(item, (child, index) => copy(child, [...path, index], isLate))
      : Object.fromEntries(keys.map(copyField));
    ancestors.delete(item);
    return result;
  };
  return copy(value, []);
}

/** Every value that holds no other, empty maps and lists included. */
export function leavesOf(value: unknown, path: FieldPath = []): [FieldPath, unknown][] {
  const children = Array.isArray(value)
    ? [...value.entries()]
    : isPlainObject(value) && !isDeferred(value)
      ? Object.entries(value)
      : [];
  return children.length === 0
    ? [[path, value]]
    : children.flatMap(([step, child]) => leavesOf(child, [...path, step]));
}

export function requireMap(data: unknown, origin: string): JsonObject {
  if (!isPlainObject(data)) {
    throw new Error(`${origin}: the data is not a map of names to values. Put it under a name.`);
  }
  return data;
}
