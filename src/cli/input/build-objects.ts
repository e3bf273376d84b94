import { Build, Member } from './builds';
import { Settings } from '../../checks/settings';
import { ConfigObject, opaqueObject } from '../../kubernetes/objects/config-object';
import { findPodKind } from '../../kubernetes/objects/kinds';
import { labelOf, Manifest } from '../../kubernetes/objects/manifest';
import { ChangedField, overlaps } from '../../kubernetes/other-tools/kustomize-changes';
import { objectsFrom } from '../../kubernetes/resolve/catalog';
import { ManifestSet, resolveAll } from '../../kubernetes/resolve/manifest-set';
import { awaitsSubstitution } from '../../kubernetes/values/names';
import { cached, groupBy } from '../../text/groups';

const DATA_FIELDS: readonly unknown[] = ['data', 'binaryData', 'stringData'];

/** Resolves builds. What a kustomization may change in a ConfigMap or a Secret is left unknown. */
export class BuildResolver {
  private readonly objects = new Map<Member, ConfigObject[]>();

  constructor(
    private readonly builds: readonly Build[],
    private readonly settings: Settings,
  ) {}

  /** One build, which can also read what the others provide. Only its own objects are listed. */
  public resolve(build: Build): ManifestSet {
    const own = this.objectsOf(build.members);
    const set = resolveAll(manifestsOf(build.members.map(withOpenNamespace)), this.settings, [
      ...own,
      ...this.providedTo(build),
    ]);
    return { ...set, objects: own.filter(({ manifest }) => manifest) };
  }

  /** All builds as one set, for a command that shows each manifest once. `order` is that of the input. */
  public resolveTogether(order: readonly Manifest[]): ManifestSet {
    const copies = groupBy(
      this.builds.flatMap(({ members }) => members),
      ({ manifest }) => manifest.json,
    );
    const members = [...new Set([...order.map(({ json }) => json), ...copies.keys()])].flatMap((json): Member[] => {
      const all = copies.get(json) ?? [];
      if (all.length < 2) return all;
      const { manifest } = all[0];
      const namespace = all.every((copy) => copy.manifest.namespace === manifest.namespace)
        ? manifest.namespace
        : undefined;
      return [{ ...all[0], manifest: { ...manifest, namespace }, changed: all.flatMap(({ changed }) => changed) }];
    });
    const objects = members.flatMap((member) => objectsOfMember(member, this.settings));
    return resolveAll(manifestsOf(members), this.settings, objects);
  }

  private objectsOf(members: readonly Member[]): ConfigObject[] {
    return members.flatMap((member) =>
      cached(this.objects, member, () => objectsOfMember(withOpenNamespace(member), this.settings)),
    );
  }

  /**
   * The objects of other builds, for the names that this one does not have. Two overlays of one workload are
   * alternatives, and provide nothing to each other.
   */
  private providedTo(build: Build): ConfigObject[] {
    const ownIds = new Set(this.objectsOf(build.members).map(labelOf));
    const namespaces = new Set(build.members.map(({ manifest }) => manifest.namespace));
    const workloads = new Set(
      manifestsOf(build.members).flatMap(({ group, kind, json }) => (findPodKind(group, kind) ? json : [])),
    );
    const offers = this.builds
      .filter((other) => other !== build && !other.members.some(({ manifest }) => workloads.has(manifest.json)))
      .flatMap((other) =>
        this.objectsOf(other.members.filter(({ isLeftOut }) => !isLeftOut)).map((object) => ({ object, other })),
      )
      .filter(({ object }) => !ownIds.has(labelOf(object)));
    return [...groupBy(offers, ({ object }) => labelOf(object)).values()].flatMap((namesakes) =>
      namesakes.map(({ object, other }) => {
        const { kind, name, namespace } = object;
        // An object with no namespace in another kustomization may well be another app's, so its keys prove nothing.
        const isNear = !build.folder || !other.folder || (namespace !== undefined && namespaces.has(namespace));
        return isNear && namesakes.length === 1 ? object : opaqueObject(kind, name, 'external', namespace);
      }),
    );
  }
}

function manifestsOf(members: readonly Member[]): Manifest[] {
  return members.filter(({ generator }) => !generator).map(({ manifest }) => manifest);
}

/** A namespace such as `${NAMESPACE}` may become any. */
function withOpenNamespace(member: Member): Member {
  const { manifest } = member;
  return awaitsSubstitution(manifest.namespace ?? '')
    ? { ...member, manifest: { ...manifest, namespace: undefined } }
    : member;
}

function objectsOfMember({ manifest, generator, changed }: Member, settings: Settings): ConfigObject[] {
  return objectsFrom(manifest, settings.customProducers).map((object) => {
    const { kind, name, namespace } = object;
    if (object.producer) {
      const isChanged = changed.some((field) => overlaps(field, manifest, ['spec']));
      return isChanged ? opaqueObject(kind, name, 'external', namespace) : object;
    }
    const made = generator && { manifest: undefined, producer: { manifest: generator, product: { name, kind } } };
    return { ...withUnknownValues(object, changed), ...made };
  });
}

/** A key that a change names is there, with an unknown value. After a change to all the data, any key may be. */
function withUnknownValues(object: ConfigObject, changed: readonly ChangedField[]): ConfigObject {
  const keys = changed.filter(([map = 'data']) => DATA_FIELDS.includes(map)).map(([, key = '*']) => String(key));
  const isAll = keys.includes('*');
  const entries = new Map(object.entries);
  for (const key of isAll ? entries.keys() : keys) {
    entries.set(key, { key, field: 'data', unknownBecause: 'kustomize sets it' });
  }
  return { ...object, entries, keysKnown: object.keysKnown && !isAll && ![...entries.keys()].some(awaitsSubstitution) };
}
