import { KeyChangeType, ReadChange } from './key-changes';
import { ConfigObject, manifestBehind } from '../kubernetes/objects/config-object';
import { labelOf, Manifest, mayShareNamespace } from '../kubernetes/objects/manifest';
import { referencesOf } from '../kubernetes/objects/pod';
import { namesObjects, pointsAtWorkloads, whoRollsOut, whoWatches } from '../kubernetes/other-tools/delegates';
import { ManifestSet } from '../kubernetes/resolve/manifest-set';
import { ResolvedWorkload } from '../kubernetes/resolve/resolver';
import { groupBy } from '../text/groups';

/** A tool that acts on a changed object. */
export interface Watcher {
  /** The tool, and the mark that shows it. */
  readonly reason: string;
  /** The object that changed. For a mirror, it is the original. */
  readonly changed: ConfigObject;
}

/** Finds the tools that take over the rollout of the workloads in one set of manifests. */
export class Delegation {
  private readonly pointers: readonly Manifest[];
  private readonly changedByName: ReadonlyMap<string, ConfigObject[]>;

  /** `changed` are the objects of `after` whose content differs from before. */
  constructor(
    after: ManifestSet,
    private readonly changed: readonly ConfigObject[],
  ) {
    this.pointers = after.manifests.filter(pointsAtWorkloads);
    this.changedByName = groupBy(changed, ({ name }) => name);
  }

  public whoRollsOut({ workload }: ResolvedWorkload): string | undefined {
    return whoRollsOut(workload, this.pointers);
  }

  /**
   * These tools watch whole objects, so a key that the pod does not read counts too. `keys` are those that it does read,
   * which also show what a controller merges into an object.
   */
  public watchersOf({ workload, catalog, objectOf }: ResolvedWorkload, keys: readonly ReadChange[]): Watcher[] {
    if (this.changed.length + keys.length === 0) return [];
    const edited = new Set(
      keys.flatMap(({ change }) => (change.type === KeyChangeType.CHANGED ? change.resource : [])),
    );
    const watcher = (object: ConfigObject, changed: ConfigObject, isRead: boolean): Watcher[] => {
      const reason = whoWatches(workload, object, isRead, this.pointers);
      return reason ? [{ reason, changed }] : [];
    };
    const ofRead = [...new Set(referencesOf(workload.pod).map(objectOf))].flatMap((object) => {
      const source = catalog.originalOf(object) ?? object;
      const isSource = (other: ConfigObject): boolean =>
        other.kind === source.kind && manifestBehind(other) === manifestBehind(source);
      const hasChanged = edited.has(labelOf(source)) || this.changedByName.get(source.name)?.some(isSource);
      return hasChanged ? watcher(object, source, true) : [];
    });
    const nearby = namesObjects(workload) ? this.changed : [];
    return ofRead.concat(
      nearby.flatMap((object) =>
        mayShareNamespace(object.namespace, workload.namespace) ? watcher(object, object, false) : [],
      ),
    );
  }
}
