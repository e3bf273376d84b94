import { SourcedRead } from './key-changes';
import { readsOfWhole, ResolvedWorkload } from '../kubernetes/resolve/resolver';
import { groupBy } from '../text/groups';

/**
 * What a workload reads, traced through the controllers that fill its objects: a read of a mirror is a read of the
 * original. No checksum follows this, because a new pod could start before the controller has done its work.
 */
export function sourcedReads({ reads, catalog }: ResolvedWorkload): SourcedRead[] {
  return [...groupBy(reads(), ({ object }) => object)].flatMap(([object, ofObject]): SourcedRead[] => {
    const original = catalog.originalOf(object);
    if (original) {
      const all = readsOfWhole(original).map(({ key }) => key);
      return ofObject.flatMap((read) =>
        (read.key === undefined ? all : [read.key]).map((key) => ({ ...read, key, object: original })),
      );
    }
    const added = catalog
      .additionsTo(object)
      .filter(({ producer }) => producer!.product.recipe)
      .flatMap((addition) =>
        ofObject
          .filter(({ key }) => key === undefined || !object.entries.has(key))
          .map((read) => ({ ...read, object: addition, isAddition: true })),
      );
    return ofObject.concat(added);
  });
}
