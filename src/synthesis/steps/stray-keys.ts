import { Problems } from '../../checks/problem';
import { Settings } from '../../checks/settings';
import { FieldPath, formatPath, visitStrings } from '../../data/json';
import { ConfigObject } from '../../kubernetes/objects/config-object';
import { idOf, Manifest } from '../../kubernetes/objects/manifest';
import { readWorkload } from '../../kubernetes/objects/workload';
import { replaceReferences } from '../../kubernetes/resolve/expansion';
import { KeyPlaceholders, KeyReference } from '../../store/placeholders';
import { quote } from '../../text/printable';

const EXPANDED_FIELD = /^(?:env\.\d+\.value|(?:command|args)\.\d+|volumeMounts\.\d+\.subPathExpr)$/;

/** Finds the keys that were put into a string where nothing will replace them, such as an annotation. */
export function* checkStrayKeys(
  manifest: Manifest,
  objects: readonly ConfigObject[],
  { customKinds }: Settings,
  placeholders: KeyPlaceholders,
): Problems {
  const isExpanded = (path: FieldPath): boolean =>
    (readWorkload(manifest, customKinds)?.pod.containers ?? []).some(
      ({ at, role }) =>
        role !== 'ephemeral' &&
        at.path.every((step, index) => step === path[index]) &&
        EXPANDED_FIELD.test(path.slice(at.path.length).join('.')),
    );
  const expandsToValue = (name: string): boolean => placeholders.named(name)?.urlEncoded === undefined;

  const texts: [FieldPath, string][] = [];
  const keep = (text: string, path: FieldPath): void => {
    // The name of a field, such as that of an annotation, may hold a key as well as its value.
    for (const part of [text, String(path.at(-1))]) {
      if (/(?:\(|%28)CONFIG_/i.test(part)) texts.push([[...path], part]);
    }
  };
  visitStrings(manifest.json, keep);
  // A Secret's values are in base64, where no placeholder shows.
  for (const { field, key, content } of objects.flatMap(({ entries }) => [...entries.values()])) {
    keep(content?.text ?? '', [field, key]);
  }

  for (const [path, text] of texts) {
    // A manifest that another app wrote, and this one includes, defines the variables of its keys itself.
    const isDefined = (name: string): boolean => JSON.stringify(manifest.json).includes(`"name":"${name}"`);
    if (!placeholders.foreignNamesIn(text).every(isDefined)) {
      const message = `${formatPath(path)} holds a key of another App, which nothing here replaces. Build that config in this app too.`;
      yield { rule: 'unexpanded-key', at: { path }, cause: idOf(manifest) + message, message };
    }
    const rest = isExpanded(path) ? replaceReferences(text, (name) => (expandsToValue(name) ? '' : undefined)) : text;
    for (const reference of placeholders.tracesIn(rest)) {
      const message = `${formatPath(path)} holds ${reference.describe()}, which nothing replaces there. ${fixFor(reference)}`;
      yield { rule: 'unexpanded-key', at: { path }, cause: idOf(manifest) + message, message };
    }
  }
}

function fixFor({ kind, name, urlEncoded }: KeyReference): string {
  if (urlEncoded) return 'Kubernetes cannot encode a value: build the URL in a source, and give the pod that key.';
  const inCode = kind === 'ConfigMap' ? ` Elsewhere, use config.value(${quote(name)}).` : '';
  return `A key works, unaltered, in a source and in a container's env, command, args and subPathExpr. For a URL, use key.urlEncoded().${inCode}`;
}
