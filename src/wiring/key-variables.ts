import { PodEditor } from './pod-editor';
import { replaceReferences } from '../kubernetes/resolve/expansion';
import { storeOf } from '../store/config-store';
import { KeyPlaceholders, KeyReference, mayHoldPlaceholder } from '../store/placeholders';

/** Defines, in each container, the variables of the keys that its env, command, arguments and mounts refer to. */
export function defineKeyVariables(pod: PodEditor, placeholders: KeyPlaceholders): void {
  for (const container of pod.containers) {
    const used = new Map<string, KeyReference>();
    const link = (text: unknown): unknown =>
      typeof text !== 'string' || !mayHoldPlaceholder(text)
        ? text
        : replaceReferences(text, (name) => {
            const reference = placeholders.named(name);
            if (!reference || reference.urlEncoded) return undefined;
            const variable = reference.variable();
            used.set(variable, readableFrom(pod, reference, placeholders));
            return `$(${variable})`;
          });

    const env = pod.listOf(container, 'env');
    for (const item of env) if ('value' in item) item.value = link(item.value);
    for (const field of ['command', 'args']) {
      if (Array.isArray(container[field])) container[field] = container[field].map(link);
    }
    for (const mount of pod.listOf(container, 'volumeMounts')) {
      if ('subPathExpr' in mount) mount.subPathExpr = link(mount.subPathExpr);
    }

    const undefinedYet = [...used].filter(([name]) => !env.some((item) => item.name === name));
    undefinedYet.forEach(([, { owner }]) => pod.requireSameNamespace(storeOf(owner)!));
    if (undefinedYet.length > 0) {
      container.env = [...undefinedYet.map(([name, key]) => ({ name, valueFrom: key.valueFrom() })), ...env];
    }
  }
}

/** A text that was built from one namespace's config also serves in another that has a config of the same name. */
function readableFrom(pod: PodEditor, reference: KeyReference, placeholders: KeyPlaceholders): KeyReference {
  const inNamespace = ({ owner }: KeyReference): boolean => storeOf(owner)!.namespace === pod.namespace;
  return inNamespace(reference) ? reference : (placeholders.sharersOf(reference).find(inNamespace) ?? reference);
}
