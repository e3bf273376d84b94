import { cached } from '../../text/groups';
import {
  ConfigKind,
  ConfigObject,
  Entry,
  listedKeys,
  manifestBehind,
  opaqueObject,
  readConfigObject,
} from '../objects/config-object';
import { withoutHash } from '../objects/hashed-names';
import { Identity, Manifest, mayShareNamespace, selects } from '../objects/manifest';
import { portVariableOf } from '../objects/services';
import { hookOf } from '../other-tools/deploy-tools';
import { allowsMirror, isCopiedTo, mirroredBy } from '../other-tools/mirrors';
import { Producer, productsOf, whyNotMade } from '../other-tools/producers';

/** An object in the catalog. Its content is loaded only when a pod reads it. */
export interface CatalogItem extends Identity {
  readonly kind: ConfigKind;
  readonly chartOrFile?: string;
  /** A stand-in for an object that something else makes. */
  readonly external: boolean;
  /** The app declares it with a revision or with keys, and so knows more of it than the resource that makes it. */
  readonly declared?: 'revision' | 'keys';
  /** What messages call its construct or file. */
  readonly place?: string;
  load(): ConfigObject;
}

/** The ConfigMaps and Secrets that a manifest is, or brings about. */
export function objectsFrom(manifest: Manifest, customProducers: readonly Producer[]): ConfigObject[] {
  const defined = readConfigObject(manifest);
  if (defined) return [defined];
  return productsOf(manifest, customProducers).flatMap((product) => {
    const { name, kind = 'Secret', namespace = manifest.namespace } = product;
    return name
      ? { ...opaqueObject(kind, name, 'external', namespace ?? undefined), producer: { manifest, product } }
      : [];
  });
}

export function catalogItemOf(object: ConfigObject, chartOrFile: string | undefined): CatalogItem {
  const { kind, name, namespace, presence } = object;
  return {
    kind,
    name,
    namespace,
    chartOrFile,
    place: chartOrFile ?? 'the manifests',
    external: presence !== 'defined',
    load: () => object,
  };
}

export function isHook(object: ConfigObject): boolean {
  return hookOf(manifestBehind(object)) !== undefined;
}

/** A Service defines variables in the pods near it, and a ServiceAccount may switch their token mount off. */
export function isServiceOrAccount(group: string, kind: string): boolean {
  return group === '' && (kind === 'Service' || kind === 'ServiceAccount');
}

/** The ConfigMaps and Secrets that pods can refer to. */
export class Catalog<T extends CatalogItem = CatalogItem> {
  private readonly byStem = new Map<string, T[]>();
  /** The objects that a controller makes under names that the manifests do not show in full. */
  private readonly unnamed: T[] = [];
  /** The Services and ServiceAccounts that bear on a pod's config, by what they define or switch off. */
  private readonly servicesAndAccounts = new Map<string, Identity[]>();

  /** Takes note of a Service or a ServiceAccount, and passes over any other manifest. */
  public addServiceOrAccount(manifest: Manifest): void {
    const isTokenless = manifest.kind === 'ServiceAccount' && manifest.json.automountServiceAccountToken === false;
    const trait = isTokenless ? `tokenless ${manifest.name}` : portVariableOf(manifest);
    if (trait) cached(this.servicesAndAccounts, trait, () => []).push(manifest);
  }

  public hasPortVariable(name: string, namespace: string | undefined): boolean {
    return this.hasServiceOrAccount(name, namespace);
  }

  public isTokenless(account: string, namespace: string | undefined): boolean {
    return this.hasServiceOrAccount(`tokenless ${account}`, namespace);
  }

  /** Items are filed by `stem`, the name without its hash, so that a hash is computed only if a pod asks for it. */
  public add(item: T, stem = withoutHash(item.name)): void {
    (item.external && stem.includes('*') ? this.unnamed : cached(this.byStem, stem, () => [])).push(item);
  }

  /** Everything of this kind and name, in any namespace. */
  public named(kind: ConfigKind, name: string): T[] {
    return this.within(undefined, kind, name);
  }

  /**
   * The objects that a pod's reference can mean. If several objects have that name, the one in the pod's namespace is
   * used. If that leaves several, the one in the same chart or file is. If that leaves several, all are returned.
   */
  public find(kind: ConfigKind, name: string, reader: Manifest): T[] {
    let candidates = this.within(reader.namespace, kind, name);
    if (candidates.length < 2) return candidates;

    const prefer = (test: (item: T) => boolean): void => {
      if (candidates.some(test)) candidates = candidates.filter(test);
    };
    prefer((item) => !item.external);
    prefer((item) => item.declared !== undefined);
    prefer((item) => !item.external || !whyNotMade(item.load(), reader.namespace));
    prefer((item) => item.namespace === reader.namespace);
    prefer((item) => !item.external || !item.load().producer?.product.needsMount);
    // A chart may have a hook and a regular object of one name. Each serves its own kind of reader.
    const readerIsHook = hookOf(reader) !== undefined;
    const fits = (item: T): boolean => isHook(item.load()) === readerIsHook;
    prefer((item) => item.chartOrFile === reader.chartOrFile && fits(item));
    if (!readerIsHook && candidates.length > 1) prefer(fits);
    prefer((item) => item.chartOrFile === reader.chartOrFile);
    prefer((item) => item.declared === 'revision');
    // Of an object written twice in one file, the later is applied last.
    return [...new Map(candidates.map((item) => [`${item.namespace}/${item.chartOrFile}`, item])).values()];
  }

  /** Everything of this kind whose name is `stem` and a hash. */
  public hashedFrom(kind: ConfigKind, stem: string, namespace: string | undefined): T[] {
    return (this.byStem.get(stem) ?? []).filter(
      (item) => item.kind === kind && item.name !== stem && mayShareNamespace(item.namespace, namespace),
    );
  }

  /** The names, without their hashes, of everything of this kind that a pod in the namespace can read. */
  public stemsOf(kind: ConfigKind, namespace: string | undefined): string[] {
    const isReadable = (item: T): boolean => item.kind === kind && mayShareNamespace(item.namespace, namespace);
    return [...this.byStem].filter(([, items]) => items.some(isReadable)).map(([stem]) => stem);
  }

  /** The object as its readers will find it: if a resource adds keys to it, its own are not all that it has. */
  public withAdditions(object: ConfigObject): ConfigObject {
    const products = this.additionsTo(object).map(({ producer }) => producer!.product);
    if (products.length === 0) return object;
    if (!products.every(({ onlyFills, keys }) => onlyFills && keys)) return { ...object, keysKnown: false };
    const added = products.flatMap(({ keys }) => keys!.map((key) => [key, { key, field: 'data' }] as const));
    return { ...object, entries: new Map<string, Entry>([...added, ...object.entries]) };
  }

  /** What resources say of an object that the manifests also define. */
  public additionsTo(object: ConfigObject): ConfigObject[] {
    if (object.presence !== 'defined' || this.byStem.get(withoutHash(object.name))?.length === 1) return [];
    return this.within(object.namespace, object.kind, object.name)
      .flatMap((item) => (item.external ? item.load() : []))
      .filter(({ producer }) => producer && !producer.product.obstacle?.(object.namespace));
  }

  /** For a name that `find` does not know: the copy of an object in another namespace, if a controller makes one. */
  public copyOf(kind: ConfigKind, name: string, namespace: string | undefined): ConfigObject | undefined {
    const original = this.named(kind, name)
      .map((item) => item.load())
      .find((object) => namespace !== undefined && isCopiedTo(object, namespace));
    if (!original) return undefined;
    const producer = { manifest: manifestBehind(original)!, product: { name, keys: listedKeys(original) } };
    return { ...opaqueObject(kind, name, 'external', namespace), producer, original };
  }

  /** The object whose content a controller copies into this one. */
  public originalOf(object: ConfigObject): ConfigObject | undefined {
    return object.original ?? this.mirroredObjects(object).find((other) => allowsMirror(other, object));
  }

  /** The objects that a mirror's annotation can mean, whether or not they allow it. */
  public mirroredObjects(mirror: ConfigObject): ConfigObject[] {
    const named = mirroredBy(mirror);
    const items = named ? this.within(named.namespace, mirror.kind, named.name) : [];
    return items.map((item) => item.load()).filter((other) => !mirroredBy(other));
  }

  /** For a name that `find` does not know: what resources say of objects whose names they do not show. */
  public unnamedLike(object: Identity): ConfigObject[] {
    const fits = ({ kind, name, namespace }: T): boolean =>
      mayShareNamespace(namespace, object.namespace) && selects(`${kind}/${name}`, object);
    return this.unnamed.filter(fits).map((item) => item.load());
  }

  /** One of those resources that may make the object. */
  public possibleProducerOf(object: Identity): Manifest | undefined {
    return this.unnamedLike(object).find((other) => !whyNotMade(other, object.namespace))?.producer?.manifest;
  }

  private hasServiceOrAccount(trait: string, namespace: string | undefined): boolean {
    return this.servicesAndAccounts.get(trait)?.some((other) => mayShareNamespace(other.namespace, namespace)) ?? false;
  }

  private within(namespace: string | undefined, kind: ConfigKind, name: string): T[] {
    return (this.byStem.get(withoutHash(name)) ?? []).filter(
      (item) => item.kind === kind && mayShareNamespace(item.namespace, namespace) && item.name === name,
    );
  }
}
