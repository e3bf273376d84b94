import { Problems } from '../checks/problem';
import { ConfigObject } from '../kubernetes/config-object';
import { replaceReferences } from '../kubernetes/expansion';
import { FieldPath, formatPath } from '../kubernetes/json';
import { idOf, Manifest } from '../kubernetes/manifest';
import { Workload } from '../kubernetes/workload';
import { describeReference, KeyPlaceholders, KeyReference } from '../store/key-references';
import { quote } from '../text/printable';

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

  const texts = [
    ...textsIn(manifest.json, []),
    // A Secret's values are in base64, where no placeholder shows.
    ...objects.flatMap(({ entries }) =>
      [...entries.values()].map(({ field, key, content }): [FieldPath, string] => [[field, key], content?.text ?? '']),
    ),
  ];
  for (const [path, text] of texts) {
    if (placeholders.tracesIn(text).length === 0) continue;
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

/** Every string, the names of fields included. */
function* textsIn(value: unknown, path: FieldPath): Generator<[FieldPath, string]> {
  if (typeof value === 'string') yield [path, value];
  if (typeof value !== 'object' || value === null) return;
  for (const [step, child] of Array.isArray(value) ? value.entries() : Object.entries(value)) {
    if (typeof step === 'string') yield [[...path, step], step];
    yield* textsIn(child, [...path, step]);
  }
}
