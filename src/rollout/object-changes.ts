import { isDeepStrictEqual } from 'node:util';
import { KeyChange, KeyComparer, lineageOf } from './key-changes';
import { findMentions, Mention } from './mentions';
import { refusalOf } from './refusals';
import { formatPath } from '../data/json';
import { ConfigObject, manifestBehind } from '../kubernetes/objects/config-object';
import { idOf, isCustomResource, labelOf, mayShareNamespace } from '../kubernetes/objects/manifest';
import { otherReferencesOf } from '../kubernetes/objects/other-references';
import { isHook } from '../kubernetes/resolve/catalog';
import { ManifestSet } from '../kubernetes/resolve/manifest-set';
import { Read, readsOfWhole } from '../kubernetes/resolve/resolver';
import { counted } from '../text/amounts';
import { groupBy } from '../text/groups';
import { quote } from '../text/printable';

/** What applying a change does to a ConfigMap or a Secret. */
export enum ObjectEffect {
  /** Its content changed, and a known reader sees that. */
  CHANGED = 'changed',

  /** Its content changed, and no known reader sees that. An operator or an app may still read it through the API. */
  UNREAD = 'unread',

  /** The API server will refuse the change. */
  REJECTED = 'rejected',

  /** It is new. */
  ADDED = 'added',

  /** It is gone. */
  REMOVED = 'removed',
}

/** The effect of a change on one ConfigMap or Secret. */
export interface ObjectChange {
  /** The object, as `Kind/name`. */
  readonly resource: string;

  /**
   * Its namespace.
   *
   * @default - it has none
   */
  readonly namespace?: string;

  /** What happens to it. */
  readonly effect: ObjectEffect;

  /** What else there is to say, such as who names it. They never hold a secret value. */
  readonly causes: string[];

  /** The keys that differ. */
  readonly keys: KeyChange[];
}

type Pair = readonly [before: ConfigObject | undefined, after: ConfigObject | undefined];

const MAX_MENTIONS = 4;

/** Two versions of one object that differ. */
export interface ChangedPair {
  readonly pair: Pair;
  readonly verdict: { readonly effect: ObjectEffect; readonly causes: readonly string[] };
  readonly keys: KeyChange[];
}

export function changedPairs(before: ManifestSet, after: ManifestSet, comparer: KeyComparer): ChangedPair[] {
  return pairUp(before, after).flatMap((pair) => {
    const keys = comparer.compare(...(pair.map((side) => (side ? readsOfWhole(side) : [])) as [Read[], Read[]]));
    const verdict = judge(pair, keys.length > 0);
    // The text of an object that comes or goes as a whole would drown the plan.
    return verdict
      ? {
          pair,
          verdict,
          keys: keys.map(({ change }) => (pair[0] && pair[1] ? change : { ...change, diff: undefined })),
        }
      : [];
  });
}

/** `seen` holds the manifests behind the objects, of either side, in which a workload sees a change. */
export function objectChanges(
  changed: readonly ChangedPair[],
  after: ManifestSet,
  seen: ReadonlySet<unknown>,
): ObjectChange[] {
  if (changed.length === 0) return [];

  const mentions = findMentions(after, new Set(changed.map(({ pair: [was, is] }) => (is ?? was)!.name)));
  const uses = otherUses(after);
  return changed.map(({ pair, verdict, keys }) => {
    const object = (pair[1] ?? pair[0])!;
    const isNear = ({ manifest }: Mention): boolean => manifest !== object.producer?.manifest;
    const users = (object.kind === 'Secret' ? (uses.get(object.name) ?? []) : []).filter(({ manifest }) =>
      mayShareNamespace(manifest.namespace, object.namespace),
    );
    const isSeen = users.length > 0 || pair.some((side) => side && seen.has(manifestBehind(side)));
    const effect = verdict.effect === ObjectEffect.CHANGED && !isSeen ? ObjectEffect.UNREAD : verdict.effect;
    const others = [
      ...users.map(({ manifest, place }) => `${labelOf(manifest)} uses it in ${place}`),
      ...(mentions.get(object.name) ?? [])
        .filter(isNear)
        .map(({ manifest, place }) => `${labelOf(manifest)} names it in ${place}, and may read it`),
    ];
    const distinct = [...new Set(others)];
    const causes = [
      ...verdict.causes,
      ...(effect === ObjectEffect.UNREAD ? ['no known reader sees this change, so its effect is open'] : []),
      ...distinct.slice(0, MAX_MENTIONS),
      ...(distinct.length > MAX_MENTIONS ? [`${counted(distinct.length - MAX_MENTIONS, 'more place')} name it`] : []),
    ];
    const { namespace } = object;
    if (!isUnnamed(object)) return { resource: labelOf(object), namespace, effect, causes, keys };
    const open = `it does not show the name of each ${object.kind} that it makes, so who reads them is open`;
    return { resource: labelOf(object.producer!.manifest), namespace, effect, causes: [open], keys: [] };
  });
}

function judge([before, after]: Pair, keysDiffer: boolean): ChangedPair['verdict'] | undefined {
  if (!before || !after) {
    const { producer } = (before ?? after)!;
    return {
      effect: after ? ObjectEffect.ADDED : ObjectEffect.REMOVED,
      causes: producer ? [`${labelOf(producer.manifest)} makes it`] : [],
    };
  }
  const refusal = refusalOf(before, after);
  if (refusal) {
    return { effect: ObjectEffect.REJECTED, causes: [`it ${refusal}: delete it first, or give it a new name`] };
  }

  const producer = (after.producer ?? before.producer)?.manifest;
  const causes = [
    before.name !== after.name && `it was called ${quote(before.name)}`,
    !producer && before.type !== after.type && 'its type changed',
    !producer && !before.immutable !== !after.immutable && `it is ${after.immutable ? 'now' : 'no longer'} immutable`,
    before.revision !== after.revision && 'its revision changed',
    producer &&
      mayChangeProduct(before, after, keysDiffer) &&
      `${labelOf(producer)} changed, so its content may change`,
  ].filter((cause) => typeof cause === 'string');
  return keysDiffer || causes.length > 0 ? { effect: ObjectEffect.CHANGED, causes } : undefined;
}

/** Whether a change to the resource that makes an object may reach its content, beyond what ciphertexts show. */
function mayChangeProduct(before: ConfigObject, after: ConfigObject, keysDiffer: boolean): boolean {
  const [was, is] = [before.producer, after.producer];
  // Two recipes of one resource have been compared key by key.
  if (was?.product.recipe && is?.product.recipe && labelOf(was.manifest) === labelOf(is.manifest)) return keysDiffer;
  const specDiffers = !isDeepStrictEqual(was?.manifest.json.spec, is?.manifest.json.spec);
  return !keysDiffer && specDiffers && isCustomResource((is ?? was)!.manifest);
}

/** Pairs objects of one name first, and then those whose names differ only in the hash. */
function pairUp(before: ManifestSet, after: ManifestSet): Pair[] {
  const [old, current] = [before, after].map(({ objects, produced }) => {
    const defined = new Set(objects.map(idOf));
    return [
      ...objects,
      ...produced.filter((object) => !defined.has(idOf(object)) && !object.producer!.product.obstacle?.()),
    ];
  });
  const partners = new Map<ConfigObject, ConfigObject>();
  const unpaired = new Set(old);
  for (const nameOf of [labelOf, lineageOf]) {
    const idFor = (object: ConfigObject): string =>
      `${object.namespace}/${nameOf(isUnnamed(object) ? object.producer!.manifest : object)} ${isHook(object)}`;
    const waiting = groupBy(unpaired, idFor);
    for (const object of current.filter((each) => !partners.has(each))) {
      const partner = waiting.get(idFor(object))?.shift();
      if (!partner) continue;
      partners.set(object, partner);
      unpaired.delete(partner);
    }
  }
  return [
    ...current.map((object): Pair => [partners.get(object), object]),
    ...[...unpaired].map((object): Pair => [object, undefined]),
  ];
}

function isUnnamed({ name, producer }: ConfigObject): boolean {
  return producer !== undefined && name.includes('*');
}

/** By the Secret's name, where it serves as a pull secret, a volume's credentials or a certificate. */
function otherUses({ manifests, workloads }: ManifestSet): Map<string, Mention[]> {
  const holders = [
    ...workloads.map(({ workload }) => [workload, workload.pod] as const),
    ...manifests.map((manifest) => [manifest, undefined] as const),
  ];
  const uses = holders.flatMap(([manifest, pod]) =>
    otherReferencesOf(manifest, pod).map(({ name, path }) => ({ name, manifest, place: formatPath(path) })),
  );
  return groupBy(uses, ({ name }) => name);
}
