import { ConfigObject, isVisibleToEnv, listedKeys, manifestBehind } from '../kubernetes/objects/config-object';
import { labelOf } from '../kubernetes/objects/manifest';
import { ObjectRef } from '../kubernetes/objects/pod';
import { isExternal, ResolvedWorkload } from '../kubernetes/resolve/resolver';
import { cleanPath } from '../kubernetes/values/paths';
import { groupBy } from '../text/groups';
import { quote } from '../text/printable';

/** The required objects and keys that the manifests had before, and no longer have. */
export function whatIsGone(before: ResolvedWorkload, after: ResolvedWorkload): string[] {
  const { workload, containers, cluster } = after;
  const gone = new Set<string>();
  const require = (ref: ObjectRef, keys: readonly string[]): void => {
    const [was, is] = [before.objectOf(ref), after.objectOf(ref)];
    if (
      ref.optional ||
      !manifestBehind(was) ||
      isExternal({ ...ref, namespace: workload.namespace }, cluster.externalObjects)
    ) {
      return;
    }
    const isThere = (object: ConfigObject): boolean =>
      object.presence === 'missing'
        ? after.catalog.possibleProducerOf(object) !== undefined
        : !object.producer?.product.obstacle?.(workload.namespace);
    if (isThere(was) && !isThere(is)) gone.add(labelOf(is));
    if (keys.length === 0) return;
    // Only a volume can hold a key that has moved to binaryData.
    const inVolume = ref.at.path.includes('volumes');
    const [had, has] = [before.catalog.originalOf(was) ?? was, after.catalog.originalOf(is) ?? is].map((object) =>
      listedKeys(object)?.filter(
        (key) => inVolume || !object.entries.has(key) || isVisibleToEnv(object.entries.get(key)!),
      ),
    );
    for (const key of keys) {
      if (had?.includes(key) && has?.includes(key) === false) gone.add(`${labelOf(is)} key ${quote(key)}`);
    }
  };

  for (const { spec, mounts } of containers) {
    for (const ref of spec.envFrom.flatMap(({ refs }) => refs)) require(ref, []);
    for (const source of spec.env.flatMap(({ sources = [] }) => sources)) {
      if (source.type === 'key') require(source.ref, [source.key]);
    }
    for (const [volume, ofVolume] of groupBy(mounts, (mount) => mount.source)) {
      // For a subPath that is gone, the kubelet mounts an empty folder in place of the file.
      const emptied = ofVolume.flatMap(({ shape, subPath }) => (shape === 'nothing' ? cleanPath(subPath) : []));
      for (const source of volume?.fileSources ?? []) {
        if (source.type === 'object') {
          require(source.ref, source.items.length > 0 ? source.items.map(({ key }) => key) : emptied);
        }
      }
    }
  }
  return [...gone];
}
