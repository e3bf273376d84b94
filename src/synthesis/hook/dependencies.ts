import { Chart } from 'cdk8s';
import { Dependable, IConstruct } from 'constructs';
import { objectsOf } from './tree';
import { isConfigKind } from '../../kubernetes/objects/config-object';
import { apiGroupOf } from '../../kubernetes/objects/manifest';
import { nearestPolicy } from '../../store/policies';
import { cached } from '../../text/groups';
import { isWorkloadObject } from '../app-index';

// Where the library cannot sort rendered objects, it puts config first with dependencies. It takes each one back after
// use, because the tree is the user's, and a dependency that they add later may point the other way.

/** Puts a chart that holds config before the charts that read it. */
export class ChartOrder {
  private readonly added: (readonly [reader: Chart, provider: Chart])[] = [];
  /**
   * For each reader, a list of providers that is empty between syntheses. It keeps its place among the reader's
   * dependencies, which decides the numbers of the files, so that two syntheses give the same result.
   */
  private readonly slots = new Map<Chart, Chart[]>();

  /** The user's own dependencies win. */
  public impose(app: IConstruct, reads: Iterable<readonly [reader: Chart, provider: Chart]>): void {
    let after: Map<Chart, Set<Chart>> | undefined;
    const reaches = (from: Chart, to: Chart, seen = new Set<Chart>()): boolean =>
      from === to ||
      (!seen.has(from) && [...(after!.get(from) ?? [])].some((next) => reaches(next, to, seen.add(from))));
    for (const [reader, provider] of reads) {
      after ??= chartDependencies(app);
      if (reaches(provider, reader) || reaches(reader, provider)) continue;
      cached(this.slots, reader, () => newSlot(reader)).push(provider);
      after.set(reader, new Set(after.get(reader)).add(provider));
      this.added.push([reader, provider]);
    }
  }

  public undo(): void {
    for (const [reader, provider] of this.added.splice(0)) {
      this.slots.get(reader)!.length = 0;
      // cdk8s copies a dependency between two charts, and spreads it to every pair of their objects.
      const targets = [provider, ...objectsOf(provider)];
      for (const source of [reader, ...objectsOf(reader)]) removeDependencies(source, targets);
    }
  }
}

/**
 * Orders a chart whose `toJson` is running unwrapped, so that its result cannot be sorted. What its pods read is not
 * known yet, so every ConfigMap and Secret is made to come before the first workload under a policy.
 */
export class Hoisting {
  private readonly charts = new WeakSet<Chart>();
  private readonly added: (readonly [workload: IConstruct, configs: readonly IConstruct[]])[] = [];

  public start(chart: Chart): void {
    this.charts.add(chart);
    this.repeat(chart);
  }

  /** Such a chart is ordered in the same way from then on, so that two syntheses give the same result. */
  public repeat(chart: Chart): void {
    const objects = this.charts.has(chart) ? objectsOf(chart) : [];
    const first = objects.findIndex((object) => isWorkloadObject(object) && nearestPolicy(object));
    if (first === -1) return;
    const { node } = objects[first];
    const configs = objects
      .slice(first)
      .filter((object) => isConfigKind(apiGroupOf(object.apiVersion), object.kind))
      .filter((config) => config.node.dependencies.length === 0 && !node.dependencies.includes(config));
    node.addDependency(...configs);
    this.added.push([objects[first], configs]);
  }

  public undo(): void {
    while (this.added.length > 0) removeDependencies(...this.added.pop()!);
  }
}

function newSlot(reader: Chart): Chart[] {
  const [slot, dependencyRoots] = [{}, []];
  Dependable.implement(slot, { dependencyRoots });
  reader.node.addDependency(slot);
  return dependencyRoots;
}

/** The oldest constructs that the library supports has no `removeDependency`, and keeps the same set. */
function removeDependencies({ node }: IConstruct, targets: readonly IConstruct[]): void {
  const { _dependencies: dependencies } = node as unknown as { _dependencies?: Set<IConstruct> };
  for (const target of targets) {
    if (node.removeDependency) node.removeDependency(target);
    else dependencies?.delete(target);
  }
}

/** As cdk8s derives them: from any dependency across charts, and from a chart to the charts inside it. */
function chartDependencies(app: IConstruct): Map<Chart, Set<Chart>> {
  const after = new Map<Chart, Set<Chart>>();
  const chartOf = (construct: IConstruct | undefined): Chart | undefined =>
    !construct || Chart.isChart(construct) ? construct : chartOf(construct.node.scope);
  const add = (source: IConstruct | undefined, target: IConstruct): void => {
    const [from, to] = [chartOf(source), chartOf(target)];
    if (from && to && from !== to) after.set(from, (after.get(from) ?? new Set()).add(to));
  };
  for (const construct of app.node.findAll()) {
    if (Chart.isChart(construct)) add(construct.node.scope, construct);
    construct.node.dependencies.forEach((target) => add(construct, target));
  }
  return after;
}
