import { ApiObject, Chart } from 'cdk8s';
import { IConstruct } from 'constructs';
import { JsonObject } from '../../data/json';
import { checksumName } from '../../kubernetes/objects/annotations';
import { isConfigKind } from '../../kubernetes/objects/config-object';
import { apiGroupOf } from '../../kubernetes/objects/manifest';
import { podAnnotationsOf } from '../../kubernetes/objects/workload';
import { Catalog } from '../../kubernetes/resolve/catalog';
import { nearestPolicy } from '../../store/policies';
import { AppItem, isWorkloadObject } from '../app-index';
import { AppWorkload } from '../task';

/** Where a manifest came from, and what should be applied before it. */
export interface Origin {
  readonly maker: ApiObject;
  readonly configs: readonly ApiObject[];
}

/**
 * Puts config before the workloads that read it. Applied the other way round, a new pod could start with the new
 * checksum and the old content, and stay so.
 *
 * Within a chart it moves the rendered objects: only then is it known what a cdk8s-plus pod reads, and
 * dependencies between objects would slow each of cdk8s's passes. Between charts it adds a dependency.
 */
export class WriteOrder {
  private readonly origins = new WeakMap<JsonObject, Origin>();
  private readonly pending: [reader: Chart, provider: Chart][] = [];

  /** `json` is the output of `maker`, and should come after the configs that its workloads read. */
  public record(json: JsonObject, maker: ApiObject, workloads: readonly AppWorkload[]): void {
    // A subclass's `toJson` may return nothing, to leave the object out.
    if (!json) return;
    this.origins.set(json, {
      maker,
      configs: workloads.flatMap(configsToPrecede).filter((config) => config !== maker),
    });
  }

  public originOf(json: JsonObject): Origin | undefined {
    return this.origins.get(json);
  }

  /**
   * For a chart whose `toJson` is running unwrapped, and whose output therefore cannot be sorted. What its pods read
   * is not known yet, so every ConfigMap and Secret is made to come before the first workload under a policy.
   */
  public orderByDependencies(objects: readonly ApiObject[]): void {
    const first = objects.findIndex((object) => isWorkloadObject(object) && nearestPolicy(object));
    for (const object of first === -1 ? [] : objects.slice(first)) {
      const isFree = object.node.dependencies.length === 0;
      if (isFree && isConfigKind(apiGroupOf(object.apiVersion), object.kind)) objects[first].addDependency(object);
    }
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
    const outputOf = new Map(manifests.map((json) => [this.origins.get(json)?.maker, json]));
    const configsBefore = (json: JsonObject): JsonObject[] => {
      const { maker, configs = [] } = this.origins.get(json) ?? {};
      return configs
        .filter((config) => outputOf.has(config) && mayPrecede(config, maker!))
        .map((config) => outputOf.get(config)!);
    };
    const moved = new Set<JsonObject>();
    return manifests.flatMap((json) =>
      [...configsBefore(json), json].filter((next) => !this.origins.has(next) || (!moved.has(next) && moved.add(next))),
    );
  }
}

/** The library's own configs, and any other that has a checksum. Objects of one name move together, to keep their order. */
function configsToPrecede({ resolved, items, covered }: AppWorkload): ApiObject[] {
  if (!covered) return [];
  const checksums = podAnnotationsOf(resolved.workload);
  return items
    .filter((item) => (item.store ? !item.external : checksumName(item) in checksums))
    .flatMap((item) =>
      (resolved.catalog as Catalog<AppItem>)
        .named(item.kind, item.name)
        .filter(
          (other) =>
            other.chartOrFile === item.chartOrFile &&
            other.namespace === item.namespace &&
            other.external === item.external,
        ),
    )
    .map(({ apiObject }) => apiObject);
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
