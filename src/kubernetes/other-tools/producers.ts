import { CERTIFICATES } from './certificates';
import { connectionSecret, OPERATORS } from './operators';
import { namesFrom, Producer } from './producer-row';
import { onePasswordItem, SECRET_STORES } from './secret-stores';
import { JsonObject, textsAt, valueAt } from '../../data/json';
import { groupBy } from '../../text/groups';
import { quote } from '../../text/printable';
import { ConfigObject, isConfigKind, Product } from '../objects/config-object';
import { isCustomResource, Manifest } from '../objects/manifest';
import { mountedVolumes, Pod } from '../objects/pod';

// Resources whose controller makes a ConfigMap or a Secret.

export type { Producer };

/** A custom resource whose controller makes a Secret or a ConfigMap in the resource's own namespace. */
export interface ObjectProducer {
  /** The resource's `kind`, such as `KafkaUser`. */
  readonly kind: string;

  /**
   * The resource's API group, such as `kafka.strimzi.io`.
   *
   * @default - any group
   */
  readonly apiGroup?: string;

  /**
   * What it makes: `Secret` or `ConfigMap`.
   *
   * @default 'Secret'
   */
  readonly produces?: string;

  /**
   * The dotted path of the field that names the object. A `*` stands for each item of a list.
   *
   * @default 'metadata.name'
   */
  readonly namePath?: string;

  /**
   * The object's name, with dotted paths in braces, such as `{metadata.name}-login`. Give this or `namePath`.
   *
   * @default - the name is the field at `namePath`
   */
  readonly namePattern?: string;

  /**
   * The dotted path of the object's keys, such as `spec.data.*.key`, or of a map that has the same keys.
   *
   * @default - its keys are not known
   */
  readonly keysPath?: string;
}

const PATH = String.raw`([\w-]+|\*)(\.([\w-]+|\*))*`;

const BY_KIND = groupBy([...SECRET_STORES, ...CERTIFICATES, ...OPERATORS], ({ kind }) => kind);

export function producersOf(group: string, kind: string, custom: readonly Producer[]): Producer[] {
  const matches = (producer: Producer): boolean => producer.kind === kind && (producer.group ?? group) === group;
  return [...custom, ...(BY_KIND.get(kind) ?? [])].filter(matches);
}

/** Whether `productsOf` may give anything for an object of this type that is no workload. */
export function mayProduce(group: string, kind: string, custom: readonly Producer[]): boolean {
  return isCustomResource({ group }) || producersOf(group, kind, custom).length > 0;
}

/** What the manifest's kind makes, and what a mark in it asks for. */
export function productsOf(manifest: Manifest, custom: readonly Producer[]): Product[] {
  const { group, kind, name, json } = manifest;
  return [
    ...producersOf(group, kind, custom).flatMap((producer) => producer.products(json, name)),
    ...(kind === 'Deployment' ? onePasswordItem(json) : []),
    ...(isCustomResource(manifest) ? connectionSecret(json) : []),
  ];
}

/** Why a resource that speaks of the object does not put it there for a reader, and the fix. */
export function whyNotMade({ producer }: ConfigObject, namespace: string | undefined, pod?: Pod): string | undefined {
  if (!producer) return undefined;
  const { obstacle, onlyFills, needsMount } = producer.product;
  if (onlyFills) return 'only fills, and does not create. Have it create the object, or add the object';
  if (!needsMount || !pod) return obstacle?.(namespace);
  const mountsIt = mountedVolumes(pod).some(
    ({ at }) => valueAt(at.value, ['csi', 'volumeAttributes', 'secretProviderClass']) === producer.manifest.name,
  );
  return mountsIt
    ? undefined
    : 'makes only while some pod mounts its CSI volume, and this pod does not. Mount that volume here';
}

export function customProducer({
  kind,
  apiGroup,
  produces = 'Secret',
  namePath,
  namePattern,
  keysPath,
}: ObjectProducer): Producer {
  if (!kind) throw new Error('A producer needs the kind of its resource, such as "KafkaUser".');
  if (!isConfigKind('', produces)) {
    throw new Error(`Producer ${quote(kind)} produces ${quote(produces)}. Write "Secret" or "ConfigMap".`);
  }
  const badPath = [namePath, keysPath].find((path) => path !== undefined && !new RegExp(`^${PATH}$`).test(path));
  if (badPath !== undefined) {
    throw new Error(
      `Producer ${quote(kind)} has the path ${quote(badPath)}. Write dotted paths such as "spec.secretName", with "*" for each item of a list, as in "spec.users.*.name". A field's name may hold letters, digits, "-" and "_".`,
    );
  }
  if (namePattern !== undefined && namePath !== undefined) {
    throw new Error(`Producer ${quote(kind)} has both a namePath and a namePattern. Give one of them.`);
  }
  if (namePattern !== undefined && !new RegExp(`^([-.a-z0-9]|\\{${PATH}\\})+$`).test(namePattern)) {
    throw new Error(
      `Producer ${quote(kind)} has the name pattern ${quote(namePattern)}. Write lower-case letters, digits, "-" and ".", with dotted paths in braces, as in "{metadata.name}-login".`,
    );
  }
  const pattern = namePattern ?? `{${namePath ?? 'metadata.name'}}`;
  const products = (json: JsonObject): Product[] => {
    const keys = keysPath ? textsAt(json, keysPath) : undefined;
    const names = namesFrom(pattern, json);
    if (names.length > 0) return names.map((name) => ({ name, kind: produces, keys }));
    // This makes nothing, but lets the message for a missing object point out a slip in the path.
    const empty = pattern.match(/(?<=\{).*?(?=\})/g)!.find((path) => textsAt(json, path).length === 0);
    return [{ name: '*', kind: produces, obstacle: () => `is a producer, but has no text at ${empty}` }];
  };
  return { kind, group: apiGroup, products };
}
