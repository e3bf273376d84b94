import { Catalog, catalogItemOf, objectFrom } from './catalog';
import { Cluster, ResolvedWorkload, resolveWorkload } from './resolver';
import { ConfigObject } from '../config-object';
import { isObject } from '../json';
import { PodKind } from '../kinds';
import { Manifest, manifestsIn } from '../manifest';
import { readWorkload } from '../workload';

/** Manifests that are applied together, resolved. */
export interface ManifestSet {
  readonly manifests: readonly Manifest[];
  readonly catalog: Catalog;
  readonly objects: readonly ConfigObject[];
  readonly workloads: readonly ResolvedWorkload[];
}

export function resolveAll(
  manifests: readonly Manifest[],
  cluster: Cluster,
  customKinds: readonly PodKind[],
): ManifestSet {
  const catalog = new Catalog();
  const objects: ConfigObject[] = [];
  for (const manifest of manifests) {
    catalog.addNeighbour(manifest);
    const object = objectFrom(manifest);
    if (!object) continue;
    catalog.add(catalogItemOf(object, manifest.chartOrFile));
    if (object.presence === 'defined') objects.push(object);
  }
  const workloads = manifests.flatMap((manifest) => readWorkload(manifest, customKinds) ?? []);
  return {
    manifests,
    catalog,
    objects,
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
