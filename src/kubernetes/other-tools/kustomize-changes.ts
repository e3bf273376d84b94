import { FieldPath, isObject, listAt, textAt, textsAt, valueAt } from '../../data/json';
import { isCustomResource, Manifest } from '../objects/manifest';

// Which fields of which objects a patch or a replacement may change. Where that is in doubt, the answer is "it may".

/** One step to a field: a name or an index, `*` for any, `-` and `+` for an appended and an inserted item, or the item that has this `name`. */
type Step = string | { readonly name: string };

export type ChangedField = readonly Step[];

export interface Change {
  /** Regular expressions. Labels, annotations and the namespace can only narrow a target, and are not looked at. */
  readonly target: { readonly kind?: string; readonly name?: string };
  /** Each may be set or removed, with all that is below it. */
  readonly fields: readonly ChangedField[];
  /** The patch itself, which holds the new values. */
  readonly patch?: unknown;
}

const WHOLE_OBJECT: Change['fields'] = [[]];

export const ANY_CHANGE: Change = { target: {}, fields: WHOLE_OBJECT };

/** The lists of a pod spec whose items a strategic merge finds by name. It replaces most others whole. */
const MERGED_BY_NAME = ['containers', 'initContainers', 'env', 'volumes'];

/** `documents` are strategic merges or lists of JSON patches. They are undefined if they could not be read. */
export function patchChanges(entry: unknown, documents: readonly unknown[] | undefined): Change[] {
  const given = isObject(valueAt(entry, ['target'])) ? targetAt(entry, ['target']) : undefined;
  if (!documents) return [{ target: given ?? {}, fields: WHOLE_OBJECT }];
  return documents.map((patch) => {
    if (Array.isArray(patch)) return { target: given ?? {}, fields: patch.flatMap(fieldsOfOperation), patch };
    const mayRename = valueAt(entry, ['options', 'allowNameChange']) === true;
    const identity = ['apiVersion', 'kind', 'metadata.namespace', ...(mayRename ? [] : ['metadata.name'])];
    return {
      target: given ?? { kind: textAt(patch, ['kind']), name: textAt(patch, ['metadata', 'name']) },
      fields: fieldsOfMerge(patch, []).filter((field) => !identity.includes(field.join('.'))),
      patch,
    };
  });
}

export function replacementChanges(documents: readonly unknown[] | undefined): Change[] {
  if (!documents) return [ANY_CHANGE];
  return documents
    .flat()
    .flatMap((replacement) => listAt(replacement, ['targets']))
    .map((target) => {
      const paths = textsAt(target, 'fieldPaths');
      return {
        target: targetAt(target, ['select']),
        fields: (paths.length > 0 ? paths : ['metadata.name']).map(fieldOfPath),
      };
    });
}

/** `names` are all that the object has had, as prefixes and suffixes were added. */
export function isTarget({ target }: Change, kind: string, names: readonly string[]): boolean {
  const matches = (pattern: string | undefined, text: string): boolean => {
    try {
      return pattern === undefined || pattern === text || new RegExp(`^(?:${pattern})$`).test(text);
    } catch {
      // Go knows some syntax that JavaScript does not.
      return true;
    }
  };
  return matches(target.kind, kind) && names.some((name) => matches(target.name, name));
}

/** Whether the changed field is the one at `path`, holds it, or lies within it. */
export function overlaps(field: ChangedField, manifest: Manifest, path: FieldPath): boolean {
  return field.slice(0, path.length).every((step, depth) => {
    if (typeof step === 'string') return step === '*' || step === String(path[depth]);
    // Without a schema, kustomize replaces the lists of a custom resource whole.
    return isCustomResource(manifest) || textAt(manifest.json, [...path.slice(0, depth + 1), 'name']) === step.name;
  });
}

/** The field with `*` for each index into a list whose items one of the other changes may have moved. */
export function withSafeIndexes(field: ChangedField, all: readonly ChangedField[]): ChangedField {
  const mayReorder = (other: ChangedField, list: Step): boolean => {
    const depth = other.indexOf(list);
    const item = other[depth + 1];
    // A strategic merge puts the items that it names first.
    return other !== field && depth !== -1 && item !== '-' && (other.length <= depth + 2 || typeof item !== 'string');
  };
  return field.map((step, depth) =>
    /^\d+$/.test(String(step)) && all.some((other) => mayReorder(other, field[depth - 1])) ? '*' : step,
  );
}

function targetAt(json: unknown, path: FieldPath): Change['target'] {
  return { kind: textAt(json, [...path, 'kind']), name: textAt(json, [...path, 'name']) };
}

function fieldsOfMerge(patch: unknown, at: ChangedField): ChangedField[] {
  if (Array.isArray(patch) && MERGED_BY_NAME.includes(at.at(-1) as string)) {
    return patch.flatMap((item) => {
      const name = textAt(item, ['name']);
      return name === undefined ? [at] : fieldsOfMerge(item, [...at, { name }]);
    });
  }
  if (!isObject(patch) || '$patch' in patch) return [at];
  return Object.entries(patch).flatMap(([field, value]) => fieldsOfMerge(value, [...at, field]));
}

function fieldsOfOperation(operation: unknown): ChangedField[] {
  const op = textAt(operation, ['op']);
  return (op === 'test' ? [] : op === 'move' ? ['path', 'from'] : ['path']).map((field) =>
    (textAt(operation, [field]) ?? '')
      .replace(/(?<![dD]ata)\/\d+$/, (index) => (op === 'add' ? '/+' : index))
      .split('/')
      .filter(Boolean)
      .map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~')),
  );
}

/** `spec.containers.[name=app].args.0`, `data.[app.conf]` or `data.app\.conf`. */
function fieldOfPath(path: string): ChangedField {
  return (path.match(/\[[^\]]*\]|(?:\\\.|[^.])+/g) ?? []).map((step) => {
    const [, name] = /^\[name=([\w-]+)\]$/.exec(step) ?? [];
    return name ? { name } : /^\[.*=/.test(step) ? '*' : step.replace(/^\[|\]$|\\/g, '');
  });
}
