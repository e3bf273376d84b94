import { ApiObject, App, Chart } from 'cdk8s';
import { Calls } from './calls';
import { ChartOrder, Hoisting } from './dependencies';
import { objectsInOrder } from './tree';
import { JsonObject } from '../../data/json';
import { isWrittenExactly, stateOf } from '../../store/app-state';
import { Clock } from '../../store/late-values';
import { errorAt, isApiObject } from '../../store/place';
import { withoutSecrets } from '../../store/secret-errors';
import { canWrap, isWrapper, wrapEntryPoint, wrapMethod } from '../../store/wrap-method';
import { groupBy } from '../../text/groups';
import { isWorkloadObject } from '../app-index';

const CDK8S_CHART_TO_JSON = Chart.prototype.toJson;

/** What the hook calls. `isForWriter` says that the result goes straight to the app's YAML writer. */
export interface HookHandlers {
  object(apiObject: ApiObject, isForWriter: boolean): JsonObject;
  chart(chart: Chart, render: () => JsonObject[], isForWriter: boolean): JsonObject[];
  /** Each chart that reads config from another, with that other. */
  chartReads(): Iterable<readonly [reader: Chart, provider: Chart]>;
  /** Code that may have changed the tree has run in the middle of a synthesis. */
  treeChanged(): void;
  /** Control goes back to the user's code, which may change the tree. */
  end(): void;
}

/** A running `app.synth()` or `app.synthYaml()`. */
interface Writing {
  /** The depth of calls at which the writer itself asks for JSON. */
  readonly depth: number;
  /** With a folder for each chart, the writer asks the objects and never their chart. */
  readonly asks: 'charts' | 'objects';
  /** What it has asked for. Undefined until it validates the app: a subclass of `App` may render charts before that. */
  asked?: Set<Chart | ApiObject>;
}

/**
 * The library's hook into one app. It patches no prototype and no global.
 *
 * cdk8s has no aspects, and a validation is its only hook before rendering. So a validation wraps `toJson` on every
 * chart and object, and the work is done when cdk8s calls those.
 */
export class Hook {
  private readonly calls: Calls;
  private readonly originals = new WeakMap<ApiObject, () => JsonObject>();
  private readonly hookedCharts = new WeakSet<Chart>();
  private readonly overridingCharts = new WeakSet<Chart>();
  private readonly chartOrder = new ChartOrder();
  private readonly hoisting = new Hoisting();
  private writing?: Writing;
  private chartInProgress?: Chart;
  private hasRendered = false;

  constructor(
    private readonly app: App,
    private readonly handlers: HookHandlers,
  ) {
    this.calls = new Calls(stateOf(app, Clock), () => this.end());
    app.node.addValidation({ validate: () => this.beforeRendering() });
  }

  /** Runs `action` as one synthesis, with every object hooked. */
  public run<T>(action: () => T): T {
    if (this.isInOwnSynth) this.restart();
    return this.calls.run(() => {
      this.hookTree();
      return action();
    });
  }

  /** Runs `synthesize`, which validates the app and then asks each chart or object for its JSON in order to write it. */
  public write<T>(asks: Writing['asks'], synthesize: () => T): T {
    return this.calls.run(() => {
      const outer = this.writing;
      this.writing = { asks, depth: this.calls.depth };
      try {
        return synthesize();
      } finally {
        this.writing = outer;
      }
    });
  }

  /** What cdk8s would write. Rendering a cdk8s-plus workload has side effects, so a synthesis does it once. */
  public render(apiObject: ApiObject): JsonObject {
    try {
      const original = this.originals.get(apiObject);
      return original ? original() : apiObject.toJson();
    } catch (error) {
      // cdk8s puts the whole object into the error of a failed patch.
      const isSecret = apiObject.kind === 'Secret' || String(error).includes('"kind": "Secret"');
      throw isSecret ? withoutSecrets(error, apiObject, 'rendering it') : error;
    }
  }

  /** Whether JSON from this chart reaches the writer through a `toJson` in another language, and so out of our hands. */
  public bypasses(chart: Chart): boolean {
    return this.writing?.asks === 'charts' && !canWrap(chart, 'toJson');
  }

  public hookObject(apiObject: ApiObject): void {
    if (this.originals.has(apiObject)) return;
    if (!canWrap(apiObject, 'toJson')) {
      if (!isWorkloadObject(apiObject)) return;
      throw errorAt(
        apiObject,
        'its toJson is overridden in another language than TypeScript, so this library cannot wire or stamp it. Make that change with addJsonPatch.',
      );
    }
    this.originals.set(apiObject, apiObject.toJson.bind(apiObject));
    wrapMethod(apiObject, 'toJson', () => {
      const isForWriter = this.isAskedByWriter('objects', apiObject);
      this.hoisting.undo();
      this.hasRendered = true;
      return this.calls.run(() => this.handlers.object(apiObject, isForWriter), apiObject);
    });
  }

  public hookChart(chart: Chart): void {
    // A function that the user has put in the wrapper's place is wrapped in turn, so that the writer meets ours first.
    if (this.hookedCharts.has(chart) && (isWrapper(chart.toJson) || !canWrap(chart, 'toJson'))) return;
    this.hookedCharts.add(chart);
    // cdk8s's own method goes over the whole app again, which a ConfigApp has just done.
    const hasShortCut = isWrittenExactly(chart) && chart.toJson === CDK8S_CHART_TO_JSON;
    if (chart.toJson !== CDK8S_CHART_TO_JSON) this.overridingCharts.add(chart);
    const shortCut = (): JsonObject[] => objectsInOrder(chart).map((object) => object.toJson());
    wrapEntryPoint(chart, 'toJson', (render) => {
      const isForWriter = !this.bypasses(chart) && this.isAskedByWriter('charts', chart);
      if (this.isInOwnSynth && !isForWriter && !this.bypasses(chart)) this.restart();
      const outer = this.chartInProgress;
      this.chartInProgress = chart;
      try {
        return this.calls.run(() =>
          this.handlers.chart(chart, hasShortCut && isForWriter ? shortCut : render, isForWriter),
        );
      } finally {
        this.chartInProgress = outer;
      }
    });
  }

  /** Whether the caller is the app's `synth`, which may be that of a subclass, with code around cdk8s's own. */
  private get isInOwnSynth(): boolean {
    return this.writing?.depth === this.calls.depth;
  }

  /** Each thing that a subclass's `synth` renders is a synthesis of its own, because it may edit the tree in between. */
  private restart(): void {
    this.hasRendered = false;
    stateOf(this.app, Clock).restart();
    this.handlers.end();
  }

  private isAskedByWriter(asks: Writing['asks'], subject: Chart | ApiObject): boolean {
    const { writing } = this;
    if (writing?.asks !== asks || writing.depth !== this.calls.depth || writing.asked?.has(subject) !== false) {
      return false;
    }
    writing.asked.add(subject);
    return true;
  }

  /** cdk8s validates the whole app before it writes, and again for each chart. */
  private beforeRendering(): string[] {
    if (this.isInOwnSynth) {
      if (this.hasRendered || !this.writing!.asked) this.restart();
      this.writing!.asked = new Set();
    }
    if (this.calls.depth === 0) {
      const objects = this.app.node.findAll().filter(isApiObject);
      const inLateCharts = objects.filter(
        (object) => !this.hookedCharts.has(object.chart) && canWrap(object, 'toJson'),
      );
      const lateCharts = groupBy(inLateCharts, ({ chart }) => chart);
      this.calls.expectObjectsOf(lateCharts);
      for (const chart of lateCharts.keys()) this.hoisting.start(chart);
    } else if (this.chartInProgress) {
      this.hoisting.repeat(this.chartInProgress);
      // A chart's own toJson may have added or edited objects before it called cdk8s's.
      if (this.hasRendered && this.overridingCharts.has(this.chartInProgress)) {
        this.hookTree();
        this.handlers.treeChanged();
      }
    }
    if (this.hasRendered) return [];
    this.hookTree();
    this.chartOrder.impose(this.app, this.handlers.chartReads());
    return [];
  }

  private hookTree(): void {
    for (const construct of this.app.node.findAll()) {
      if (isApiObject(construct)) this.hookObject(construct);
      else if (Chart.isChart(construct)) this.hookChart(construct);
    }
  }

  private end(): void {
    this.hasRendered = false;
    this.hoisting.undo();
    this.chartOrder.undo();
    this.handlers.end();
  }
}
