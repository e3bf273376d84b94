import { ApiObject } from 'cdk8s';
import { IConstruct } from 'constructs';
import { MountPlan, volumeFor } from './volumes';
import { Contract } from '../contracts/contract';
import { FieldPath, isObject, JsonObject, textAt, valueAt, withValueAt } from '../data/json';
import { LIVE_VOLUMES } from '../kubernetes/objects/annotations';
import { PodKind } from '../kubernetes/objects/kinds';
import { ANNOTATIONS, Manifest, mayShareNamespace } from '../kubernetes/objects/manifest';
import { markedItems, withMarkedItem } from '../kubernetes/objects/workload';
import { ConfigStore } from '../store/config-store';
import { placeOf } from '../store/place';
import { resolvedValue } from '../store/tokens';
import { quote, quoteSome } from '../text/printable';
import { suggest } from '../text/suggestion';

/** A change that a construct makes to its workload, after cdk8s has rendered it. */
export interface PodEdit {
  readonly owner: IConstruct;
  /** A late edit sees the results of all others. */
  readonly late?: boolean;
  /** The configs that it makes the pod read. */
  readonly reads?: readonly ConfigStore[];
  apply(pod: PodEditor): void;
}

/** The contracts that one `PodConfig` sets for one container. */
export interface ContainerContracts {
  /** Where the workload is in its object, which may be a List. */
  readonly path: FieldPath;
  readonly container: unknown;
  readonly contracts: readonly Contract[];
}

/** Wiring that cannot be carried out. No setting silences it. */
export class WiringError extends Error {}

/** Changes the freshly rendered JSON of one workload in place. */
export class PodEditor {
  /** Returns undefined if the workload has no pod spec. */
  public static of(apiObject: ApiObject, manifest: Manifest, podKind: PodKind): PodEditor | undefined {
    const spec = valueAt(manifest.json, [...podKind.template, 'spec']);
    return isObject(spec) ? new PodEditor(apiObject, manifest, podKind, spec) : undefined;
  }

  public readonly contracts: ContainerContracts[] = [];

  private readonly claims = new Map<JsonObject, Map<string, IConstruct>>();

  private constructor(
    public readonly apiObject: ApiObject,
    private readonly manifest: Manifest,
    public readonly podKind: PodKind,
    public readonly spec: JsonObject,
  ) {}

  /** The rendered namespace counts, because a JSON patch may have moved the workload. */
  public get namespace(): string | undefined {
    return this.manifest.namespace;
  }

  public get group(): string {
    return this.manifest.group;
  }

  /** Init containers included. */
  public get containers(): JsonObject[] {
    return [...this.listOf(this.spec, 'initContainers'), ...this.listOf(this.spec, 'containers')];
  }

  /** The container of this name, or with no name the only regular one. */
  public container(given: string | undefined): JsonObject {
    const name = resolvedValue(given, this.apiObject);
    const names = this.containers.map((container) => textAt(container, ['name']) ?? '');
    const matches =
      name === undefined
        ? this.listOf(this.spec, 'containers')
        : this.containers.filter((container) => container.name === name);
    if (matches.length === 1) return matches[0];
    if (name === undefined) {
      throw new WiringError(
        matches.length === 0
          ? 'the pod has no container. Add one.'
          : `the pod has several containers (${quoteSome(names)}), so it is ambiguous which to wire. Name one in "container", or several in "containers".`,
      );
    }
    throw new WiringError(
      matches.length === 0
        ? `the pod has no container ${quote(name)}. ${suggest(name, names)}`
        : `several containers are called ${quote(name)}, which is ambiguous. Give each its own name.`,
    );
  }

  public listOf(parent: JsonObject, field: string): JsonObject[] {
    return this.itemsOf(parent, field).filter(isObject);
  }

  /** The items may hold lazy values and tokens, because cdk8s has resolved only what it rendered itself. */
  public append(parent: JsonObject, field: string, items: readonly unknown[]): void {
    if (items.length > 0) parent[field] = [...this.itemsOf(parent, field), ...resolvedValue(items, this.apiObject)];
  }

  public mount(container: JsonObject, mountPath: string, plan: MountPlan): void {
    const volume = volumeFor(plan, textAt(container, ['name']));
    if (!this.listOf(this.spec, 'volumes').some(({ name }) => name === volume.name)) {
      this.append(this.spec, 'volumes', [volume]);
    }
    if (plan.live) this.addToMarker(LIVE_VOLUMES, volume.name);
    const subPath = plan.subPath === undefined ? {} : { subPath: plan.subPath };
    this.append(container, 'volumeMounts', [{ mountPath, name: volume.name, readOnly: true, ...subPath }]);
  }

  public addContracts({ name }: JsonObject, contracts: readonly Contract[]): void {
    if (contracts.length > 0) this.contracts.push({ path: this.manifest.path, container: name, contracts });
  }

  /** Refuses a second construct that sets the same variable or command, because their order would decide which wins. */
  public claim(container: JsonObject, what: string, owner: IConstruct): void {
    const claims = this.claims.get(container) ?? new Map<string, IConstruct>();
    if (claims.has(what)) {
      throw new WiringError(`${what} is also set by ${placeOf(claims.get(what)!)}. Set it in one place.`);
    }
    this.claims.set(container, claims.set(what, owner));
  }

  public requireSameNamespace(store: ConfigStore): void {
    const { namespace } = this;
    if (!store.parts[0].isPatched && !mayShareNamespace(store.namespace, namespace)) {
      throw otherNamespace(store, namespace!);
    }
  }

  /** Annotates the workload itself, which restarts nothing. */
  public mark(name: string, value: string): void {
    const { json } = this.manifest;
    json.metadata = withValueAt(json, [...ANNOTATIONS, name], value).metadata;
  }

  public addToMarker(name: string, item: string): void {
    const { json } = this.manifest;
    json.metadata = withMarkedItem(json, this.podKind, name, item).metadata;
  }

  public marked(name: string): string[] {
    return markedItems(this.manifest.json, this.podKind, name);
  }

  private itemsOf(parent: JsonObject, field: string): readonly unknown[] {
    const items = parent[field] ?? [];
    if (!Array.isArray(items)) throw new WiringError(`"${field}" is not a list in the workload. Correct it there.`);
    return items;
  }
}

export function otherNamespace(store: ConfigStore, readerNamespace: string): WiringError {
  return new WiringError(
    `it reads ${store.description} (${placeOf(store.owner)}) from namespace ${quote(store.namespace!)}, but runs in namespace ${quote(readerNamespace)}. ` +
      'A pod reads config only from its own namespace: build the config there.',
  );
}
