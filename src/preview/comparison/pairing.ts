// cdk8s names an object after its construct's path: `dev/Web` becomes `dev-web-c8a1b2c3`. So the same construct has
// another prefix and another hash in each chart.

import { withoutHash } from '../../kubernetes/objects/hashed-names';
import { labelOf, Manifest } from '../../kubernetes/objects/manifest';
import { ManifestSet } from '../../kubernetes/resolve/manifest-set';
import { cached, groupBy } from '../../text/groups';

/** The start of a construct's address, or of the hash that `CDK8S_LEGACY_HASH` brings back. */
const CDK8S_HASH = /-(?=[a-f]*\d|c8)[0-9a-f]{8}$/;
/** cdk8s cuts the front off a name that is longer: this is its limit for a CronJob, the lowest. */
const MAY_BE_CUT = 51;

export interface Pairing<T> {
  /** In the order of the left side. */
  readonly pairs: readonly (readonly [left: T, right: T])[];
  readonly unpaired: readonly [left: readonly T[], right: readonly T[]];
}

/** What an item must share with its partner, if it can say. `side` is 0 for the left and 1 for the right. */
type Trait<T> = (item: T, side: number) => string | undefined;

/** Tries each trait in turn on what is left. Two items pair only if no other on either side has their trait. */
export function pairBy<T>(left: readonly T[], right: readonly T[], traits: readonly Trait<T>[]): Pairing<T> {
  const partners = new Map<T, T>();
  let unpaired: [T[], T[]] = [[...left], [...right]];
  for (const trait of traits) {
    const [ofLeft, ofRight] = unpaired.map((items, side) => groupBy(items, (item) => trait(item, side)));
    for (const [shared, [item, rival]] of ofLeft) {
      const [partner, other] = ofRight.get(shared) ?? [];
      if (shared !== undefined && partner && !rival && !other) partners.set(item, partner);
    }
    const taken = new Set(partners.values());
    unpaired = [unpaired[0].filter((item) => !partners.has(item)), unpaired[1].filter((item) => !taken.has(item))];
  }
  return {
    pairs: left.flatMap((item) => (partners.has(item) ? [[item, partners.get(item)!] as const] : [])),
    unpaired,
  };
}

/** The traits by which workloads pair, the surest first. */
export function workloadTraits(left: ManifestSet, right: ManifestSet): Trait<Manifest>[] {
  // Where a workload has one name on both sides, the environments add no prefix, and `billing-api` is not `search-api`.
  const labels = new Set(left.workloads.map(({ workload }) => labelOf(workload)));
  const sharesNames = right.workloads.some(({ workload }) => labels.has(labelOf(workload)));
  let prefixes: readonly string[] | undefined = sharesNames ? ['', ''] : undefined;
  const names: Trait<Manifest>[] = [
    ({ namespace, name }) => `${namespace}/${name}`,
    ({ name }) => name,
    plainName,
    (workload, side) =>
      without((prefixes ??= likeliestPrefixes(left.manifests, right.manifests))[side], plainName(workload)),
    localName,
    ({ name }) =>
      CDK8S_HASH.test(name) || name.length >= MAY_BE_CUT ? /-(.+)/.exec(plainName({ name }))?.[1] : undefined,
  ];
  return names.map((nameOf) => (workload, side) => {
    const name = nameOf(workload, side);
    return name && `${workload.kind}/${name}`;
  });
}

/** The name without what it has from its chart, its file or its namespace: `web`, of `dev-web-c8a1b2c3` or `web-dev`. */
export function localName(manifest: Manifest): string {
  const name = plainName(manifest);
  for (const environment of environmentNames(manifest)) {
    if (name.startsWith(`${environment}-`)) return name.slice(environment.length + 1);
    if (name.endsWith(`-${environment}`)) return name.slice(0, -environment.length - 1);
  }
  return name;
}

function plainName({ name }: Pick<Manifest, 'name'>): string {
  return withoutHash(name).replace(CDK8S_HASH, '');
}

/** What the environment may be called, the longest first. cdk8s names a chart's file or folder after the chart. */
function environmentNames({ chartOrFile = '', namespace }: Manifest): string[] {
  const parts = chartOrFile
    .toLowerCase()
    .replace(/(\.k8s)?\.(ya?ml|json)$/, '')
    .split('/')
    .map((part) =>
      part
        .replace(/[^\w.-]/g, '')
        .replace(/^\d{4}-/, '')
        .replace(CDK8S_HASH, ''),
    );
  return [parts.join('-'), ...parts.slice(-2), namespace ?? ''].filter(Boolean).sort((a, b) => b.length - a.length);
}

/** The two prefixes that make the most names alike, such as `dev-` and `production-`. One of them may be empty. */
function likeliestPrefixes(left: readonly Manifest[], right: readonly Manifest[]): readonly string[] {
  const [ofLeft, ofRight] = [left, right].map((manifests) => groupBy(manifests.flatMap(splitsOf), ({ rest }) => rest));
  const votes = new Map<string, Set<string>>();
  for (const [rest, splits] of ofLeft) {
    const others = ofRight.get(rest) ?? [];
    // An ending that many names have, such as `config`, tells nothing.
    if (splits.length * others.length > 100) continue;
    for (const { prefix, ending } of splits) {
      for (const other of others) cached(votes, `${prefix}/${other.prefix}`, () => new Set()).add(ending);
    }
  }
  const [best = '/'] = [...votes.keys()].sort(
    (a, b) => votes.get(b)!.size - votes.get(a)!.size || Number(a === '/') - Number(b === '/') || a.length - b.length,
  );
  return best.split('/');
}

/** Each way to divide a name at a dash. A prefix ends where the name of the environment does, if that is known. */
function splitsOf(manifest: Manifest): { prefix: string; ending: string; rest: string }[] {
  const [name, local] = [plainName(manifest), localName(manifest)];
  const longest = name !== local && name.endsWith(local) ? name.length - local.length : name.length;
  return [0, ...[...name.matchAll(/-/g)].map(({ index }) => index + 1)]
    .filter((at) => at <= longest)
    .map((at) => ({ prefix: name.slice(0, at), ending: name.slice(at), rest: `${manifest.kind}/${name.slice(at)}` }));
}

function without(prefix: string, name: string): string | undefined {
  return name.startsWith(prefix) ? name.slice(prefix.length) : undefined;
}
