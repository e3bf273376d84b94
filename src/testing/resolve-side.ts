import { Construct, IConstruct } from 'constructs';
import { manifestsOf } from './manifests-of';
import { ManifestSet, resolveAll } from '../kubernetes/resolve/manifest-set';
import { Cluster } from '../kubernetes/resolve/resolver';
import { settingsFor } from '../store/policies';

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
