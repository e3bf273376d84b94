import { ApiObject, App, Chart, DependencyGraph } from 'cdk8s';
import { IConstruct } from 'constructs';
import { isApiObject } from '../../store/place';
import { cached } from '../../text/groups';

// What cdk8s does to the whole tree before each chart, done through its public API so that once is enough.
// @see https://github.com/cdk8s-team/cdk8s-core/blob/2.x/src/app.ts

/** Returns every construct of the app. */
export function validateTree(app: App): IConstruct[] {
  const constructs = app.node.findAll();
  validateEach(constructs);
  // A validation may add constructs, which cdk8s would validate on its next round.
  const afterwards = app.node.findAll();
  if (afterwards.length > constructs.length) validateEach(afterwards);
  return afterwards;
}

function validateEach(constructs: readonly IConstruct[]): void {
  const errors: string[] = [];
  for (const { node } of constructs) for (const error of node.validate()) errors.push(`[${node.path}] ${error}`);
  if (errors.length > 0) throw new Error(['Validation failed with the following errors:', ...errors].join('\n  '));
}

/** Spreads every dependency to the charts around its two ends, and then to the objects below them. */
export function spreadDependencies(constructs: readonly IConstruct[]): void {
  const edges = (): [source: IConstruct, target: IConstruct][] =>
    constructs
      .filter(hasDependencies)
      .flatMap((source) => source.node.dependencies.map((target): [IConstruct, IConstruct] => [source, target]));

  for (const { node } of constructs.filter(Chart.isChart)) node.addDependency(...node.children.filter(Chart.isChart));
  for (const [source, target] of edges()) {
    const [from, to] = [Chart.of(source), Chart.of(target)];
    if (from !== to) from.addDependency(to);
  }

  const objectLists = new Map<IConstruct, ApiObject[]>();
  const objectsBelow = (scope: IConstruct): ApiObject[] =>
    cached(objectLists, scope, () => ownedBy(Chart.of(scope), scope.node.findAll()));
  for (const [source, target] of edges()) {
    for (const object of objectsBelow(source)) {
      object.addDependency(...objectsBelow(target).filter((other) => other !== object));
    }
  }
}

/** What `app.charts` gives. With no dependencies that is the order of the tree, and cdk8s's graph need not be built. */
export function chartsInOrder(app: App, constructs: readonly IConstruct[]): Chart[] {
  const charts = constructs.filter(Chart.isChart);
  // The graph keeps its nodes in an object, where a name such as "1" comes first.
  const isTreeOrder = !constructs.some(hasDependencies) && !charts.some(({ node }) => /^\d+$/.test(node.path));
  // A subclass of ConfigApp may have a getter of its own.
  const isCdk8sGetter = !Object.hasOwn(app, 'charts') && Object.getPrototypeOf(app.constructor) === App;
  return isTreeOrder && isCdk8sGetter ? charts : app.charts;
}

/** The chart's own objects, each after those that it depends on. */
export function objectsInOrder(chart: Chart): ApiObject[] {
  const constructs = chart.node.findAll();
  return ownedBy(chart, constructs.some(hasDependencies) ? new DependencyGraph(chart.node).topology() : constructs);
}

/** The chart's own objects, in the order of the tree. */
export function objectsOf(chart: Chart): ApiObject[] {
  return ownedBy(chart, chart.node.findAll());
}

function hasDependencies({ node }: IConstruct): boolean {
  return node.dependencies.length > 0;
}

function ownedBy(chart: Chart, constructs: readonly IConstruct[]): ApiObject[] {
  return constructs.filter(isApiObject).filter((object) => object.chart === chart);
}
