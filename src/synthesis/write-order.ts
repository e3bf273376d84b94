import { Chart } from 'cdk8s';
import { IConstruct } from 'constructs';
import { AppWorkload } from './task';
import { JsonObject } from '../kubernetes/json';

/**
 * Puts config before the workloads that read it. Applied the other way round, a new pod could start with the new
 * checksum and the old content, and stay so.
 *
 * Within a chart it moves the rendered objects: only then is it known what a cdk8s-plus pod reads, and
 * dependencies between objects would slow each of cdk8s's passes. Between charts it adds a dependency.
 */
export class WriteOrder {
  private readonly reads = new WeakMap<JsonObject, readonly IConstruct[]>();
  private readonly makers = new WeakMap<JsonObject, IConstruct>();
  private readonly pending: [reader: Chart, provider: Chart][] = [];

  /** `json` is the output of `maker`, and should come after the configs that its workloads read. */
  public record(json: JsonObject, maker: IConstruct, workloads: readonly AppWorkload[]): void {
    const configs = workloads.flatMap(({ items }) =>
      items.flatMap((item) => (item.store && !item.external ? item.apiObject : [])),
    );
    this.makers.set(json, maker);
    this.reads.set(json, configs);
  }

  public requestChartOrder(reader: Chart, provider: Chart): void {
    if (reader !== provider) this.pending.push([reader, provider]);
  }

  /** Adds the requested dependencies between charts, except where the user's own point the other way. */
  public orderCharts(root: IConstruct): void {
    if (this.pending.length === 0) return;
    const after = chartDependencies(root);
    const reaches = (from: Chart, to: Chart, seen = new Set<Chart>()): boolean =>
      from === to ||
      (!seen.has(from) && [...(after.get(from) ?? [])].some((next) => reaches(next, to, seen.add(from))));
    for (const [reader, provider] of this.pending.splice(0)) {
      if (reaches(provider, reader) || reaches(reader, provider)) continue;
      reader.addDependency(provider);
      after.set(reader, new Set(after.get(reader)).add(provider));
    }
  }

  public sort(manifests: JsonObject[]): JsonObject[] {
    const outputOf = new Map(manifests.map((json) => [this.makers.get(json), json]));
    const configsBefore = (json: JsonObject): JsonObject[] =>
      (this.reads.get(json) ?? [])
        .filter((config) => outputOf.has(config) && mayPrecede(config, this.makers.get(json)!))
        .map((config) => outputOf.get(config)!);
    return [...new Set(manifests.flatMap((json) => [...configsBefore(json), json]))];
  }
}

/** A config may move up to its reader only if the reader depends on everything in the chart that the config depends on. */
function mayPrecede(config: IConstruct, reader: IConstruct): boolean {
  const inChart = config.node.dependencies.filter((dependency) => Chart.of(dependency) === Chart.of(config));
  return inChart.every((dependency) => reader.node.dependencies.includes(dependency));
}

/** As cdk8s derives them: from any dependency across charts, and from a chart to the charts inside it. */
function chartDependencies(root: IConstruct): Map<Chart, Set<Chart>> {
  const after = new Map<Chart, Set<Chart>>();
  const chartOf = (construct: IConstruct | undefined): Chart | undefined =>
    !construct || Chart.isChart(construct) ? construct : chartOf(construct.node.scope);
  const add = (source: IConstruct | undefined, target: IConstruct): void => {
    const [from, to] = [chartOf(source), chartOf(target)];
    if (from && to && from !== to) after.set(from, (after.get(from) ?? new Set()).add(to));
  };
  for (const construct of root.node.findAll()) {
    if (Chart.isChart(construct)) add(construct.node.scope, construct);
    construct.node.dependencies.forEach((target) => add(construct, target));
  }
  return after;
}
