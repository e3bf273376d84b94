import { stamp } from '../../rollout/stamp';
import { checksumRulesFor } from '../../store/policies';
import { AppWorkload, Task } from '../task';

/** Gives each covered workload its checksums. */
export function stampWorkloads({ apiObject }: Task, workloads: readonly AppWorkload[]): AppWorkload[] {
  return workloads.map(({ resolved, items, covered }) => ({
    resolved: covered ? { ...resolved, workload: stamp(resolved, checksumRulesFor(apiObject)) } : resolved,
    items,
    covered,
  }));
}
