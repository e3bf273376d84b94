import { JsonObject, withValueAt } from '../../data/json';
import { stamp } from '../../rollout/stamp';
import { checksumRulesFor } from '../../store/policies';
import { AppWorkload, ObjectContext } from '../context';

/** The object's JSON, with each covered workload in it replaced by its stamped form. */
export function withStampedWorkloads(json: JsonObject, workloads: readonly AppWorkload[]): JsonObject {
  return workloads
    .filter(({ covered }) => covered)
    .reduce((whole, { resolved: { workload } }) => withValueAt(whole, workload.path, workload.json), json);
}

/** Gives each covered workload its checksums. */
export function stampWorkloads({ apiObject }: ObjectContext, workloads: readonly AppWorkload[]): AppWorkload[] {
  return workloads.map(({ resolved, items, covered }) => ({
    resolved: covered ? { ...resolved, workload: stamp(resolved, checksumRulesFor(apiObject)) } : resolved,
    items,
    covered,
  }));
}
