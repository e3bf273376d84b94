import { ApiObject, Chart } from 'cdk8s';
import { IConstruct } from 'constructs';
import { JsonObject, textAt } from '../../data/json';
import { checksumName } from '../../kubernetes/objects/annotations';
import { podAnnotationsOf } from '../../kubernetes/objects/workload';
import { Catalog } from '../../kubernetes/resolve/catalog';
import { ConfigPart } from '../../store/config-part';
import { groupBy } from '../../text/groups';
import { AppItem } from '../app-index';
import { AppWorkload } from '../context';

/** Where a manifest came from, and what should be applied before it. */
export interface Origin {
  readonly maker: ApiObject;
  readonly configs: readonly ApiObject[];
  /** Whether it is one of the library's configs, or a workload that the library covers. */
  readonly isCovered: boolean;
}

/**
 * Puts config before the workloads that read it. Applied the other way round, a new pod could start with the new
 * checksum and the old content, and stay so.
 *
 * It moves rendered objects, because only then is it known what a cdk8s-plus pod reads, and because dependencies
 * between objects would slow each of cdk8s's walks over the tree.
 */
export class WriteOrder {
  private readonly origins = new WeakMap<JsonObject, Origin>();

  /** `json` is the output of `maker`, and should come after the configs that its workloads read. */
  public record(json: JsonObject, maker: ApiObject, workloads: readonly AppWorkload[]): void {
    // A subclass's `toJson` may return nothing, to leave the object out.
    if (!json) return;
    this.origins.set(json, {
      maker,
      configs: workloads.flatMap(configsToPrecede).filter((config) => config !== maker),
      isCovered: ConfigPart.is(maker) || workloads.some(({ covered }) => covered),
    });
  }

  public originOf(json: JsonObject): Origin | undefined {
    return this.origins.get(json);
  }

  /** A chart's own `toJson` may return copies of what its objects gave. Each is known again by its kind and name. */
  public recognizeCopies(originals: readonly JsonObject[], results: readonly JsonObject[]): void {
    const copies = results.filter((json) => json && typeof json === 'object' && !this.origins.has(json));
    if (copies.length === 0) return;
    const labelOf = (json: JsonObject): string => `${json.kind}/${textAt(json, ['metadata', 'name'])}`;
    const kept = new Set(results);
    const replaced = groupBy(
      originals.filter((json) => json && !kept.has(json)),
      labelOf,
    );
    for (const copy of copies) {
      const origin = this.origins.get(replaced.get(labelOf(copy))?.shift() ?? copy);
      if (origin) this.origins.set(copy, origin);
    }
  }

  public sort(manifests: readonly JsonObject[]): JsonObject[] {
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
