import { Problems } from '../../checks/problem';
import { FieldPath, formatPath, visitStrings } from '../../data/json';
import { ConfigObject } from '../../kubernetes/objects/config-object';
import { idOf, Manifest } from '../../kubernetes/objects/manifest';
import { Workload } from '../../kubernetes/objects/workload';
import { replaceReferences } from '../../kubernetes/resolve/expansion';
import { describeReference, KeyPlaceholders, KeyReference } from '../../store/key-references';
import { quote } from '../../text/printable';

const EXPANDED_FIELD = /^(?:env\.\d+\.value|(?:command|args)\.\d+|volumeMounts\.\d+\.subPathExpr)$/;

/** Finds the keys that were put into a string where nothing will replace them, such as an annotation. */
export function* checkStrayKeys(
  manifest: Manifest,
  objects: readonly ConfigObject[],
  workload: Workload | undefined,
  placeholders: KeyPlaceholders,
): Problems {
  const containers = workload?.pod.containers.filter(({ role }) => role !== 'ephemeral') ?? [];
  const isExpanded = (path: FieldPath): boolean =>
    containers.some(
      ({ at }) =>
        at.path.every((step, index) => step === path[index]) &&
        EXPANDED_FIELD.test(path.slice(at.path.length).join('.')),
    );
  const expandsToValue = (name: string): boolean => placeholders.named(name)?.urlEncoded === undefined;

  const texts: [FieldPath, string][] = [];
  const keep = (text: string, path: FieldPath): void => {
    // The name of a field, such as that of an annotation, may hold a key as well as its value.
    for (const part of [text, String(path.at(-1))]) {
      if (placeholders.tracesIn(part).length > 0) texts.push([[...path], part]);
    }
  };
  visitStrings(manifest.json, keep);
  // A Secret's values are in base64, where no placeholder shows.
  for (const { field, key, content } of objects.flatMap(({ entries }) => [...entries.values()])) {
    keep(content?.text ?? '', [field, key]);
  }

  for (const [path, text] of texts) {
    const rest = isExpanded(path) ? replaceReferences(text, (name) => (expandsToValue(name) ? '' : undefined)) : text;
    for (const reference of placeholders.tracesIn(rest)) {
      const message = `${formatPath(path)} holds ${describeReference(reference)}, which nothing replaces there. ${fixFor(reference)}`;
      yield { rule: 'unexpanded-key', at: { path }, cause: idOf(manifest) + message, message };
    }
  }
}

function fixFor({ store, location, urlEncoded }: KeyReference): string {
  if (urlEncoded) return 'Kubernetes cannot encode a value: build the URL in a source, and give the pod that key.';
  const inCode = store.traits.kind === 'ConfigMap' ? ` Elsewhere, use config.value(${quote(location.name)}).` : '';
  return `A key works, unaltered, in a source and in a container's env, command, args and subPathExpr. For a URL, use key.urlEncoded().${inCode}`;
}
