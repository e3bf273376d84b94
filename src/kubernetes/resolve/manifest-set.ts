import { Catalog, catalogItemOf, objectsFrom } from './catalog';
import { Cluster, ResolvedWorkload, resolveWorkload } from './resolver';
import { isObject } from '../../data/json';
import { ConfigObject, manifestBehind } from '../objects/config-object';
import { Manifest, manifestsIn } from '../objects/manifest';
import { readWorkload } from '../objects/workload';

/** Manifests that are applied together, resolved. */
export interface ManifestSet {
  readonly manifests: readonly Manifest[];
  readonly cluster: Cluster;
  readonly catalog: Catalog;
  readonly objects: readonly ConfigObject[];
  /** The objects that controllers make of other resources. */
  readonly produced: readonly ConfigObject[];
  readonly workloads: readonly ResolvedWorkload[];
}

/** A caller that knows more of the ConfigMaps and Secrets than the manifests say passes them as `all`. */
export function resolveAll(
  manifests: readonly Manifest[],
  cluster: Cluster,
  all: readonly ConfigObject[] = manifests.flatMap((manifest) => objectsFrom(manifest, cluster.customProducers)),
): ManifestSet {
  const catalog = new Catalog();
  manifests.forEach((manifest) => catalog.addServiceOrAccount(manifest));
  all.forEach((object) => catalog.add(catalogItemOf(object, manifestBehind(object)?.chartOrFile)));
  const workloads = manifests.flatMap((manifest) => readWorkload(manifest, cluster.customKinds) ?? []);
  return {
    manifests,
    cluster,
    catalog,
    objects: all.filter(({ manifest }) => manifest),
    produced: all.filter(({ producer }) => producer),
    workloads: workloads.map((workload) => resolveWorkload(workload, catalog, cluster)),
  };
}

/** The manifests among values from a caller, such as the result of `Testing.synth`. Empty documents are skipped. */
export function toManifests(documents: readonly unknown[], chartOrFile?: string): Manifest[] {
  if (!Array.isArray(documents)) {
    throw new Error('Manifests must be an array of objects, such as Testing.synth(chart) gives.');
  }
  return documents.flatMap((document, index) => {
    if (document === null || document === undefined) return [];
    // The round trip gives what a file would hold: no `undefined`, and no object of a class.
    const json: unknown = JSON.parse(JSON.stringify(document));
    if (isObject(json) && typeof json.kind === 'string') return manifestsIn(json, chartOrFile);
    throw new Error(
      `Manifest ${index} is not a Kubernetes object: it has no "kind". Pass parsed objects, not YAML text.`,
    );
  });
}
