import { formatPath, visitStrings } from '../data/json';
import { isConfigKind } from '../kubernetes/objects/config-object';
import { isCustomResource, Manifest } from '../kubernetes/objects/manifest';
import { ManifestSet } from '../kubernetes/resolve/manifest-set';
import { cached } from '../text/groups';

/** Where an object's own name and labels stand. They often equal a config's name, and refer to nothing. */
const OWN_NAME =
  /^(?:apiVersion|kind|status)\b|(?:^|\.)(?:metadata\.name(?:space)?$|labels\.|selector\.|matchLabels\.)/;

const BOOKKEEPING = /^(?:meta\.helm\.sh|cdk8s-podconfig|kubectl\.kubernetes\.io)\//;

/**
 * By name, the places that name an object without being a reference that Kubernetes follows: a custom resource, an
 * annotation, an RBAC rule, an argument or a variable. Whatever is behind them may read it.
 */
export function findMentions(
  { manifests, workloads }: ManifestSet,
  names: ReadonlySet<string>,
): Map<string, Mention[]> {
  const mentions = new Map<string, Mention[]>();
  const scan = (manifest: Manifest, text: string, place: () => string): void => {
    for (const word of new Set(text.split(/[^-.\w]+/))) {
      if (names.has(word)) cached(mentions, word, () => []).push({ manifest, place: place() });
    }
  };

  const workloadJson = new Set(workloads.map(({ workload }) => workload.json));
  for (const { workload } of workloads) {
    for (const { env, command, args } of workload.pod.containers) {
      env.forEach(({ name, value }) => scan(workload, value, () => `the variable ${name}`));
      [...command, ...args].forEach(({ text }) =>
        scan(workload, text, () => `the argument ${/^--?[-.\w]+(?==)/.exec(text)?.[0] ?? 'list'}`),
      );
    }
  }
  for (const manifest of manifests) {
    if (isConfigKind(manifest.group, manifest.kind) || manifest.kind === 'CustomResourceDefinition') continue;
    const isCustom = isCustomResource(manifest) && !workloadJson.has(manifest.json);
    visitStrings(manifest.json, (text, path) => {
      const isAnnotation = path.at(-2) === 'annotations';
      if (isAnnotation && BOOKKEEPING.test(String(path.at(-1)))) return;
      if (isCustom ? !OWN_NAME.test(formatPath(path)) : isAnnotation || path.includes('resourceNames')) {
        scan(manifest, text, () => formatPath(path));
      }
    });
  }
  return mentions;
}

export interface Mention {
  readonly manifest: Manifest;
  readonly place: string;
}
