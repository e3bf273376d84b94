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

/** The strings at a dotted path in which `*` stands for each item of a list. A map there gives its keys. */
export function textsAt(root: unknown, path: string): string[] {
  const values = path
    .split('.')
    .reduce<readonly unknown[]>(
      (nodes, step) => nodes.flatMap((node) => (step === '*' ? listAt(node, []) : [valueAt(node, [step])])),
      [root],
    );
  return values
    .flatMap((value) => (isObject(value) ? Object.keys(value) : [value].flat()))
    .filter((text): text is string => typeof text === 'string' && text !== '');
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

/** Calls `visit` for every string in `value`, with its path. The path is reused, so copy it to keep it. */
export function visitStrings(
  value: unknown,
  visit: (text: string, path: FieldPath) => void,
  path: (string | number)[] = [],
): void {
  if (typeof value === 'string') visit(value, path);
  if (typeof value !== 'object' || value === null) return;
  for (const [step, child] of Array.isArray(value) ? value.entries() : Object.entries(value)) {
    path.push(step);
    visitStrings(child, visit, path);
    path.pop();
  }
}

/** `spec.containers[0].image`. */
export function formatPath(path: FieldPath): string {
  return path.map((step, index) => (typeof step === 'number' ? `[${step}]` : index > 0 ? `.${step}` : step)).join('');
}

/** Without the fields that are `undefined`, which cdk8s would write as `null`. */
export function compact(object: object): JsonObject {
  const present: JsonObject = {};
  for (const [name, value] of Object.entries(object)) if (value !== undefined) present[name] = value;
  return present;
}
