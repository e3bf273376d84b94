import { KeyChangeType, ReadChange } from './key-changes';
import { ConfigObject, manifestBehind } from '../kubernetes/objects/config-object';
import { labelOf, Manifest, mayShareNamespace } from '../kubernetes/objects/manifest';
import { referencesOf } from '../kubernetes/objects/pod';
import { Edit, namesObjects, pointsAtWorkloads, whoRollsOut, whoWatches } from '../kubernetes/other-tools/delegates';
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

/** An object that both sides have, as the later one has it, and the keys that differ. */
type ChangedObject = Pick<Edit, 'object' | 'keys'>;

/** Finds the tools that take over the rollout of the workloads in one set of manifests. */
export class Delegation {
  private readonly pointers: readonly Manifest[];
  private readonly changedByName: ReadonlyMap<string, ChangedObject[]>;

  constructor(
    after: ManifestSet,
    private readonly changed: readonly ChangedObject[],
  ) {
    this.pointers = after.manifests.filter(pointsAtWorkloads);
    this.changedByName = groupBy(changed, ({ object }) => object.name);
  }

  public whoRollsOut({ workload }: ResolvedWorkload): string | undefined {
    return whoRollsOut(workload, this.pointers);
  }

  /**
   * Most of these tools watch whole objects, so a key that the pod does not read counts too. `readChanges` are the keys
   * that it does read, which also show what a controller merges into an object.
   */
  public watchersOf({ workload, catalog, objectOf }: ResolvedWorkload, readChanges: readonly ReadChange[]): Watcher[] {
    if (this.changed.length + readChanges.length === 0) return [];
    const watcher = (edit: Edit, changed: ConfigObject): Watcher[] => {
      const reason = edit.keys.length > 0 && whoWatches(workload, edit, this.pointers);
      return reason ? [{ reason, changed }] : [];
    };
    const readByLabel = groupBy(
      readChanges.map(({ change }) => change),
      ({ resource }) => resource,
    );
    const referenced = [...new Set(referencesOf(workload.pod).map(objectOf))].flatMap((object) => {
      const source = catalog.originalOf(object) ?? object;
      const read = readByLabel.get(labelOf(source)) ?? [];
      const whole = this.changedByName
        .get(source.name)
        ?.find((other) => other.object.kind === source.kind && manifestBehind(other.object) === manifestBehind(source));
      const keys = whole?.keys ?? read.flatMap(({ key, type }) => (type === KeyChangeType.CHANGED ? key : []));
      return watcher({ object, keys, isReferenced: true, reachesPod: read.length > 0 }, source);
    });
    const named = (namesObjects(workload) ? this.changed : [])
      .filter(({ object }) => mayShareNamespace(object.namespace, workload.namespace))
      .flatMap((changed) => watcher({ ...changed, isReferenced: false, reachesPod: false }, changed.object));
    return [...referenced, ...named];
  }
}
