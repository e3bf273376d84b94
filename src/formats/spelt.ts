import { isObject, JsonObject } from '../data/json';

// The data that a merge works on. It is plain JSON, except that all but ordinary strings and nulls keep their spelling.

/** A scalar as it was written, so that `1.10`, a 20-digit id and `!secret db` arrive unchanged. */
export class Spelt {
  constructor(
    /** Without its quotes. */
    public readonly text: string,
    /** A `word` is text to every format but YAML 1.1, like `no`. A `time` is text to every format but TOML. */
    public readonly type: 'number' | 'boolean' | 'date' | 'time' | 'word' | 'text',
    /** How YAML writes it. `|` is a block of lines. */
    public readonly quotes?: '"' | "'" | '|',
    public readonly tag?: string,
  ) {}
}

/** What YAML says of a map or a list, besides what it holds. */
export interface Style {
  readonly tag?: string;
  /** The keys that are not ordinary strings, such as `404`. */
  readonly keys?: ReadonlyMap<string, Spelt>;
}

const styles = new WeakMap<object, Style>();

export function styleOf(value: unknown): Style {
  return value instanceof Spelt ? value : (styles.get(value as object) ?? {});
}

export function withStyle<T extends object>(collection: T, style: Style): T {
  if (style.tag || style.keys?.size) styles.set(collection, style);
  return collection;
}

export function isMap(value: unknown): value is JsonObject {
  return isObject(value) && !(value instanceof Spelt);
}

/** The fields of a map or the items of a list. */
export function childrenOf(value: unknown): [string | number, unknown][] {
  return Array.isArray(value) ? [...value.entries()] : isMap(value) ? Object.entries(value) : [];
}

/** A copy in which each scalar went through `change`, and each key through `rename`. */
export function mapLeaves(data: unknown, change: (leaf: unknown) => unknown, rename = (key: string) => key): unknown {
  if (!Array.isArray(data) && !isMap(data)) return change(data);
  const copy = (item: unknown): unknown => mapLeaves(item, change, rename);
  return withStyle(
    Array.isArray(data)
      ? data.map(copy)
      : Object.fromEntries(Object.entries(data).map(([key, item]) => [rename(key), copy(item)])),
    styleOf(data),
  );
}

/** Data from code, in the form of a merge. */
export function spelt(data: unknown): unknown {
  return mapLeaves(data, (leaf) =>
    leaf === null || typeof leaf === 'string'
      ? leaf
      : new Spelt(String(leaf), typeof leaf === 'boolean' ? 'boolean' : 'number'),
  );
}

/** Whether two values have the same content, types and tags. The order of keys does not count. */
export function isSame(a: unknown, b: unknown): boolean {
  if (Object.is(a, b)) return true;
  if (styleOf(a).tag !== styleOf(b).tag) return false;
  if (a instanceof Spelt && b instanceof Spelt) return a.text === b.text && !a.quotes === !b.quotes;
  if (a instanceof Spelt) return (a.type === 'text' || a.type === 'time') && a.text === b;
  if (b instanceof Spelt) return isSame(b, a);
  if (!(Array.isArray(a) && Array.isArray(b)) && !(isMap(a) && isMap(b))) return false;
  const children = childrenOf(a);
  return (
    children.length === Object.keys(b).length &&
    children.every(([step, child]) => Object.hasOwn(b, step) && isSame(child, (b as JsonObject)[step]))
  );
}

/** RFC 7386: maps merge, `null` removes a field, and any other value takes the place of the old one. */
export function mergePatch(target: unknown, patch: unknown): unknown {
  if (!isMap(patch)) return patch;
  const given = styleOf(patch);
  // Maps with different tags are different kinds of thing, whose fields do not mix.
  const base = isMap(target) && (!given.tag || (styleOf(target).tag ?? given.tag) === given.tag) ? target : {};
  const fields = new Map(Object.entries(base));
  for (const [name, value] of Object.entries(patch)) {
    if (value === null) fields.delete(name);
    else fields.set(name, mergePatch(fields.get(name), value));
  }
  const old = styleOf(base);
  const keys = new Map([...(given.keys ?? []), ...(old.keys ?? [])]);
  return withStyle(Object.fromEntries(fields), { tag: given.tag ?? old.tag, keys });
}

/** `a value with a tag`, if its tag says more than a type that every format has. */
export function foreignTagOf(value: unknown): string | undefined {
  const { tag } = styleOf(value);
  return tag && !/^!!(?:str|int|float|bool|timestamp)$/.test(tag) ? 'a value with a tag' : undefined;
}
