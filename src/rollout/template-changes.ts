import { isOwnChecksum } from '../kubernetes/annotations';
import { withoutHash } from '../kubernetes/hashed-names';
import { FieldPath, isObject, valueAt } from '../kubernetes/json';
import { Workload } from '../kubernetes/workload';

/** The fields in which two pod templates differ. */
export interface TemplateChanges {
  /** Checksums and hashed names: the traces that config leaves in a template. */
  readonly config: readonly FieldPath[];
  readonly other: readonly FieldPath[];
}

export function templateChanges(before: Workload, after: Workload): TemplateChanges {
  const config: FieldPath[] = [];
  const other: FieldPath[] = [];
  // A bare Pod is its own template, and has fields such as `status` that say nothing of it.
  for (const path of ['metadata', 'spec'].flatMap((key) =>
    differences(before.template[key], after.template[key], [key]),
  )) {
    const [was, is] = [before, after].map(({ template }) => valueAt(template, path));
    const field = String(path.at(-1));
    const isRenamed = /^(name|secretName)$/.test(field) && withoutHash(String(was)) === withoutHash(String(is));
    (isOwnChecksum(field, is ?? was) || isRenamed ? config : other).push(path);
  }
  return { config, other };
}

function differences(before: unknown, after: unknown, path: FieldPath): FieldPath[] {
  if (before === after) return [];
  // To the API server, an absent list or map is an empty one.
  const [a, b] = [before ?? emptyLike(after), after ?? emptyLike(before)];
  if (Array.isArray(a) && Array.isArray(b) && a.length === b.length) {
    return a.flatMap((item, index) => differences(item, b[index], [...path, index]));
  }
  if (isObject(a) && isObject(b)) {
    const keys = new Set([...Object.keys(a), ...Object.keys(b)]);
    return [...keys].flatMap((key) => differences(valueAt(a, [key]), valueAt(b, [key]), [...path, key]));
  }
  return a === b ? [] : [path];
}

function emptyLike(value: unknown): unknown {
  return Array.isArray(value) ? [] : isObject(value) ? {} : undefined;
}
