import { ApiObject } from 'cdk8s';
import { IConstruct } from 'constructs';
import { Renderer, unitOf } from './renderer';
import { ConfigKind, ConfigObject, isConfigKind } from '../kubernetes/config-object';
import { withoutHash } from '../kubernetes/hashed-names';
import { textAt } from '../kubernetes/json';
import { findPodKind } from '../kubernetes/kinds';
import { apiGroupOf, isListKind } from '../kubernetes/manifest';
import { Catalog, Listing, producesSecret } from '../kubernetes/resolve/catalog';
import { ConfigPart } from '../store/config-part';
import { ConfigStore, storeOf } from '../store/config-store';
import { settingsFor } from '../store/policies';
import { stringsMayBeTokens } from '../store/tokens';

export interface AppListing extends Listing {
  readonly apiObject: ApiObject;
  /** Present if the library built or declared it. */
  readonly store?: ConfigStore;
}

/** What one state of the construct tree holds. It is kept from pass to pass for as long as it `isCurrent`. */
export class Survey {
  /** The workloads, ConfigMaps, Secrets and lists, in the order of the tree. */
  public readonly objects: ApiObject[] = [];
  /** The configs that are spread over several objects. */
  public readonly splitStores: ConfigStore[] = [];
  private readonly unwrittenStores: ConfigStore[] = [];
  private readonly constructs: IConstruct[];
  private readonly providers: ApiObject[] = [];
  private readonly patchCount: number;
  private readonly hasLazyNames: boolean;
  private built?: Catalog<AppListing>;

  constructor(
    private readonly root: IConstruct,
    private readonly renderer: Renderer,
  ) {
    this.constructs = root.node.findAll();
    for (const construct of this.constructs) {
      const store = storeOf(construct);
      if (store?.traits.unwritten) this.unwrittenStores.push(store);
      if (store?.isSplit) this.splitStores.push(store);
      if (!ApiObject.isApiObject(construct)) continue;

      const object = construct as ApiObject;
      const [group, kind] = [apiGroupOf(object.apiVersion), String(object.kind)];
      if (holdsConfig(object) || producesSecret(group, kind)) this.providers.push(object);
      if (holdsConfig(object) || findPodKind(group, kind, settingsFor(object).customKinds)) this.objects.push(object);
    }
    this.patchCount = this.countPatches();
    this.hasLazyNames = this.providers.some(
      ({ name, metadata }) => typeof name !== 'string' || typeof metadata.namespace === 'object',
    );
  }

  public get catalog(): Catalog<AppListing> {
    return (this.built ??= this.buildCatalog());
  }

  public isCurrent(): boolean {
    let index = 0;
    const matches = (construct: IConstruct): boolean =>
      this.constructs[index++] === construct && construct.node.children.every(matches);
    return (
      !this.hasLazyNames &&
      matches(this.root) &&
      index === this.constructs.length &&
      this.countPatches() === this.patchCount
    );
  }

  private countPatches(): number {
    return this.providers.reduce((count, object) => count + patchesOn(object), 0);
  }

  private buildCatalog(): Catalog<AppListing> {
    const catalog = new Catalog<AppListing>();
    for (const apiObject of this.providers) {
      const store = ConfigPart.is(apiObject) ? storeOf(apiObject.node.scope!) : undefined;
      const common = { apiObject, store, unit: unitOf(apiObject) };
      const loader = (index: number) => (): ConfigObject => this.renderer.renderConfig(apiObject).objects[index];

      if (patchesOn(apiObject) > 0 || !isConfigKind(apiGroupOf(apiObject.apiVersion), apiObject.kind)) {
        // Only rendering tells what it is called.
        this.renderer.renderConfig(apiObject).objects.forEach(({ kind, name, namespace, presence }, index) => {
          catalog.add({ ...common, kind, name, namespace, external: presence !== 'defined', load: loader(index) });
        });
      } else if (ConfigPart.is(apiObject)) {
        addPart(catalog, apiObject, store!, loader(0));
      } else {
        catalog.add({ ...common, ...identityOf(apiObject), external: false, load: loader(0) });
      }
    }
    for (const store of this.unwrittenStores) addPart(catalog, store.parts[0], store, () => store.parts[0].standIn());
    return catalog;
  }
}

export function holdsConfig({ apiVersion, kind }: ApiObject): boolean {
  return isConfigKind(apiGroupOf(apiVersion), kind) || isListKind(String(kind));
}

function addPart(catalog: Catalog<AppListing>, part: ConfigPart, store: ConfigStore, load: () => ConfigObject): void {
  const { kind, name, namespace } = identityOf(part);
  const { hashed, unwritten } = part.traits;
  const plainName = store.isSplit || hashed ? part.stem : name;
  const listing = {
    kind,
    namespace,
    store,
    load,
    apiObject: part,
    unit: unitOf(part),
    external: unwritten !== undefined,
    get name(): string {
      return hashed ? part.finalName : plainName;
    },
  };
  catalog.add(listing, hashed ? plainName : withoutHash(plainName));
}

/** With lazy values and tokens resolved. */
function identityOf(apiObject: ApiObject): { kind: ConfigKind; name: string; namespace?: string } {
  const { name, namespace } = apiObject.metadata;
  const isFinal = typeof name === 'string' && typeof namespace !== 'object' && !stringsMayBeTokens(apiObject);
  const metadata: unknown = isFinal ? { name, namespace } : apiObject.metadata.toJson();
  return {
    kind: apiObject.kind as ConfigKind,
    name: textAt(metadata, ['name']) ?? '',
    namespace: textAt(metadata, ['namespace']),
  };
}

/** cdk8s does not publish an object's patches. If it ever hides them, every object counts as patched: slower, still right. */
function patchesOn(apiObject: ApiObject): number {
  if (ConfigPart.is(apiObject)) return apiObject.latePatches.length;
  return (apiObject as unknown as { patches?: unknown[] }).patches?.length ?? 1;
}
