import { Construct, IConstruct } from 'constructs';
import { manifestsOf } from './manifests-of';
import { CHECK_OPTIONS } from '../checks/settings';
import { ManifestSet, resolveAll } from '../kubernetes/resolve/manifest-set';
import { Cluster } from '../kubernetes/resolve/resolver';
import { settingsFor } from '../store/policies';

/** The shape of the options of a plan, and of a comparison. */
export const TWO_SIDED_OPTIONS = {
  workloadKinds: CHECK_OPTIONS.workloadKinds,
  objectProducers: CHECK_OPTIONS.objectProducers,
  externalObjects: 'texts',
  kubernetesVersion: 'any',
  ignore: 'texts',
} as const;

/** One side of a plan or a comparison: an app, a chart, or an array of manifests. */
export function resolveSide(side: IConstruct | unknown[], given: Cluster): ManifestSet {
  return resolveAll(manifestsOf(side), withPolicies(given, side));
}

/** The given settings, and those of every policy that applies to a part of this side. */
function withPolicies(given: Cluster, side: IConstruct | unknown[]): Cluster {
  const all = [given, ...new Set((Construct.isConstruct(side) ? side.node.findAll() : []).map(settingsFor))];
  const versions = all.filter(({ isVersionGiven }) => isVersionGiven).map(({ version }) => version);
  return {
    version: given.isVersionGiven || versions.length === 0 ? given.version : Math.min(...versions),
    externalObjects: all.flatMap(({ externalObjects }) => externalObjects),
    customKinds: all.flatMap(({ customKinds }) => customKinds),
    customProducers: all.flatMap(({ customProducers }) => customProducers),
  };
}
