import { isObject } from '../../data/json';
import { parseData } from '../../formats/data-file';
import { ConfigObject, describeKey } from '../../kubernetes/objects/config-object';
import { Manifest } from '../../kubernetes/objects/manifest';
import { FluxReference, fluxReferencesOf } from '../../kubernetes/other-tools/flux';
import { Catalog } from '../../kubernetes/resolve/catalog';
import { awaitsSubstitution } from '../../kubernetes/values/names';
import { Violations } from '../rule';

/** A key that a HelmRelease reads, and the one object that it would come from. */
interface ValuesRead {
  readonly ref: FluxReference;
  readonly key: string;
  readonly about: ConfigObject;
}

export function valuesReadBy(manifest: Manifest, catalog: Catalog): ValuesRead[] {
  return fluxReferencesOf(manifest).flatMap((ref) => {
    const found = catalog.find(ref.kind, ref.name, manifest);
    if (ref.key === undefined || found.length !== 1) return [];
    return { ref, key: ref.key, about: catalog.withAdditions(found[0].load()) };
  });
}

/** Without a `targetPath`, Flux reads the key as a file of Helm values, and fails on anything but a map. */
export function* valuesThatAreNoMap(manifest: Manifest, catalog: Catalog): Violations {
  for (const { ref, key, about } of valuesReadBy(manifest, catalog)) {
    const text = ref.isValuesFile ? about.entries.get(key)?.content?.text : undefined;
    if (text === undefined || awaitsSubstitution(text) || !isScalarOrList(text)) continue;
    const message = `valuesFrom reads ${describeKey(about, key)} as a file of values, but it is no YAML map. For a single value, add a "targetPath".`;
    yield { at: ref, about, message };
  }
}

function isScalarOrList(text: string): boolean {
  try {
    return !isObject(parseData(text, '', 'yaml').value ?? {});
  } catch {
    // Helm takes some of what this parser refuses, such as a repeated key.
    return false;
  }
}
