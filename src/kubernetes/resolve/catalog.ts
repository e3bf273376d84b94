import { ConfigKind, ConfigObject, opaqueObject, readConfigObject } from '../config-object';
import { withoutHash } from '../hashed-names';
import { FieldPath, textAt } from '../json';
import { Identity, Manifest, mayShareNamespace } from '../manifest';

/** An object in the catalog. Its content is loaded only when a pod reads it. */
export interface Listing extends Identity {
  readonly kind: ConfigKind;
  readonly unit?: string;
  /** A stand-in for an object that something else makes. */
  readonly external: boolean;
  load(): ConfigObject;
}

/** Custom resources whose controller makes a Secret, and where each names it. The fallback is its own name. */
const SECRET_PRODUCERS = new Map<string, FieldPath>([
  ['external-secrets.io/ExternalSecret', ['spec', 'target', 'name']],
  ['bitnami.com/SealedSecret', ['metadata', 'name']],
  ['cert-manager.io/Certificate', ['spec', 'secretName']],
]);

export function producesSecret(group: string, kind: string): boolean {
  return SECRET_PRODUCERS.has(`${group}/${kind}`);
}

/** The ConfigMap or Secret that a manifest is, or brings about. */
export function objectFrom(manifest: Manifest): ConfigObject | undefined {
  const namePath = SECRET_PRODUCERS.get(`${manifest.group}/${manifest.kind}`);
  return namePath
    ? opaqueObject('Secret', textAt(manifest.json, namePath) ?? manifest.name, 'external', manifest.namespace)
    : readConfigObject(manifest);
}

export function listingOf(object: ConfigObject, unit: string | undefined): Listing {
  const { kind, name, namespace, presence } = object;
  return { kind, name, namespace, unit, external: presence !== 'defined', load: () => object };
}

/** The ConfigMaps and Secrets that pods can refer to. */
export class Catalog<T extends Listing = Listing> {
  private readonly byStem = new Map<string, T[]>();

  /** Filed by `stem`, the name less its hash, so that a hashed name is worked out only if a pod asks for it. */
  public add(listing: T, stem = withoutHash(listing.name)): void {
    if (!this.byStem.get(stem)?.push(listing)) this.byStem.set(stem, [listing]);
  }

  /** Everything of this kind and name, in any namespace. */
  public named(kind: ConfigKind, name: string): T[] {
    return this.within(undefined, kind, name);
  }

  /** What a reference from `reader` means. There are several answers only if the manifests leave it open. */
  public find(kind: ConfigKind, name: string, reader: Pick<Manifest, 'namespace' | 'unit'>): T[] {
    let candidates = this.within(reader.namespace, kind, name);
    if (candidates.length < 2) return candidates;

    const prefer = (test: (listing: T) => boolean): void => {
      if (candidates.some(test)) candidates = candidates.filter(test);
    };
    prefer((listing) => !listing.external);
    prefer((listing) => listing.namespace === reader.namespace);
    prefer((listing) => listing.unit === reader.unit);
    // Of an object written twice in one file, the later is applied last.
    return [...new Map(candidates.map((listing) => [`${listing.namespace}/${listing.unit}`, listing])).values()];
  }

  private within(namespace: string | undefined, kind: ConfigKind, name: string): T[] {
    return (this.byStem.get(withoutHash(name)) ?? []).filter(
      (listing) => listing.kind === kind && mayShareNamespace(listing.namespace, namespace) && listing.name === name,
    );
  }
}
