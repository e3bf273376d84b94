import { IConstruct } from 'constructs';
import { optionsOf } from './options';
import { resolveSide, TWO_SIDED_OPTIONS } from './resolve-side';
import { toSettings } from '../checks/settings';
import { WorkloadKind } from '../kubernetes/objects/kinds';
import { ObjectProducer } from '../kubernetes/other-tools/producers';
import {
  compareSides,
  ComparisonResult,
  ContainerComparison,
  statusesIn,
  UnpairedWorkload,
} from '../preview/comparison/comparison';
import { DifferenceStatus } from '../preview/comparison/differences';
import { comparisonAsMarkdown, comparisonAsText, SideNames } from '../preview/comparison/formats';

/** Options for `Comparison.between`. */
export interface ComparisonOptions {
  /**
   * What to leave out: a variable, a `/file` or folder, a `Kind/name`, or a `Kind/name:container`. Globs work.
   *
   * @default - nothing
   */
  readonly ignore?: string[];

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
   * ConfigMaps and Secrets that exist elsewhere.
   *
   * @default - those in the policies of a chart or an app
   */
  readonly externalObjects?: string[];

  /**
   * The version of the cluster, such as `1.36`. It decides which names a variable may have.
   *
   * @default - the oldest in the policies of a chart or an app, or else 1.28
   */
  readonly kubernetesVersion?: string;
}

/**
 * Two environments side by side, by what each container gets. It holds no secret value.
 */
export class Comparison {
  /** Each side is a chart, an app, or an array of parsed manifests. */
  public static between(
    left: IConstruct | unknown[],
    right: IConstruct | unknown[],
    options: ComparisonOptions = {},
  ): Comparison {
    const { ignore = [], ...rest } = optionsOf(options, TWO_SIDED_OPTIONS, 'Comparison.between');
    const given = toSettings(rest);
    const note = (message: string): unknown => process.stderr.write(`note: ${message}\n`);
    const [one, other] = [left, right].map((side) => (side as IConstruct)?.node?.path);
    return new Comparison(
      compareSides(resolveSide(left, given), resolveSide(right, given), ignore, note),
      one && other && one !== other ? { left: one, right: other } : { left: 'left', right: 'right' },
    );
  }

  /** Every pair of containers, with what they do not get alike. */
  public readonly containers: ContainerComparison[];

  /** The workloads and containers that have no partner. */
  public readonly unpaired: UnpairedWorkload[];

  /** Whether a variable, a file, a container or a workload is on one side only. */
  public readonly hasMissing: boolean;

  readonly #names: SideNames;

  private constructor(result: ComparisonResult, names: SideNames) {
    this.containers = result.containers;
    this.unpaired = result.unpaired;
    this.hasMissing = statusesIn(result).includes(DifferenceStatus.MISSING);
    this.#names = names;
  }

  /** The comparison as `cdk8s-podconfig compare` prints it. */
  public toText(): string {
    return comparisonAsText(this, this.#names);
  }

  /** The comparison for a pull-request comment. */
  public toMarkdown(): string {
    return comparisonAsMarkdown(this, this.#names);
  }
}
