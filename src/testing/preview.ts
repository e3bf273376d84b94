import { IConstruct } from 'constructs';
import { optionsOf } from './options';
import { selectorOf } from './workload-selector';
import { Finding } from '../checks/report';
import { checkManifests } from '../checks/run';
import { CHECK_OPTIONS, CheckOptions, toSettings } from '../checks/settings';
import { resolveAll, toManifests } from '../kubernetes/resolve/manifest-set';
import { ContainerPreview, previewContainers } from '../preview/container-preview';
import { onlyContainer, selectContainers } from '../preview/selection';
import { Synthesis } from '../synthesis/synthesis';
import { Shape } from '../text/options';

/** Options for `Preview.of`. */
export interface PreviewOptions {
  /**
   * Show secret values, and the values expanded from them.
   *
   * @default false
   */
  readonly reveal?: boolean;
}

/** Options for `Preview.fromManifests`, which has no `ConfigPolicy` to take its settings from. */
export interface ManifestPreviewOptions extends PreviewOptions, CheckOptions {}

const PREVIEW_OPTIONS: Shape<PreviewOptions> = { reveal: 'flag' };

/**
 * What each container will get, worked out with no cluster. It serves in any test framework.
 */
export class Preview {
  /** Every workload under an app, a chart or any other construct. Findings do not make it throw. */
  public static of(scope: IConstruct, options: PreviewOptions = {}): Preview {
    if (!scope?.node) {
      throw new Error('Preview.of takes an app, a chart or a workload. For manifests, use Preview.fromManifests.');
    }
    const { reveal = false } = optionsOf(options, PREVIEW_OPTIONS, 'Preview.of');
    const { workloads, findings } = Synthesis.of(scope).inspect(scope);
    return new Preview(
      workloads.flatMap(({ resolved }) => previewContainers(resolved, reveal)),
      [...new Map(findings.all.map(({ finding }) => [JSON.stringify(finding), finding])).values()],
    );
  }

  /** Every workload among parsed manifests from any tool. */
  public static fromManifests(manifests: unknown[], options: ManifestPreviewOptions = {}): Preview {
    const { reveal = false, ...checkOptions } = optionsOf(
      options,
      { ...CHECK_OPTIONS, ...PREVIEW_OPTIONS },
      'Preview.fromManifests',
    );
    const settings = toSettings(checkOptions);
    const set = resolveAll(toManifests(manifests), settings);
    return new Preview(
      set.workloads.flatMap((resolved) => previewContainers(resolved, reveal)),
      checkManifests(set, settings).all.map(({ finding }) => finding),
    );
  }

  /** Every container, in the order of the manifests. */
  public readonly containers: ContainerPreview[];

  /** What the checks find, errors, warnings and notes alike. */
  public readonly findings: Finding[];

  private constructor(containers: ContainerPreview[], findings: Finding[]) {
    this.containers = containers;
    this.findings = findings;
  }

  /**
   * One container. It throws unless exactly one matches.
   *
   * @param workload `Kind/name`, `namespace/Kind/name` or the workload's construct; optional if there is one
   * @param name the container's name; optional if there is one regular container
   */
  public container(workload?: string | IConstruct, name?: string): ContainerPreview {
    const selector = workload === undefined ? undefined : selectorOf(workload);
    return onlyContainer(
      selectContainers(this.containers, selector, name),
      'Name one: preview.container(workload, name).',
    );
  }
}
