import { Construct, IConstruct } from 'constructs';
import { manifestsOf } from './manifests-of';
import { optionsOf } from './options';
import { CHECK_OPTIONS } from '../checks/settings';
import { customPodKind, WorkloadKind } from '../kubernetes/kinds';
import { ManifestSet, resolveAll } from '../kubernetes/resolve/manifest-set';
import { DEFAULT_CLUSTER } from '../kubernetes/resolve/resolver';
import { planRollout, WorkloadChange } from '../rollout/plan';
import { planAsMarkdown, planAsText } from '../rollout/plan-formats';
import { settingsFor } from '../store/policies';

/** Options for `RolloutPlan.between`. */
export interface RolloutPlanOptions {
  /**
   * Custom resources to treat as workloads.
   *
   * @default - the known kinds, and those in the policies of a chart or an app
   */
  readonly workloadKinds?: WorkloadKind[];
}

/**
 * What applying a change will do to each workload.
 */
export class RolloutPlan {
  /** Each side is an app, a chart, or an array of parsed manifests. */
  public static between(
    before: IConstruct | unknown[],
    after: IConstruct | unknown[],
    options: RolloutPlanOptions = {},
  ): RolloutPlan {
    const { workloadKinds = [] } = optionsOf(
      options,
      { workloadKinds: CHECK_OPTIONS.workloadKinds },
      'RolloutPlan.between',
    );
    const resolve = (side: IConstruct | unknown[]): ManifestSet => {
      const constructs = Construct.isConstruct(side) ? side.node.findAll() : [];
      const registered = new Set(constructs.flatMap((construct) => settingsFor(construct).customKinds));
      return resolveAll(manifestsOf(side), DEFAULT_CLUSTER, [...workloadKinds.map(customPodKind), ...registered]);
    };
    return new RolloutPlan(planRollout(resolve(before), resolve(after)));
  }

  /** The workloads that are affected. The others are left out. */
  public readonly workloads: WorkloadChange[];

  private constructor(workloads: WorkloadChange[]) {
    this.workloads = workloads;
  }

  /** The plan as `cdk8s-podconfig diff` prints it. */
  public toText(): string {
    return planAsText(this.workloads);
  }

  /** The plan for a pull-request comment. */
  public toMarkdown(): string {
    return planAsMarkdown(this.workloads);
  }
}
