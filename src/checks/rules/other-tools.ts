import { neededObjects } from './existence';
import { ConfigObject, describeKey, listedKeys } from '../../kubernetes/objects/config-object';
import { idOf, labelOf, qualifiedLabel } from '../../kubernetes/objects/manifest';
import { isReservedByKnative, knativeVariables } from '../../kubernetes/other-tools/knative';
import { Catalog } from '../../kubernetes/resolve/catalog';
import { ResolvedContainer, ResolvedWorkload } from '../../kubernetes/resolve/resolver';
import { quote } from '../../text/printable';
import { Violations } from '../rule';

// The cases that other tools add to the rules about variables, paths and keys.

export function* reservedVariables({ spec }: ResolvedContainer, { workload }: ResolvedWorkload): Violations {
  const reserved = knativeVariables(workload, spec);
  for (const { name, at } of spec.env.filter((variable) => reserved.includes(variable.name))) {
    const fix = name === 'PORT' ? 'Remove it, and set containerPort to choose the port' : 'Rename it';
    yield {
      at: at.get('name'),
      message: `Knative reserves the variable ${name}, and refuses a Service that sets it. ${fix}.`,
    };
  }
}

export function* reservedPaths({ mounts }: ResolvedContainer, { workload }: ResolvedWorkload): Violations {
  for (const { path, at } of mounts.filter((mount) => isReservedByKnative(workload, mount.path))) {
    yield { at, message: `Knative reserves the path ${quote(path)}, and refuses a mount there. Mount it elsewhere.` };
  }
}

/** The keys that a pod will not find because a controller replaces the object's data. Without that controller, it does. */
export function* replacedKeys(resolved: ResolvedWorkload): Violations {
  for (const { at, about } of neededObjects(resolved)) {
    const whyLost = lostKeysOf(about, resolved.catalog);
    for (const { object, key } of whyLost ? resolved.reads() : []) {
      const why = object === about && key && whyLost!(key);
      if (why) {
        yield {
          at,
          about,
          isNote: true,
          cause: `${idOf(about)} ${key}`,
          message: `it reads ${describeKey(about, key)}, ${why}.`,
        };
      }
    }
  }
}

/** For an object whose data is replaced: why a key will not be in it, and the fix. */
function lostKeysOf(object: ConfigObject, catalog: Catalog): ((key: string) => string | false) | undefined {
  const { replacement, entries, keysKnown } = object;
  if (replacement) {
    return (key) =>
      entries.get(key)?.field === 'data' &&
      !replacement.keys?.includes(key) &&
      `which OpenShift removes: ${replacement.mark.at(-1)} replaces all data. Move the key to another ConfigMap`;
  }
  const [mirrored] = keysKnown ? [] : catalog.mirroredObjects(object);
  if (!mirrored) return undefined;
  const label = qualifiedLabel(labelOf(mirrored), mirrored.namespace);
  if (!catalog.originalOf(object)) {
    return () =>
      `which Reflector does not fill, because ${label} does not allow it. Set reflection-allowed and its namespaces there`;
  }
  return (key) =>
    listedKeys(mirrored)?.includes(key) === false && `which its original, ${label}, does not have. Add it there`;
}
