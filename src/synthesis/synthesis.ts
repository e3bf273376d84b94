import { ApiObject, App } from 'cdk8s';
import { IConstruct } from 'constructs';
import { Processing } from './processing';
import { Renderer } from './renderer';
import { hasErrors, Report, Reporter } from './reporter';
import { Survey } from './survey';
import { WriteOrder } from './write-order';
import { JsonObject } from '../kubernetes/json';
import { ConfigStore } from '../store/config-store';
import { isAttached, placeOf } from '../store/place';
import { KeyVariables } from '../wiring/key-variables';
import { PodEdit } from '../wiring/pod-editor';
import { wrapMethod } from '../wiring/wrap-method';

const syntheses = new WeakMap<IConstruct, Synthesis>();

/**
 * The library's hook into one app.
 *
 * cdk8s has no aspects. A validation is the only hook before rendering, and nothing may be rendered inside it.
 * So a validation starts a pass and intercepts `toJson` on the objects of interest, and the work is done there.
 */
export class Synthesis {
  public static of(construct: IConstruct): Synthesis {
    const { root } = construct.node;
    if (!syntheses.has(root)) syntheses.set(root, new Synthesis(root));
    return syntheses.get(root)!;
  }

  public readonly keyVariables = new KeyVariables();
  private readonly renderer = new Renderer((apiObject) => this.output(apiObject));
  private readonly reporter = new Reporter();
  private readonly order = new WriteOrder();
  private readonly edits = new Map<ApiObject, PodEdit[]>();
  private readonly written = new Set<ApiObject>();
  private survey?: Survey;
  /** Absent outside `app.synth()` and `app.synthYaml()`. */
  private validationsInRun?: number;

  private constructor(private readonly root: IConstruct) {
    root.node.addValidation({
      validate: () => {
        // Within one call of `synth`, only other validations can still change the tree, and by the second all have run.
        if (this.validationsInRun === undefined || this.validationsInRun++ < 2) this.beginPass();
        this.order.orderCharts(root);
        return [];
      },
    });
    for (const method of ['synth', 'synthYaml'] as const) {
      wrapMethod(root as App, method, (original) => {
        this.validationsInRun = 0;
        try {
          return original();
        } finally {
          this.validationsInRun = undefined;
        }
      });
    }
  }

  public get isRendering(): boolean {
    return this.renderer.isRendering;
  }

  public treeChanged(): void {
    this.survey = undefined;
  }

  public addConfig(store: ConfigStore): void {
    this.treeChanged();
    if (store.traits.unwritten === 'keyless') {
      this.reporter.printOnce(
        `note: ${placeOf(store.owner)}: in keyless mode, ${store.description} is not written. Do not apply this output.`,
      );
    }
    if (store.traits.unwritten) return;
    store.parts.forEach((part) => this.renderer.intercept(part));
    this.order.sortOutputOf(store.parts[0].chart);
  }

  public addEdit(workload: ApiObject, edit: PodEdit, reads: readonly ConfigStore[]): void {
    this.treeChanged();
    this.renderer.intercept(workload);
    this.edits.set(workload, [...(this.edits.get(workload) ?? []), edit]);
    for (const { traits, parts } of reads) {
      if (!traits.unwritten) this.order.requestChartOrder(workload.chart, parts[0].chart);
    }
  }

  /** Every workload and config under `scope`, covered or not. Findings are returned, and neither thrown nor printed. */
  public inspect(scope: IConstruct): Processing[] {
    const inScope = this.objectsOfInterest(this.beginPass()).filter((object) => object.node.scopes.includes(scope));
    const results = inScope.map((object) => this.process(object, true));
    const faults = results.flatMap((result) => result.faults);
    if (faults.length > 0) throw this.reporter.failure([{ faults, findings: [] }]);
    return results;
  }

  private beginPass(): Survey {
    this.written.clear();
    this.renderer.beginPass();
    if (!this.survey?.isCurrent()) {
      this.survey = new Survey(this.root, this.renderer);
      this.survey.objects.forEach((object) => this.renderer.intercept(object));
    }
    return this.survey!;
  }

  private output(apiObject: ApiObject): JsonObject {
    // cdk8s renders an object once in a pass. A second time, a test is calling, and may have changed anything.
    if (!this.survey || this.written.has(apiObject)) this.beginPass();
    this.written.add(apiObject);

    const result = this.process(apiObject, false);
    if (hasErrors(result)) throw this.reporter.failure(this.reportsOfAll(apiObject, result));
    this.reporter.warn(result);
    this.order.record(result.json, apiObject, [...result.configsRead]);
    return result.json;
  }

  /** Only now that synthesis has failed may the other workloads be rendered out of turn. */
  private reportsOfAll(failed: ApiObject, itsReport: Report): Report[] {
    return [...new Set([...this.objectsOfInterest(this.survey!), failed])].map((object) => {
      try {
        return object === failed ? itsReport : this.process(object, false);
      } catch (error) {
        return { findings: [], faults: [(error as Error).message] };
      }
    });
  }

  private objectsOfInterest(survey: Survey): ApiObject[] {
    return [...new Set([...survey.objects, ...[...this.edits.keys()].filter(isAttached)])];
  }

  private process(apiObject: ApiObject, inspectAll: boolean): Processing {
    const { renderer, keyVariables } = this;
    const edits = (this.edits.get(apiObject) ?? []).filter(({ owner }) => isAttached(owner));
    return new Processing(apiObject, {
      survey: this.survey ?? this.beginPass(),
      renderer,
      keyVariables,
      edits,
      inspectAll,
    });
  }
}
