import { ApiObject, App, Chart, YamlOutputType } from 'cdk8s';
import { IConstruct } from 'constructs';
import { isWorkloadObject, providesConfig } from './app-index';
import { AppWorkload, HelmChart, Tally } from './context';
import { Declarations } from './declarations';
import { Hook } from './hook/hook';
import { checkOutput } from './output/checks';
import { checkQuotingIsPossible, forCdk8sWriter } from './output/exact-yaml';
import { OutputFile, outputFiles, outputObject } from './output/files';
import { helmChartAround } from './output/helm-chart';
import { WriteOrder } from './output/write-order';
import { Pass } from './pass';
import { Printer } from './printer';
import { ProcessedObject, processObject } from './process-object';
import { Findings } from '../checks/findings';
import { JsonObject } from '../data/json';
import { isWrittenExactly, stateOf } from '../store/app-state';
import { ConfigStore } from '../store/config-store';
import { isApiObject, isAttached, placeOf } from '../store/place';
import { KeyPlaceholders } from '../store/placeholders';
import { nearestPolicy, settingsFor } from '../store/policies';
import { identityOf } from '../store/tokens';
import { canWrap, wrapEntryPoint } from '../store/wrap-method';
import { cached } from '../text/groups';
import { PodEdit } from '../wiring/pod-editor';

/** What the library does when cdk8s asks one app's charts and objects for their JSON. */
export class Synthesis {
  public static of(construct: IConstruct): Synthesis {
    return stateOf(construct, Synthesis);
  }

  public readonly declarations = new Declarations();

  private readonly app: App;
  private readonly hook: Hook;
  private readonly printer = new Printer();
  private readonly order = new WriteOrder();
  private readonly edits = new Map<ApiObject, PodEdit[]>();
  private tally = new Tally();
  private currentPass?: Pass;
  /** Present during `app.synth()` and `app.synthYaml()`. */
  private destination?: { readonly helmChart?: HelmChart };

  constructor(root: IConstruct) {
    const app = (this.app = root as App);
    this.hook = new Hook(app, {
      object: (apiObject, isForWriter) => this.objectJson(apiObject, isForWriter),
      chart: (chart, render, isForWriter) => this.chartJson(chart, render, isForWriter),
      chartReads: () => this.chartReads(),
      treeChanged: () => (this.currentPass = undefined),
      end: () => {
        this.currentPass = undefined;
        this.tally = new Tally();
      },
    });
    // A ConfigApp calls `write` itself.
    if (isWrittenExactly(app)) return;
    wrapEntryPoint(app, 'synth', (synth) => this.write('folder', synth, () => outputFiles(app, this.tally.outputs)));
    wrapEntryPoint(app, 'synthYaml', (synthYaml) =>
      this.write('text', synthYaml, () => [{ path: '', manifests: this.manifestsGiven() }]),
    );
  }

  public addPolicy(scope: IConstruct): void {
    this.currentPass = undefined;
    for (const chart of scope.node.findAll().filter(Chart.isChart)) this.hook.hookChart(chart);
  }

  public addConfig({ owner, traits, parts, description }: ConfigStore): void {
    this.currentPass = undefined;
    this.hook.hookChart(parts[0].chart);
    if (!traits.unwritten) parts.forEach((part) => this.hook.hookObject(part));
    if (traits.unwritten !== 'keyless') return;
    this.printer.printOnce(
      `note: ${placeOf(owner)}: in keyless mode, ${description} is not written. Do not apply this output.`,
    );
  }

  public addEdit(workload: ApiObject, edit: PodEdit): void {
    this.currentPass = undefined;
    this.hook.hookChart(workload.chart);
    this.hook.hookObject(workload);
    cached(this.edits, workload, () => []).push(edit);
  }

  /** Every workload and config under `scope`, covered or not. Findings are returned, and neither thrown nor printed. */
  public inspect(scope: IConstruct): { workloads: AppWorkload[]; findings: Findings<IConstruct> } {
    return this.hook.run(() => {
      const results = new Map(this.objectsOfInterest(scope).map((object) => [object, this.process(object, true)]));
      this.printer.conclude(
        new Findings(),
        [...results.values()].flatMap(({ wiringErrors }) => wiringErrors),
      );

      const workloads = [...results.values()].flatMap((result) => result.workloads);
      const involved = new Set([
        nearestPolicy(scope)?.owner,
        ...workloads.flatMap(({ items }) => items.map(({ store }) => store?.owner)),
      ]);
      const isInScope = (construct: IConstruct): boolean => construct.node.scopes.includes(scope);
      const findings = this.declarations.findings(scope, (owner) => involved.has(owner) || isInScope(owner));
      results.forEach((result) => findings.merge(result.findings));
      const all = this.app.node.findAll().filter(isApiObject);
      const manifests = (): JsonObject[] => all.map((object) => results.get(object)?.json ?? this.hook.render(object));
      if (all.every(isInScope)) findings.merge(this.tally.usage.findings(this.app, manifests));
      return { workloads, findings };
    });
  }

  /** Runs a whole synthesis, and then checks what only the whole shows. */
  public write<T>(target: 'folder' | 'text', synthesize: () => T, filesOf: (result: T) => OutputFile[]): T {
    const { outdir, yamlOutputType } = this.app;
    const hasFolders = target === 'folder' && yamlOutputType === YamlOutputType.FOLDER_PER_CHART_FILE_PER_RESOURCE;
    const outer = this.destination;
    this.destination = { helmChart: target === 'folder' ? helmChartAround(outdir) : undefined };
    try {
      return this.hook.write(hasFolders ? 'objects' : 'charts', () => {
        const result = synthesize();
        const files = filesOf(result);
        // The declarations were reported with the first object, unless the app has none.
        const findings = this.declarations.findings(this.app).merge(checkOutput(files, this.order));
        this.printer.conclude(findings.merge(this.unusedConfig()));
        return result;
      });
    } finally {
      this.destination = outer;
    }
  }

  private get pass(): Pass {
    return (this.currentPass ??= new Pass(this.app, (apiObject) => this.hook.render(apiObject)));
  }

  private manifestsGiven(): JsonObject[] {
    return [...this.tally.outputs.values()].flat().map(({ json }) => json);
  }

  /** A reader may be in any chart, so this finds nothing unless every object of the app has been rendered. */
  private unusedConfig(): Findings<IConstruct> {
    const { usage, processed } = this.tally;
    const isComplete = (): boolean =>
      this.app.node
        .findAll()
        .every((construct) => !isApiObject(construct) || processed.has(construct) || !canWrap(construct, 'toJson'));
    return usage.findings(this.app, () => (isComplete() ? this.manifestsGiven() : undefined));
  }

  private *chartReads(): Generator<readonly [reader: Chart, provider: Chart]> {
    for (const [workload, edits] of this.edits) {
      for (const { owner, reads = [] } of edits) {
        for (const { traits, parts } of reads) {
          const isElsewhere = !traits.unwritten && parts[0].chart !== workload.chart;
          if (isElsewhere && isAttached(owner)) yield [workload.chart, parts[0].chart];
        }
      }
    }
  }

  private objectJson(apiObject: ApiObject, isForWriter: boolean): JsonObject {
    // JSON that was handed out may have been changed, so an object that is asked again starts a new pass.
    if (this.pass.handedOut.has(apiObject)) this.currentPass = undefined;
    const isFirst = this.tally.processed.size === 0;
    this.tally.processed.add(apiObject);
    this.pass.handedOut.add(apiObject);

    const { json, workloads, wiringErrors, findings: own } = this.process(apiObject, false);
    const findings = isFirst ? this.declarations.findings(this.app).merge(own) : own;
    this.order.record(json, apiObject, workloads);
    if (this.hook.bypasses(apiObject.chart) && this.needsProtection(json)) {
      findings.add(checkQuotingIsPossible(json), identityOf(apiObject), settingsFor(apiObject), apiObject);
    }
    if (findings.hasErrors || wiringErrors.length > 0) this.addTheRest(apiObject, findings, wiringErrors);
    this.printer.conclude(findings, wiringErrors);

    cached(this.tally.outputs, apiObject.chart, () => []).push(outputObject(json, apiObject));
    return isForWriter && this.needsProtection(json) ? this.protect(json) : json;
  }

  private chartJson(chart: Chart, render: () => JsonObject[], isForWriter: boolean): JsonObject[] {
    this.tally.outputs.set(chart, []);
    const result = render();
    // A subclass may give a map in place of a list, as cdk8s allows. The writer takes its values.
    if (!Array.isArray(result) && !isForWriter) return result;

    const originals = this.tally.outputs.get(chart)!.map(({ json }) => json);
    this.order.recognizeCopies(originals, Object.values(result));
    const manifests = this.order.sort(Object.values(result));
    this.tally.outputs.set(
      chart,
      manifests.map((json) => outputObject(json)),
    );
    if (!this.destination) this.printer.conclude(this.unusedConfig());

    if (!isForWriter) return manifests;
    // A manifest of unknown origin may be a renamed copy of one of the library's objects.
    const mayBeCopy = originals.some((json) => this.needsProtection(json));
    return manifests.map((json) => (this.needsProtection(json, mayBeCopy) ? this.protect(json) : json));
  }

  /** What the library does not cover is written as cdk8s would write it. */
  private needsProtection(json: JsonObject, ifUnknown = false): boolean {
    return (this.order.originOf(json)?.isCovered ?? ifUnknown) && !isWrittenExactly(this.app);
  }

  private protect(json: JsonObject): JsonObject {
    return forCdk8sWriter(json, this.destination?.helmChart);
  }

  /** Synthesis has failed, so the other workloads may now be rendered out of turn, to report every error at once. */
  private addTheRest(failed: ApiObject, findings: Findings<IConstruct>, wiringErrors: string[]): void {
    for (const object of this.objectsOfInterest(this.app).filter((other) => other !== failed)) {
      try {
        const result = this.process(object, false);
        findings.merge(result.findings);
        wiringErrors.push(...result.wiringErrors);
      } catch (error) {
        wiringErrors.push((error as Error).message);
      }
    }
  }

  private objectsOfInterest(scope: IConstruct): ApiObject[] {
    // A key may have strayed into any object.
    const anyMayBe = stateOf(scope, KeyPlaceholders).mayOccur;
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
      tally: this.tally,
      helmChart: this.destination?.helmChart,
      edits: (this.edits.get(apiObject) ?? []).filter(({ owner }) => isAttached(owner)),
      contracts: [],
      findings: new Findings(),
      wiringErrors: [],
    });
  }
}
