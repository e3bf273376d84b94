import { Catalog } from './catalog';
import { Environment, PodContext } from './environment';
import { readsOf, ResolvedMount, resolveMounts, updatesInPlace } from './mounts';
import { KeyRead, Value } from './value';
import { ConfigObject, opaqueObject } from '../config-object';
import { selects } from '../manifest';
import { Container, ObjectRef } from '../pod';
import { DEFAULT_VERSION, MinorVersion } from '../version';
import { Workload } from '../workload';

/** What is known of the cluster that the manifests are for. */
export interface Cluster {
  readonly version: MinorVersion;
  /** Selectors of the objects that exist there and are not among the manifests. */
  readonly externalObjects: readonly string[];
}

export const DEFAULT_CLUSTER: Cluster = { version: DEFAULT_VERSION, externalObjects: [] };

/** One way in which a key reaches one container. */
export interface Read extends KeyRead {
  readonly container: Container;
  /** `live` is a `directory` mount that the workload has marked as such. */
  readonly via: 'env' | 'subPath' | 'directory' | 'live';
}

export interface ResolvedContainer {
  readonly spec: Container;
  readonly environment: Environment;
  /** `command`, then `args`. */
  readonly argv: readonly Value[];
  readonly mounts: readonly ResolvedMount[];
}

export interface ResolvedWorkload extends PodContext {
  readonly catalog: Catalog;
  readonly containers: readonly ResolvedContainer[];
  readonly reads: readonly Read[];
}

/**
 * What does each container get, and from which key? Checksums, checks, previews and plans all read this one
 * answer, so they cannot disagree.
 */
export function resolveWorkload(workload: Workload, catalog: Catalog, cluster: Cluster): ResolvedWorkload {
  const externals = [...cluster.externalObjects, ...workload.externalObjects];
  let mostCandidates = 0;

  const resolveWith = (choose: (candidates: ConfigObject[]) => ConfigObject | undefined): ResolvedWorkload => {
    const found = new Map<string, ConfigObject>();
    const lookUp = ({ kind, name }: ObjectRef): ConfigObject => {
      const candidates = catalog.find(kind, name, workload).map((item) => item.load());
      mostCandidates = Math.max(mostCandidates, candidates.length);
      const exists =
        candidates.length > 0 ||
        externals.some((selector) => selects(selector, { kind, name, namespace: workload.namespace }));
      return choose(candidates) ?? opaqueObject(kind, name, exists ? 'external' : 'missing', workload.namespace);
    };
    const objectOf = (ref: ObjectRef): ConfigObject => {
      const label = `${ref.kind}/${ref.name}`;
      if (!found.has(label)) found.set(label, lookUp(ref));
      return found.get(label)!;
    };
    const context = { workload, objectOf, version: cluster.version };
    const containers = workload.pod.containers.map((spec) => resolveContainer(context, spec));
    return {
      ...context,
      catalog,
      containers,
      reads: containers.flatMap((container) => readsOfContainer(workload, container)),
    };
  };

  const resolved = resolveWith((candidates) => (candidates.length === 1 ? candidates[0] : undefined));
  if (mostCandidates < 2) return resolved;

  // A name could mean several objects. Its values are then unknown, and an edit to any of them counts.
  const outcomes = Array.from({ length: mostCandidates }, (_, index) =>
    resolveWith((candidates) => candidates[index % candidates.length]),
  );
  return { ...resolved, reads: outcomes.flatMap((outcome) => outcome.reads) };
}

function resolveContainer(context: PodContext, spec: Container): ResolvedContainer {
  const environment = new Environment(context, spec);
  return {
    spec,
    environment,
    argv: [...spec.command, ...spec.args].map(({ text, at }) => environment.expand(text, at)),
    mounts: resolveMounts(context, spec, environment),
  };
}

// Arguments add nothing here: they see only final variables, and those are counted already.
function readsOfContainer(workload: Workload, { spec, environment, mounts }: ResolvedContainer): Read[] {
  const through = (via: Read['via'], reads: KeyRead[]): Read[] =>
    reads.map(({ object, key }) => ({ object, key, via, container: spec }));
  return [
    ...through('env', environment.reads),
    ...mounts.flatMap((mount) => {
      const directory = workload.liveVolumes.includes(mount.volume) ? 'live' : 'directory';
      return through(updatesInPlace(mount) ? directory : 'subPath', readsOf(mount));
    }),
  ];
}
