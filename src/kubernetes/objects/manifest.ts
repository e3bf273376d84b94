import { FieldPath, isObject, JsonObject, textAt } from '../../data/json';
import { compileGlob } from '../../text/glob';
import { cached } from '../../text/groups';
import { quote } from '../../text/printable';

/** What identifies an object among others. */
export interface Identity {
  readonly kind: string;
  readonly name: string;
  readonly namespace?: string;
  /** For a config that the library built: its name without a hash or the label of a part. */
  readonly baseName?: string;
}

/** One Kubernetes object as plain JSON. */
export interface Manifest extends Identity {
  readonly json: JsonObject;
  /** The API group. Empty for the core group. */
  readonly group: string;
  /** The chart or file that holds it. It decides between objects that have one name and no namespace. */
  readonly chartOrFile?: string;
  /** Where it is in its document: the root, or an item of a `List`. */
  readonly path: FieldPath;
}

export function apiGroupOf(apiVersion: string): string {
  return apiVersion.slice(0, Math.max(0, apiVersion.indexOf('/')));
}

/** Kubernetes' own groups have no dot, or end in `.k8s.io`. The Gateway API is installed like any other extension. */
export function isCustomResource({ group }: Pick<Manifest, 'group'>): boolean {
  return group.includes('.') && (!group.endsWith('.k8s.io') || group.startsWith('gateway.'));
}

export function isListKind(kind: string): boolean {
  return kind.endsWith('List');
}

/** The objects in one document: itself, or the items of a `List`, a `ConfigMapList` and the like. */
export function manifestsIn(
  json: JsonObject,
  chartOrFile?: string,
  path: FieldPath = [],
  list?: JsonObject,
): Manifest[] {
  // The API server leaves the type off the items of a typed list.
  const kind = textAt(json, ['kind']) ?? textAt(list, ['kind'])?.replace(/List$/, '') ?? '';
  if (isListKind(kind) && Array.isArray(json.items)) {
    return json.items.flatMap((item, index) =>
      isObject(item) ? manifestsIn(item, chartOrFile, [...path, 'items', index], json) : [],
    );
  }
  return [
    {
      json,
      chartOrFile,
      path,
      kind,
      group: apiGroupOf(textAt(json, ['apiVersion']) ?? textAt(list, ['apiVersion']) ?? ''),
      name: textAt(json, ['metadata', 'name']) ?? textAt(json, ['metadata', 'generateName']) ?? '',
      namespace: textAt(json, ['metadata', 'namespace']),
    },
  ];
}

/** `Deployment/web`. */
export function labelOf({ kind, name }: Identity): string {
  return `${kind}/${name}`;
}

/** `shop/Deployment/web`, or `/Deployment/web` with no namespace. */
export function idOf(object: Identity): string {
  return `${object.namespace ?? ''}/${labelOf(object)}`;
}

/** `Deployment/web in namespace shop`. */
export function qualifiedLabel(label: string, namespace: string | undefined): string {
  return namespace === undefined ? label : `${label} in namespace ${namespace}`;
}

const SELECTOR = /^(?:([^/]+)\/)?([^/]+)\/([^/]+)$/;

export function requireSelector(text: string): void {
  if (!SELECTOR.test(text)) {
    throw new Error(`${quote(String(text))} does not name an object. Write Kind/name or namespace/Kind/name.`);
  }
}

/**
 * Whether `Kind/name` or `namespace/Kind/name` names this object. As in kubectl, the kind's case is free.
 * Each part may be a glob, as in `Secret/*-tls`.
 */
export function selects(selector: string, object: Identity): boolean {
  const [, namespace, kind, name] = SELECTOR.exec(selector) ?? [];
  return (
    name !== undefined &&
    matches(name, object.name) &&
    matches(kind.toLowerCase(), object.kind.toLowerCase()) &&
    (namespace === undefined || namespace === '*' || matches(namespace, object.namespace ?? ''))
  );
}

const compiledGlobs = new Map<string, (text: string) => boolean>();

function matches(pattern: string, text: string): boolean {
  if (pattern === text || !/[*?[{]/.test(pattern)) return pattern === text;
  return cached(compiledGlobs, pattern, () => compileGlob(pattern))(text);
}

export const ANNOTATIONS: FieldPath = ['metadata', 'annotations'];

export function annotationOf({ json }: Pick<Manifest, 'json'>, name: string): string | undefined {
  return textAt(json, [...ANNOTATIONS, name]);
}

/** An object with no namespace may end up in any. */
export function mayShareNamespace(a: string | undefined, b: string | undefined): boolean {
  return a === undefined || b === undefined || a === b;
}
