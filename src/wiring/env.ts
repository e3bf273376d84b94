import { ApiObject, resolve } from 'cdk8s';
import { WiringError } from './pod-editor';
import { referencedNames } from '../kubernetes/expansion';
import { compact, isObject, JsonObject, objectAt, textAt, valueAt, withValueAt } from '../kubernetes/json';
import { scalarText } from '../sources/plain-data';

/** A string, a lazy value or a token as the text that it stands for. */
export function resolvedText(value: unknown, subject: string, owner: ApiObject): string {
  const resolved: unknown = resolve([], value, owner);
  try {
    return scalarText(resolved, subject);
  } catch (error) {
    throw new WiringError((error as Error).message);
  }
}

/** One item of a container's `env`. */
export function envItem(name: string, value: unknown, owner: ApiObject): JsonObject {
  // An `EnvValue` is known by its fields, because each cdk8s-plus version has a class of its own.
  if (!isObject(value) || !('valueFrom' in value)) return { name, value: resolvedText(value, `env ${name}`, owner) };
  if (value.valueFrom === undefined) return envItem(name, value.value ?? '', owner);

  const [[type, reference]] = Object.entries(resolve([], value.valueFrom, owner) as JsonObject);
  const divisor = valueAt(reference, ['divisor', 'value']);
  const source = compact(objectAt(reference, []));
  return { name, valueFrom: { [type]: divisor === undefined ? source : withValueAt(source, ['divisor'], divisor) } };
}

/**
 * Adds an item to a list of variables. It replaces one of the same name, because server-side apply refuses
 * a repeated name, unless `$(VAR)` needs both.
 */
export function withVariable(env: readonly JsonObject[], item: JsonObject): JsonObject[] {
  const usedBy = (variable: JsonObject): string[] => referencedNames(textAt(variable, ['value']) ?? '');
  const index = env.map(({ name }) => name).lastIndexOf(item.name);
  if (index === -1) return [...env, item];
  // In the old one's place, the variables after it see the new value.
  if (usedBy(item).length === 0) return env.map((old, position) => (position === index ? item : old));
  const oldIsUsed = [...env.slice(index + 1), item].some((variable) => usedBy(variable).includes(item.name as string));
  return [...env.filter((_, position) => oldIsUsed || position !== index), item];
}
