import { ApiObject } from 'cdk8s';
import { WiringError } from './pod-editor';
import { shortHash } from '../data/digest';
import { compact, isObject, JsonObject, objectAt, textAt, valueAt, withValueAt } from '../data/json';
import { isSelfContained, referencedNames, replaceReferences } from '../kubernetes/resolve/expansion';
import { scalarText } from '../sources/plain-data';
import { resolvedValue } from '../store/tokens';

/** A string, a lazy value or a token as the text that it stands for. */
export function resolvedText(value: unknown, subject: string, owner: ApiObject): string {
  const resolved: unknown = resolvedValue(value, owner);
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

  const [[type, reference] = []] = Object.entries(objectAt(resolvedValue(value.valueFrom, owner), []));
  if (type === undefined) throw new WiringError(`env ${name} has an empty "valueFrom". Give it a key or an EnvValue.`);
  const divisor = valueAt(reference, ['divisor', 'value']);
  const source = compact(objectAt(reference, []));
  return { name, valueFrom: { [type]: divisor === undefined ? source : withValueAt(source, ['divisor'], divisor) } };
}

/** Adds an item to a list of variables, in place of one of the same name: server-side apply refuses a repeated name. */
export function withVariable(env: readonly JsonObject[], item: JsonObject): JsonObject[] {
  const index = env.map(({ name }) => name).lastIndexOf(item.name);
  if (index === -1) return [...env, item];
  // In the old one's place, the variables after it see the new value.
  if (namesUsedBy(item).length === 0) return env.map((old, position) => (position === index ? item : old));

  // The item goes last, after whatever it refers to. The variables up to there still need the old value.
  const [before, old, after] = [env.slice(0, index), env[index], [...env.slice(index + 1), item]];
  const name = item.name as string;
  if (!after.some((variable) => namesUsedBy(variable).includes(name))) return [...before, ...after];

  const oldText = textAt(old, ['value']) ?? '';
  const namesBetween = after.slice(0, -1).map((variable) => variable.name);
  const canBeWrittenOut =
    !old.valueFrom && isSelfContained(oldText) && !namesUsedBy(old).some((used) => namesBetween.includes(used));
  // The name is a stored format.
  const renamed = { ...old, name: `${name}_BASE_${shortHash(name).toUpperCase()}` };
  const oldValue = canBeWrittenOut ? oldText : `$(${renamed.name})`;
  const rewritten = after.map((variable) =>
    typeof variable.value === 'string'
      ? { ...variable, value: replaceReferences(variable.value, (used) => (used === name ? oldValue : undefined)) }
      : variable,
  );
  return [...before, ...(canBeWrittenOut ? [] : [renamed]), ...rewritten];
}

function namesUsedBy(variable: JsonObject): string[] {
  return referencedNames(textAt(variable, ['value']) ?? '');
}
