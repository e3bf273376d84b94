import { Findings } from './findings';
import { Problem } from './problem';
import { Checks, forgetSharedWork, Rule, Severity, Violations } from './rule';
import { DEFAULT_SEVERITIES, RuleName, RULES } from './rules';
import { CHECKSUM_RULES } from './rules/checksums';
import { Settings } from './settings';
import { ConfigObject } from '../kubernetes/objects/config-object';
import { Manifest } from '../kubernetes/objects/manifest';
import { Catalog } from '../kubernetes/resolve/catalog';
import { ManifestSet } from '../kubernetes/resolve/manifest-set';
import { Cluster, ResolvedWorkload } from '../kubernetes/resolve/resolver';

/** One function that runs the checks of one kind, of all these rules. */
function checker<Kind extends keyof Checks>(
  kind: Kind,
  rules: readonly Rule<RuleName>[] = RULES,
): (...subject: Parameters<Checks[Kind]>) => Problem[] {
  type Check = (first?: unknown, second?: unknown, third?: unknown) => Violations;
  const active = rules.filter((rule) => rule[kind]).map((rule) => ({ name: rule.name, check: rule[kind] as Check }));
  // This runs for every object and container, where spreading the arguments would cost more than most checks do.
  return (first?: unknown, second?: unknown, third?: unknown) => {
    const problems: Problem[] = [];
    for (const { name, check } of active) {
      for (const violation of check(first, second, third)) problems.push({ ...violation, rule: name });
    }
    forgetSharedWork();
    return problems;
  };
}

const checkDefinedObject = checker('object');
const checkFields = checker('workload');
const checkContainer = checker('container');
const checkPod = checker('pod');

/** What there is to say about the checksums of a workload that has just been stamped. */
export const checkChecksums = checker('pod', CHECKSUM_RULES);

/** For a manifest of any kind, such as a ServiceAccount that names a pull secret. */
export const checkResource: (manifest: Manifest, catalog: Catalog, cluster: Cluster) => Problem[] = checker('resource');

/** For the commands that run no other checks, and would pass over such a resource in silence. */
export const checkPodSpecIsThere = checker(
  'resource',
  RULES.filter(({ name }) => name === 'no-pod-spec'),
);

export function checkWorkload(resolved: ResolvedWorkload): Problem[] {
  const ofContainers = (): Problem[] =>
    resolved.containers.flatMap((container) =>
      checkContainer(container, resolved).map((problem) => ({ ...problem, container: container.spec.name })),
    );
  const problems = checkFields(resolved).concat(ofContainers(), checkPod(resolved));
  if (!resolved.workload.podKind.warningsAreNotes) return problems;
  return problems.map((problem) =>
    DEFAULT_SEVERITIES[problem.rule] === Severity.WARNING ? { ...problem, isNote: true } : problem,
  );
}

export function checkObject(object: ConfigObject, catalog: Catalog): Problem[] {
  return object.manifest ? checkDefinedObject(object, object.manifest, catalog) : [];
}

/** Every check, on manifests from any tool. The place of a finding is its manifest. Only problems that pass `keep` count. */
export function checkManifests(
  { manifests, catalog, objects, workloads }: ManifestSet,
  settings: Settings,
  keep: (problem: Problem, manifest: Manifest) => boolean = () => true,
): Findings<Manifest> {
  const findings = new Findings<Manifest>();
  const add = (problems: Problem[], manifest: Manifest): unknown =>
    findings.add(
      problems.filter((problem) => keep(problem, manifest)),
      manifest,
      settings,
      manifest,
    );
  for (const object of objects) add(checkObject(object, catalog), object.manifest!);
  for (const resolved of workloads) add(checkWorkload(resolved), resolved.workload);
  for (const manifest of manifests) add(checkResource(manifest, catalog, settings), manifest);
  return findings;
}
