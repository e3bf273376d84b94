export type JsonObject = Record<string, unknown>;

/** The way from the root of a manifest to one of its fields. */
export type FieldPath = readonly (string | number)[];

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Follows own properties only, so that a key named `constructor` is a key like any other. */
export function valueAt(root: unknown, path: FieldPath): unknown {
  let value = root;
  for (const step of path) {
    if (typeof value !== 'object' || value === null || !Object.hasOwn(value, step)) return undefined;
    value = (value as JsonObject)[step];
  }
  return value;
}

export function textAt(root: unknown, path: FieldPath): string | undefined {
  const value = valueAt(root, path);
  return typeof value === 'string' && value !== '' ? value : undefined;
}

export function objectAt(root: unknown, path: FieldPath): JsonObject {
  const value = valueAt(root, path);
  return isObject(value) ? value : {};
}

export function listAt(root: unknown, path: FieldPath): readonly unknown[] {
  const value = valueAt(root, path);
  return Array.isArray(value) ? value : [];
}

/**
 * A copy of `root` with one field set, which shares everything off the path.
 * `undefined` removes the field, and the objects that this leaves empty.
 */
export function withValueAt(root: JsonObject, path: FieldPath, value: unknown): JsonObject {
  if (path.length === 0) return value as JsonObject;
  const replaced = (parent: unknown, [step, ...rest]: FieldPath): unknown => {
    const child = rest.length > 0 ? replaced(valueAt(parent, [step]), rest) : value;
    if (Array.isArray(parent)) return parent.map((item, index) => (index === step ? child : item));
    const copy: JsonObject = { ...(isObject(parent) ? parent : {}), [step]: child };
    if (child === undefined) delete copy[step];
    return Object.keys(copy).length > 0 ? copy : undefined;
  };
  return (replaced(root, path) ?? {}) as JsonObject;
}

/** A copy of `value` in which every string, map keys apart, went through `replace`. */
export function mapStrings(
  value: unknown,
  replace: (text: string, path: FieldPath) => unknown,
  path: FieldPath = [],
): unknown {
  if (typeof value === 'string') return replace(value, path);
  if (Array.isArray(value)) return value.map((item, index) => mapStrings(item, replace, [...path, index]));
  if (!isObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, mapStrings(item, replace, [...path, key])]),
  );
}

/** `spec.containers[0].image`. */
export function formatPath(path: FieldPath): string {
  return path.map((step, index) => (typeof step === 'number' ? `[${step}]` : index > 0 ? `.${step}` : step)).join('');
}

/** Without the fields that are `undefined`, which cdk8s would write as `null`. */
export function compact(object: object): JsonObject {
  return Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined));
}
