import { localName } from './comparison/pairing';
import { ContainerPreview } from './container-preview';
import { Manifest, mayShareNamespace, qualifiedLabel, selects } from '../kubernetes/objects/manifest';
import { ResolvedWorkload } from '../kubernetes/resolve/resolver';
import { quote, quoteSome } from '../text/printable';
import { suggest } from '../text/suggestion';

/** kubectl's short names for the kinds of workloads. */
const SHORT_NAMES: Record<string, string> = {
  Deployment: 'deploy',
  StatefulSet: 'sts',
  DaemonSet: 'ds',
  ReplicaSet: 'rs',
  ReplicationController: 'rc',
  CronJob: 'cj',
  Pod: 'po',
  Rollout: 'ro',
  DeploymentConfig: 'dc',
  Service: 'ksvc',
};

/**
 * Whether `name`, `Kind/name` or `namespace/Kind/name` means this workload. The kind may be spelt as for kubectl:
 * `deploy`, `deployments` or `deployment.apps`.
 */
export function namesWorkload(
  selector: string,
  { workload, namespace }: { workload: string; namespace?: string },
): boolean {
  const [kind, name] = workload.split('/');
  const withoutGroup = selector.replace(/\.[^/]*(?=\/[^/]*$)/, '');
  const spellings = [kind, `${kind}s`, SHORT_NAMES[kind] ?? kind];
  return selector === name || spellings.some((spelling) => selects(withoutGroup, { kind: spelling, name, namespace }));
}

/** If no workload has that very name: those that have it without their chart and hash, as `web` for `dev-web-c8a1b2c3`. */
export function knownLocallyAs(selector: string, all: readonly ResolvedWorkload[]): ResolvedWorkload[] {
  const isNamed = ({ kind, namespace }: Manifest, name: string): boolean =>
    namesWorkload(selector, { workload: `${kind}/${name}`, namespace });
  if (all.some(({ workload }) => isNamed(workload, workload.name))) return [];
  return all.filter(({ workload }) => isNamed(workload, localName(workload)));
}

/** As with `kubectl apply -n`, a workload that names no namespace goes into the given one. */
export function inNamespace(all: readonly ContainerPreview[], namespace?: string): readonly ContainerPreview[] {
  if (namespace === undefined) return all;
  const found = all.filter((container) => mayShareNamespace(container.namespace, namespace));
  if (found.length > 0 || all.length === 0) return found;
  const namespaces = new Set(all.map((container) => container.namespace!));
  throw new Error(`There is no workload in namespace ${quote(namespace)}. ${suggest(namespace, namespaces)}`);
}

/** The containers that match. A filter that leaves none is an error. */
export function selectContainers(
  all: readonly ContainerPreview[],
  workload?: string,
  name?: string,
): ContainerPreview[] {
  const ofWorkload = all.filter((container) => workload === undefined || namesWorkload(workload, container));
  if (workload !== undefined && ofWorkload.length === 0) {
    throw new Error(
      `There is no workload ${quote(workload)}. ${suggest(workload, new Set(all.map((container) => container.workload)))}`,
    );
  }
  const named = ofWorkload.filter((container) => name === undefined || container.name === name);
  if (name !== undefined && named.length === 0) {
    throw new Error(
      `There is no container ${quote(name)}. ${suggest(name, new Set(ofWorkload.map((container) => container.name)))}`,
    );
  }
  return named;
}

/** The one container there is, init containers apart. `fix` says how to narrow the choice. */
export function onlyContainer(containers: readonly ContainerPreview[], fix: string): ContainerPreview {
  const regular = containers.length > 1 ? containers.filter(({ init }) => !init) : containers;
  if (regular.length === 1) return regular[0];
  if (containers.length === 0) throw new Error('There is no container: the manifests hold no workload.');
  const names = containers.map(({ workload, namespace, name }) => `${qualifiedLabel(workload, namespace)}: ${name}`);
  throw new Error(`There are several containers (${quoteSome(names)}). ${fix}`);
}
