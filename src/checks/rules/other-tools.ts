import { neededObjects } from './existence';
import { describeKey } from '../../kubernetes/objects/config-object';
import { idOf } from '../../kubernetes/objects/manifest';
import { isReservedByKnative, knativeVariables } from '../../kubernetes/other-tools/knative';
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

/** These are notes, because the mark does nothing outside OpenShift. */
export function* replacedKeys(resolved: ResolvedWorkload): Violations {
  for (const { at, about } of neededObjects(resolved)) {
    const { replacement } = about;
    if (!replacement) continue;
    for (const { object, key } of resolved.reads()) {
      if (object !== about || !key || replacement.keys?.includes(key) || about.entries.get(key)?.field !== 'data') {
        continue;
      }
      const message = `it reads ${describeKey(about, key)}, which OpenShift removes: ${replacement.mark.at(-1)} replaces all data. Move the key to another ConfigMap.`;
      yield { at, about, isNote: true, cause: `${idOf(about)} ${key}`, message };
    }
  }
}
