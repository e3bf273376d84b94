import { ApiObject, App, Chart } from 'cdk8s';
import { IConstruct } from 'constructs';
import { isWorkloadObject, providesConfig } from './app-index';
import { Declarations } from './declarations';
import { Calls } from './hook/calls';
import { Renderer } from './hook/renderer';
import { objectsInOrder } from './hook/tree';
import { checkOutput } from './output/checks';
import { ChartOutputs, OutputFile, outputFiles, OutputObject, outputObject } from './output/files';
import { helmChartAround } from './output/helm-chart';
import { WriteOrder } from './output/write-order';
import { Pass } from './pass';
import { ProcessedObject, processObject } from './process-object';
import { PlacedFinding, Report } from './report';
import { Reporter } from './reporter';
import { AppWorkload, HelmChart } from './task';
import { JsonObject } from '../data/json';
import { ConfigStore } from '../store/config-store';
import { isWrittenExactly } from '../store/exact-apps';
import { KeyPlaceholders } from '../store/key-references';
import { isApiObject, isAttached, placeOf } from '../store/place';
import { nearestPolicy, Policy, settingsFor } from '../store/policies';
import { cached, groupBy } from '../text/groups';
import { PodEdit } from '../wiring/pod-editor';
import { canWrap, wrapMethod } from '../wiring/wrap-method';

const CDK8S_CHART_TO_JSON = Chart.prototype.toJson;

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

  public readonly declarations = new Declarations();
  private readonly calls = new Calls(() => this.endPass());
  private readonly renderer = new Renderer((apiObject) => this.calls.run(() => this.output(apiObject), apiObject));
  private readonly reporter = new Reporter();
  private readonly order = new WriteOrder();
  private readonly edits = new Map<ApiObject, PodEdit[]>();
  private readonly hookedCharts = new WeakSet<Chart>();
  private currentPass?: Pass;
  /** What each chart has written so far. Absent outside `app.synth()` and `app.synthYaml()`. */
  private outputs?: Map<Chart, OutputObject[]>;
  private helmChart?: HelmChart;

  private constructor(private readonly app: App) {
    app.node.addValidation({ validate: () => this.beforeRendering() });
    // A ConfigApp calls `write` itself.
    if (isWrittenExactly(app)) return;
    wrapMethod(app, 'synth', (synth) =>
      this.write(synth, (_, outputs) => outputFiles(app, outputs), helmChartAround(app.outdir)),
    );
    wrapMethod(app, 'synthYaml', (synthYaml) =>
      this.write(synthYaml, (_, outputs) => [
        { path: '', manifests: [...outputs.values()].flat().map(({ json }) => json) },
      ]),
    );
  }

  public get isRendering(): boolean {
    return this.renderer.isRendering;
  }

  public addPolicy(scope: IConstruct, policy: Policy): void {
    this.declarations.addPolicy(policy);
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
  public inspect(scope: IConstruct): { workloads: AppWorkload[]; findings: PlacedFinding[] } {
    return this.calls.run(() => {
      this.hookTree();
      const results = this.objectsOfInterest(scope).map((object) => this.process(object, true));
      const wiringErrors = results.flatMap(({ report }) => report.wiringErrors);
      if (wiringErrors.length > 0) throw this.reporter.failure([{ wiringErrors, findings: [] }]);

      const workloads = results.flatMap((result) => result.workloads);
      const involved = new Set([
        nearestPolicy(scope)?.owner,
        ...workloads.flatMap(({ items }) => items.map(({ store }) => store?.owner)),
      ]);
      const declared = this.declarations.report((owner) => involved.has(owner) || owner.node.scopes.includes(scope));
      return {
        workloads,
        findings: [declared, ...results.map(({ report }) => report)].flatMap(({ findings }) => findings),
      };
    });
  }

  /** Runs a whole synthesis, and then checks the files that the charts make. */
  public write<T>(
    synthesize: () => T,
    filesOf: (result: T, outputs: ChartOutputs) => OutputFile[],
    helmChart?: HelmChart,
  ): T {
    const outer = [this.outputs, this.helmChart] as const;
    this.helmChart = helmChart;
    const outputs = (this.outputs = new Map());
    try {
      const result = this.calls.run(synthesize);
      // The declarations were reported with the first object, unless the app has none.
      this.conclude([this.declarations.report(), checkOutput(filesOf(result, outputs), this.order)]);
      return result;
    } finally {
      [this.outputs, this.helmChart] = outer;
    }
  }

  private conclude(reports: readonly Report[]): void {
    if (reports.some(({ hasErrors }) => hasErrors)) throw this.reporter.failure(reports);
    reports.forEach((report) => this.reporter.print(report));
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
      const lateCharts = groupBy(
        objects.filter(({ chart }) => !this.hookedCharts.has(chart)),
        ({ chart }) => chart,
      );
      this.calls.expectObjectsOf(lateCharts);
      lateCharts.forEach((inChart) => this.order.orderByDependencies(inChart));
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
    if (this.hookedCharts.has(chart) || !canWrap(chart, 'toJson')) return;
    this.hookedCharts.add(chart);
    // cdk8s's own method goes over the whole app again, which a ConfigApp has just done.
    const hasShortCut = isWrittenExactly(chart) && chart.toJson === CDK8S_CHART_TO_JSON;
    const shortCut = (): JsonObject[] => objectsInOrder(chart).map((object) => object.toJson());
    wrapMethod(chart, 'toJson', (render) => {
      const manifests = this.calls.run(() => this.order.sort(hasShortCut && this.outputs ? shortCut() : render()));
      this.outputs?.set(
        chart,
        manifests.map((json) => outputObject(json)),
      );
      return manifests;
    });
  }

  private output(apiObject: ApiObject): JsonObject {
    if (this.pass.written.has(apiObject)) this.endPass();
    const isFirst = this.pass.written.size === 0;
    this.pass.written.add(apiObject);

    const { json, report, workloads } = this.process(apiObject, false);
    if (isFirst) report.findings.unshift(...this.declarations.report().findings);
    if (report.hasErrors) throw this.failure(apiObject, report);
    this.reporter.print(report);
    this.order.record(json, apiObject, workloads);
    // With a folder for each chart, cdk8s asks the objects and never their chart.
    if (this.outputs) cached(this.outputs, apiObject.chart, () => []).push(outputObject(json, apiObject));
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
    // A key may have strayed into any object.
    const anyMayBe = !KeyPlaceholders.of(scope).isEmpty;
    return scope.node
      .findAll()
      .filter(isApiObject)
      .filter((object) => anyMayBe || providesConfig(object) || isWorkloadObject(object) || this.edits.has(object));
  }

  private process(apiObject: ApiObject, inspectAll: boolean): ProcessedObject {
    return processObject({
      apiObject,
      inspectAll,
      settings: settingsFor(apiObject),
      pass: this.pass,
      placeholders: KeyPlaceholders.of(this.app),
      helmChart: this.helmChart,
      forYamlWriter: this.outputs !== undefined,
      edits: (this.edits.get(apiObject) ?? []).filter(({ owner }) => isAttached(owner)),
      report: new Report(),
    });
  }
}
