import { ApiObject, App, Chart } from 'cdk8s';
import { IConstruct } from 'constructs';
import { providesConfig } from './app-index';
import { Calls } from './calls';
import { Pass } from './pass';
import { ProcessedObject, processObject } from './process-object';
import { Renderer } from './renderer';
import { Report } from './report';
import { Reporter } from './reporter';
import { WriteOrder } from './write-order';
import { JsonObject } from '../kubernetes/json';
import { findPodKind } from '../kubernetes/kinds';
import { apiGroupOf } from '../kubernetes/manifest';
import { ConfigStore } from '../store/config-store';
import { isApiObject, isAttached, placeOf } from '../store/place';
import { settingsFor } from '../store/policies';
import { cached, groupBy } from '../text/groups';
import { KeyVariables } from '../wiring/key-variables';
import { PodEdit } from '../wiring/pod-editor';
import { wrapMethod } from '../wiring/wrap-method';

const syntheses = new WeakMap<IConstruct, Synthesis>();

/**
 * The library's hook into one app.
 *
 * cdk8s has no aspects, and a validation is its only hook before rendering. So a validation wraps `toJson` on every
 * chart and object, and the work is done when cdk8s calls those.
 */
export class Synthesis {
  public static of(construct: IConstruct): Synthesis {
    const { root } = construct.node;
    if (!syntheses.has(root)) syntheses.set(root, new Synthesis(root as App));
    return syntheses.get(root)!;
  }

  public readonly keyVariables = new KeyVariables();
  private readonly calls = new Calls(() => this.endPass());
  private readonly renderer = new Renderer((apiObject) => this.calls.run(() => this.output(apiObject), apiObject));
  private readonly reporter = new Reporter();
  private readonly order = new WriteOrder();
  private readonly edits = new Map<ApiObject, PodEdit[]>();
  private readonly hookedCharts = new WeakSet<Chart>();
  private currentPass?: Pass;

  private constructor(private readonly app: App) {
    app.node.addValidation({ validate: () => this.beforeRendering() });
    wrapMethod(app, 'synth', (synth) => this.calls.run(synth));
    wrapMethod(app, 'synthYaml', (synthYaml) => this.calls.run(synthYaml));
  }

  public get isRendering(): boolean {
    return this.renderer.isRendering;
  }

  public addPolicy(scope: IConstruct): void {
    this.endPass();
    scope.node
      .findAll()
      .filter(Chart.isChart)
      .forEach((chart) => this.hookChart(chart));
  }

  public addConfig(store: ConfigStore): void {
    this.endPass();
    if (store.traits.unwritten === 'keyless') {
      this.reporter.printOnce(
        `note: ${placeOf(store.owner)}: in keyless mode, ${store.description} is not written. Do not apply this output.`,
      );
    }
    this.hookChart(store.parts[0].chart);
    if (!store.traits.unwritten) store.parts.forEach((part) => this.renderer.intercept(part));
  }

  public addEdit(workload: ApiObject, edit: PodEdit, reads: readonly ConfigStore[]): void {
    this.endPass();
    this.hookChart(workload.chart);
    this.renderer.intercept(workload);
    cached(this.edits, workload, () => []).push(edit);
    for (const { traits, parts } of reads) {
      if (!traits.unwritten) this.order.requestChartOrder(workload.chart, parts[0].chart);
    }
  }

  /** Every workload and config under `scope`, covered or not. Findings are returned, and neither thrown nor printed. */
  public inspect(scope: IConstruct): ProcessedObject[] {
    return this.calls.run(() => {
      this.hookTree();
      const results = this.objectsOfInterest(scope).map((object) => this.process(object, true));
      const wiringErrors = results.flatMap(({ report }) => report.wiringErrors);
      if (wiringErrors.length > 0) throw this.reporter.failure([{ wiringErrors, findings: [] }]);
      return results;
    });
  }

  private get pass(): Pass {
    return (this.currentPass ??= new Pass(this.app, this.renderer));
  }

  private endPass(): void {
    this.currentPass = undefined;
  }

  /** cdk8s validates the whole app once for each chart. Once objects are being written, the tree has been hooked. */
  private beforeRendering(): string[] {
    if (this.calls.isIdle) {
      const objects = this.app.node.findAll().filter(isApiObject);
      const inLateCharts = objects.filter(({ chart }) => !this.hookedCharts.has(chart));
      this.calls.expectObjectsOf(groupBy(inLateCharts, ({ chart }) => chart));
    }
    if (!this.currentPass?.written.size) this.hookTree();
    this.order.orderCharts(this.app);
    return [];
  }

  private hookTree(): void {
    for (const construct of this.app.node.findAll()) {
      if (isApiObject(construct)) this.renderer.intercept(construct);
      else if (Chart.isChart(construct)) this.hookChart(construct);
    }
  }

  private hookChart(chart: Chart): void {
    if (this.hookedCharts.has(chart)) return;
    this.hookedCharts.add(chart);
    wrapMethod(chart, 'toJson', (render) => this.calls.run(() => this.order.sort(render())));
  }

  private output(apiObject: ApiObject): JsonObject {
    if (this.pass.written.has(apiObject)) this.endPass();
    this.pass.written.add(apiObject);

    const { json, report, workloads } = this.process(apiObject, false);
    if (report.hasErrors) throw this.failure(apiObject, report);
    this.reporter.warn(report);
    this.order.record(json, apiObject, workloads);
    return json;
  }

  /** Synthesis has failed, so the other workloads may now be rendered out of turn, to report every error at once. */
  private failure(failed: ApiObject, itsReport: Report): Error {
    const reports = [...new Set([...this.objectsOfInterest(this.app), failed])].map((object) => {
      try {
        return object === failed ? itsReport : this.process(object, false).report;
      } catch (error) {
        return { findings: [], wiringErrors: [(error as Error).message] };
      }
    });
    return this.reporter.failure(reports);
  }

  private objectsOfInterest(scope: IConstruct): ApiObject[] {
    const isWorkload = (object: ApiObject): boolean =>
      findPodKind(apiGroupOf(object.apiVersion), object.kind, settingsFor(object).customKinds) !== undefined;
    return scope.node
      .findAll()
      .filter(isApiObject)
      .filter((object) => providesConfig(object) || isWorkload(object) || this.edits.has(object));
  }

  private process(apiObject: ApiObject, inspectAll: boolean): ProcessedObject {
    return processObject({
      apiObject,
      inspectAll,
      settings: settingsFor(apiObject),
      pass: this.pass,
      keyVariables: this.keyVariables,
      edits: (this.edits.get(apiObject) ?? []).filter(({ owner }) => isAttached(owner)),
      report: new Report(),
    });
  }
}
