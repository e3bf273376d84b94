import { Catalog, objectsFrom } from './catalog';
import { Environment, PodContext } from './environment';
import { MountResolver, readsOf, ResolvedMount, updatesInPlace } from './mounts';
import { KeyRead, Value } from './value';
import { cached } from '../../text/groups';
import { ConfigKind, ConfigObject, opaqueObject } from '../objects/config-object';
import { PodKind } from '../objects/kinds';
import { Identity, selects } from '../objects/manifest';
import { Container } from '../objects/pod';
import { Workload } from '../objects/workload';
import { Producer } from '../other-tools/producers';
import { ANY_LATER_VERSION, MinorVersion } from '../values/version';

/** What is known of the cluster that the manifests are for. */
export interface Cluster {
  readonly version: MinorVersion;
  /** Whether the user named the version. Otherwise the cluster may well be newer. */
  readonly isVersionGiven?: boolean;
  /** Selectors of the objects that exist there and are not among the manifests. */
  readonly externalObjects: readonly string[];
  readonly customKinds: readonly PodKind[];
  readonly customProducers: readonly Producer[];
}

export function isExternal(object: Identity, selectors: readonly string[]): boolean {
  return selectors.some((selector) => selects(selector, object));
}

/** One way in which a key reaches one container. */
export interface Read extends KeyRead {
  /** Absent for a read through the API. */
  readonly container?: Container;
  /** `live` is a `directory` mount that the workload has marked as such, and `api` an object in its `restartOn`. */
  readonly via: 'env' | 'subPath' | 'directory' | 'live' | 'api';
}

export interface ResolvedContainer {
  readonly spec: Container;
  readonly environment: Environment;
  /** `command`, then `args`. */
  readonly argv: readonly Value[];
  readonly mounts: readonly ResolvedMount[];
}

export interface ResolvedWorkload extends PodContext {
  readonly cluster: Cluster;
  readonly containers: readonly ResolvedContainer[];
  /** Every key that reaches a container. It is worked out on first use, and is the same for every version. */
  reads(): readonly Read[];
}

/**
 * What does each container get, and from which key? Checksums, checks, previews and plans all read this one
 * answer, so they cannot disagree.
 */
export function resolveWorkload(workload: Workload, catalog: Catalog, cluster: Cluster): ResolvedWorkload {
  const candidates = new Map<string, ConfigObject[]>();
  const lookUp = (kind: ConfigKind, name: string): ConfigObject[] =>
    cached(candidates, `${kind}/${name}`, () => {
      const items = catalog.find(kind, name, workload);
      if (items.length > 0) return items.map((item) => catalog.withAdditions(item.load()));
      // The catalog of an app does not hold what a workload's own annotations ask for.
      const own = objectsFrom(workload, []).filter((object) => object.kind === kind && object.name === name);
      const copy = catalog.copyOf(kind, name, workload.namespace);
      return copy ? [copy] : own;
    });
  const externals = [...cluster.externalObjects, ...workload.externalObjects];

  const resolveWith = (version: MinorVersion, choose: Choice): PodContext & Pick<ResolvedWorkload, 'containers'> => {
    const chosen = new Map<string, ConfigObject>();
    const objectOf: PodContext['objectOf'] = ({ kind, name }) =>
      cached(chosen, `${kind}/${name}`, () => {
        const found = lookUp(kind, name);
        const { namespace } = workload;
        return (
          choose(found) ??
          opaqueObject(
            kind,
            name,
            found.length > 0 || isExternal({ kind, name, namespace }, externals) ? 'external' : 'missing',
            namespace,
          )
        );
      });
    const context = { workload, catalog, objectOf, version };
    const mounts = new MountResolver(context);
    return { ...context, containers: workload.pod.containers.map((spec) => resolveContainer(context, mounts, spec)) };
  };
  const resolved = resolveWith(cluster.version, (found) => (found.length === 1 ? found[0] : undefined));

  const findReads = (): Read[] => {
    const watched = workload.watched.flatMap((ref) => {
      const found = catalog.find(ref.kind, ref.name, workload).map((item) => item.load());
      return (found.length > 0 ? found : [resolved.objectOf(ref)]).flatMap(readsOfWhole);
    });
    // If a name could mean several objects, an edit to any of them counts. So does a key that an old kubelet drops.
    const most = [...candidates.values()].reduce((count, { length }) => Math.max(count, length), 1);
    const isExact = most === 1 && resolved.containers.every(({ environment }) => environment.dropped.size === 0);
    const outcomes = isExact
      ? [resolved]
      : Array.from({ length: most }, (_, index) =>
          resolveWith(ANY_LATER_VERSION, (found) => found[index % found.length]),
        );
    const containers = outcomes.flatMap((outcome) => outcome.containers);
    return ([] as Read[]).concat(...containers.map((container) => readsOfContainer(workload, container)), watched);
  };
  let reads: Read[] | undefined;
  return { ...resolved, cluster, reads: () => (reads ??= findReads()) };
}

/** Every key of an object, for a reader that gets it through the API. */
export function readsOfWhole(object: ConfigObject): Read[] {
  const keys = [...object.entries.keys(), ...(object.keysKnown && object.entries.size > 0 ? [] : [undefined])];
  return keys.map((key) => ({ object, key, via: 'api' }));
}

/** Picks one of the objects that a name could mean. With none picked, the values are unknown. */
type Choice = (candidates: readonly ConfigObject[]) => ConfigObject | undefined;

function resolveContainer(context: PodContext, mounts: MountResolver, spec: Container): ResolvedContainer {
  const environment = new Environment(context, spec);
  return {
    spec,
    environment,
    argv: [...spec.command, ...spec.args].map(({ text, at }) => environment.expand(text, at)),
    mounts: mounts.resolve(spec, environment),
  };
}

// Arguments add nothing here: they see only final variables, and those are counted already.
function readsOfContainer(workload: Workload, { spec, environment, mounts }: ResolvedContainer): Read[] {
  const through = (via: Read['via'], reads: KeyRead[]): Read[] =>
    reads.map(({ object, key }) => ({ object, key, via, container: spec }));
  // `concat` is several times as fast as `flatMap` on lists of this length.
  return through('env', environment.reads).concat(
    ...mounts.map((mount) => {
      const directory = workload.liveVolumes.includes(mount.volume) ? 'live' : 'directory';
      return through(updatesInPlace(mount) ? directory : 'subPath', readsOf(mount));
    }),
  );
}
