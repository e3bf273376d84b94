import { isDeepStrictEqual } from 'node:util';
import { isBuiltIn, withoutDefaults } from './defaults';
import { FieldPath, isObject, valueAt } from '../../data/json';
import { Workload } from '../objects/workload';

/** The fields in which two values differ. With `emptyIsAbsent`, an empty list or map equals none at all. */
export function differences(before: unknown, after: unknown, path: FieldPath, emptyIsAbsent: boolean): FieldPath[] {
  if (before === after) return [];
  const [a, b] = [before ?? emptyLike(after), after ?? emptyLike(before)];
  let inner: FieldPath[] | undefined;
  if (Array.isArray(a) && Array.isArray(b) && a.length === b.length) {
    inner = a.flatMap((item, index) => differences(item, b[index], [...path, index], emptyIsAbsent));
  } else if (isObject(a) && isObject(b)) {
    const keys = [...new Set([...Object.keys(a), ...Object.keys(b)])];
    inner = keys.flatMap((key) => differences(valueAt(a, [key]), valueAt(b, [key]), [...path, key], emptyIsAbsent));
  }
  if (!inner) return a === b ? [] : [path];
  return inner.length === 0 && !emptyIsAbsent && (before === undefined || after === undefined) ? [path] : inner;
}

/**
 * The fields of the pod template that the controller sees as changed. A StatefulSet compares
 * serialized templates, in which `1Ki` and `1024` differ.
 *
 * @see EqualIgnoreHash in pkg/controller/deployment/util, and getPatch in pkg/controller/statefulset
 */
export function templateDifferences(before: Workload, after: Workload): FieldPath[] {
  if (isDeepStrictEqual(before.template, after.template)) return [];
  const builtIn = isBuiltIn(after);
  const [a, b] = [before, after].map(({ template: { metadata, spec }, kind }) =>
    // A bare Pod is its own template, and has fields such as `status` that say nothing of it.
    builtIn ? withoutDefaults({ metadata, spec }, kind !== 'StatefulSet') : { metadata, spec },
  );
  return differences(a, b, [], !builtIn);
}

function emptyLike(value: unknown): unknown {
  return Array.isArray(value) ? [] : isObject(value) ? {} : undefined;
}
