import { ManifestSet, resolveAll } from './manifest-set';
import { ConfigObject } from '../objects/config-object';
import { withoutHash } from '../objects/hashed-names';
import { leftOutObjects } from '../objects/left-out';
import { idOf } from '../objects/manifest';

/** The set with a stand-in for each object that keyless mode left out, so that the names of its keys count. */
export function withLeftOut(set: ManifestSet, standIns = leftOutIn(set)): ManifestSet {
  if (standIns.length === 0) return set;
  return resolveAll(set.manifests, set.cluster, [...set.objects, ...set.produced, ...standIns]);
}

/** For two versions. An object that only one of them left out stays unknown, or all its values would seem to change. */
export function withLeftOutOfBoth(before: ManifestSet, after: ManifestSet): [ManifestSet, ManifestSet] {
  const lineageOf = (object: ConfigObject): string => withoutHash(idOf(object));
  const [old, current] = [before, after].map(leftOutIn);
  const shared = (own: ConfigObject[], others: ConfigObject[]): ConfigObject[] => {
    const lineages = new Set(others.map(lineageOf));
    return own.filter((object) => lineages.has(lineageOf(object)));
  };
  return [withLeftOut(before, shared(old, current)), withLeftOut(after, shared(current, old))];
}

function leftOutIn({ workloads }: ManifestSet): ConfigObject[] {
  return leftOutObjects(workloads.map(({ workload }) => workload));
}
