import { textAt } from '../../data/json';
import { annotationsOn, ConfigObject } from '../objects/config-object';

// The marks by which Reflector and the replicator copy a ConfigMap or a Secret into other namespaces.
// https://github.com/emberstack/kubernetes-reflector#usage
// https://github.com/mittwald/kubernetes-replicator#usage

const REFLECTOR = 'reflector.v1.k8s.emberstack.com';
const REPLICATOR = 'replicator.v1.mittwald.de';

/** On an object that is filled from another one, which the annotation names as `namespace/name`. */
const MIRROR_MARKS = [`${REFLECTOR}/reflects`, `${REPLICATOR}/replicate-from`];

/** The namespace and the name of the object that this one mirrors. */
export function mirroredBy(mirror: ConfigObject): { namespace?: string; name: string } | undefined {
  const [name, namespace] =
    MIRROR_MARKS.map((mark) => markOn(mirror, mark))
      .find(Boolean)
      ?.split('/')
      .reverse() ?? [];
  return name ? { name, namespace: namespace ?? mirror.namespace } : undefined;
}

/** The replicator can be started to allow every mirror, so only Reflector's permission shows in the manifests. */
export function allowsMirror(original: ConfigObject, mirror: ConfigObject): boolean {
  return !markOn(mirror, MIRROR_MARKS[0]) || reflectorHas('allowed', original, mirror.namespace);
}

/** Whether a copy of the object is made in the namespace, under the same name. */
export function isCopiedTo(original: ConfigObject, namespace: string): boolean {
  return (
    (reflectorHas('allowed', original, namespace) && reflectorHas('auto', original, namespace)) ||
    listsPatternFor(markOn(original, `${REPLICATOR}/replicate-to`), namespace) ||
    markOn(original, `${REPLICATOR}/replicate-to-matching`) !== undefined
  );
}

/** Whether one of the comma-separated regular expressions matches the whole name. The tools skip a broken one. */
export function listsPatternFor(list: string | undefined, name: string): boolean {
  return (list?.split(',') ?? []).some((pattern) => {
    try {
      return new RegExp(`^(?:${pattern.trim()})$`).test(name);
    } catch {
      return false;
    }
  });
}

/** A label selector may pick any namespace, because its labels may be set outside the manifests. */
function reflectorHas(setting: 'allowed' | 'auto', original: ConfigObject, namespace: string | undefined): boolean {
  const mark = (suffix: string): string | undefined => markOn(original, `${REFLECTOR}/reflection-${setting}${suffix}`);
  if (mark(setting === 'auto' ? '-enabled' : '')?.toLowerCase() !== 'true') return false;
  const list = mark('-namespaces');
  return !list || !namespace || mark('-namespaces-selector') !== undefined || listsPatternFor(list, namespace);
}

function markOn(object: ConfigObject, name: string): string | undefined {
  return textAt(annotationsOn(object), [name]);
}
