import { isObject, JsonObject, listAt, objectAt, textAt, textsAt, valueAt } from '../../data/json';
import { Product } from '../objects/config-object';

// What the tables of producers are written with.

/** A kind of resource whose controller makes ConfigMaps or Secrets. */
export interface Producer {
  readonly kind: string;
  /** Without it, the kind matches in any API group. */
  readonly group?: string;
  products(json: JsonObject, name: string): Product[];
}

/** The fields that say when or how a controller syncs, and not what the object holds. */
const BOOKKEEPING = [
  'annotations',
  'hmacSecretData',
  'labels',
  'overwrite',
  'refreshAfter',
  'refreshInterval',
  'renewalPercent',
  'renewBefore',
  'renewBeforePercentage',
  'resyncInterval',
  'resyncSeconds',
  'revisionHistoryLimit',
  'rolloutRestartTargets',
  'secretTemplate',
  'syncConfig',
  'syncOptions',
];

/** Besides the spec itself, the maps that have such fields. Further down, the same words may be the user's own keys. */
const TARGET_FIELDS = ['destination', 'managedSecret', 'metadata', 'targets'];

/** `type` is `group/Kind`. A resource makes what all of the `makers` give. */
export function row(type: string, ...makers: Producer['products'][]): Producer {
  const [group, kind] = type.split('/');
  return { group, kind, products: (json, name) => makers.flatMap((maker) => maker(json, name)) };
}

/** The objects that a name pattern gives. `describe` tells the rest from the resource's spec. */
export function named(pattern: string, describe?: (spec: JsonObject) => Partial<Product>): Producer['products'] {
  return (json) => namesFrom(pattern, json).map((name) => ({ name, ...describe?.(specOf(json)) }));
}

/** The names that a pattern such as `{metadata.name}-login` gives: one for each text at a path, and none without. */
export function namesFrom(pattern: string, json: unknown): string[] {
  return pattern
    .split(/[{}]/)
    .map((part, index) => (index % 2 === 0 ? [part] : textsAt(json, part)))
    .reduce((starts, ends) => starts.flatMap((start) => ends.map((end) => start + end)));
}

export function specOf(json: JsonObject): JsonObject {
  return objectAt(json, ['spec']);
}

/** A row's condition: the object is made only if this holds. */
export function onlyIf(holds: unknown, reason: string): Pick<Product, 'obstacle'> {
  return holds ? {} : { obstacle: () => `does not create, because ${reason}` };
}

/** A row's condition: the object is not made if the spec has one of these fields, which name the user's own. */
export function unlessSet(...paths: string[]): (spec: JsonObject) => Pick<Product, 'obstacle'> {
  return (spec) => {
    const path = paths.find((each) => textsAt(spec, each).length > 0);
    return onlyIf(!path, `it has spec.${path}. Read the Secret that is named there`);
  };
}

/** For an object whose content depends on the whole spec, such as a path in a vault. */
export function followsSpec(spec: JsonObject): Pick<Product, 'recipe'> {
  const relevant = (map: JsonObject): JsonObject =>
    Object.fromEntries(
      Object.entries(map)
        .filter(([field]) => !BOOKKEEPING.includes(field))
        .map(([field, value]) => [field, TARGET_FIELDS.includes(field) && isObject(value) ? relevant(value) : value]),
    );
  return { recipe: () => withoutDefaults(relevant(spec)) };
}

/** A copy of a part of a spec, without the fields that are empty or have the value in `defaults`. */
export function withoutDefaults(part: unknown, defaults: JsonObject = {}): unknown {
  const isEmpty = (value: unknown): boolean => typeof value === 'object' && Object.keys(value ?? {}).length === 0;
  return JSON.parse(JSON.stringify(part), (field, value) =>
    valueAt(defaults, [field]) === value || isEmpty(value) ? undefined : value,
  );
}

/** For an object that is made in each namespace that one of the label selectors picks. */
export function inNamespaces(selectors: readonly unknown[]): Pick<Product, 'namespace' | 'obstacle'> {
  return {
    namespace: null,
    obstacle: (namespace) =>
      namespace === undefined || selectors.some((selector) => maySelect(selector, namespace))
        ? undefined
        : `does not create in namespace ${namespace}. Add that namespace to it`,
  };
}

/** Every namespace has its own name in this label. Its other labels may be set outside the manifests. */
export const NAME_LABEL = 'kubernetes.io/metadata.name';

function maySelect(selector: unknown, namespace: string): boolean {
  const allows = (term: unknown): boolean => {
    const operator = textAt(term, ['key']) === NAME_LABEL ? textAt(term, ['operator']) : undefined;
    return operator !== (listAt(term, ['values']).includes(namespace) ? 'NotIn' : 'In');
  };
  const name = valueAt(selector, ['matchLabels', NAME_LABEL]) ?? namespace;
  return name === namespace && listAt(selector, ['matchExpressions']).every(allows);
}
