import { IConstruct } from 'constructs';
import { optionsOf } from './options';
import { resolveSide, TWO_SIDED_OPTIONS } from './resolve-side';
import { toSettings } from '../checks/settings';
import { WorkloadKind } from '../kubernetes/objects/kinds';
import { ObjectProducer } from '../kubernetes/other-tools/producers';
import { withLeftOutOfBoth } from '../kubernetes/resolve/left-out-objects';
import { ObjectChange } from '../rollout/object-changes';
import { Plan, planRollout, WorkloadChange } from '../rollout/plan';
import { planAsMarkdown } from '../rollout/plan-markdown';
import { planAsText } from '../rollout/plan-text';

/** Options for `RolloutPlan.between`. */
export interface RolloutPlanOptions {
  /**
   * Custom resources to treat as workloads.
   *
   * @default - the known kinds, and those in the policies of a chart or an app
   */
  readonly workloadKinds?: WorkloadKind[];

  /**
   * Custom resources whose controller makes a Secret or a ConfigMap.
   *
   * @default - the known ones, and those in the policies of a chart or an app
   */
  readonly objectProducers?: ObjectProducer[];

  /**
   * ConfigMaps and Secrets that exist elsewhere, so that no workload is `broken` without them.
   *
   * @default - those in the policies of a chart or an app
   */
  readonly externalObjects?: string[];

  /**
   * The version of the cluster, such as `1.36`. It decides which fields can be updated.
   *
   * @default - the oldest in the policies of a chart or an app, or else 1.28
   */
  readonly kubernetesVersion?: string;

  /**
   * Workloads and objects to leave out of the plan, as `Kind/name` or `namespace/Kind/name`.
   *
   * @default - none
   */
  readonly ignore?: string[];
}

/**
 * What applying a change will do to each workload, ConfigMap and Secret.
 */
export class RolloutPlan {
  /** Each side is an app, a chart, or an array of parsed manifests. */
  public static between(
    before: IConstruct | unknown[],
    after: IConstruct | unknown[],
    options: RolloutPlanOptions = {},
  ): RolloutPlan {
    const { ignore = [], ...rest } = optionsOf(options, TWO_SIDED_OPTIONS, 'RolloutPlan.between');
    const given = toSettings(rest);
    return new RolloutPlan(
      planRollout(...withLeftOutOfBoth(resolveSide(before, given), resolveSide(after, given)), ignore),
    );
  }

  /** The workloads that are affected. The others are left out. */
  public readonly workloads: WorkloadChange[];

  /** The ConfigMaps and Secrets whose content changed. The others are left out. */
  public readonly objects: ObjectChange[];

  private constructor({ workloads, objects }: Plan) {
    this.workloads = workloads;
    this.objects = objects;
  }

  /** The plan as `cdk8s-podconfig diff` prints it. */
  public toText(): string {
    return planAsText(this);
  }

  /** The plan for a pull-request comment. One that is too long for GitHub is cut, and says what is left out. */
  public toMarkdown(): string {
    return planAsMarkdown(this);
  }
}
