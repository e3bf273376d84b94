import { ApiObject } from 'cdk8s';
import { IConstruct } from 'constructs';
import { ConfigKind, ConfigObject, isConfigKind } from '../kubernetes/config-object';
import { withoutHash } from '../kubernetes/hashed-names';
import { JsonObject, textAt } from '../kubernetes/json';
import { apiGroupOf, isListKind } from '../kubernetes/manifest';
import { Catalog, CatalogItem, catalogItemOf, producesSecret } from '../kubernetes/resolve/catalog';
import { ConfigPart } from '../store/config-part';
import { ConfigStore, storeOf } from '../store/config-store';
import { isApiObject } from '../store/place';
import { stringsMayBeTokens } from '../store/tokens';

/** An object as cdk8s renders it, and the ConfigMaps and Secrets that it is, holds or produces. */
export interface Rendered {
  readonly json: JsonObject;
  readonly objects: readonly ConfigObject[];
}

export interface AppItem extends CatalogItem {
  readonly apiObject: ApiObject;
  /** Present if the library built or declared the object. */
  readonly store?: ConfigStore;
}

/** What the pods of an app can refer to. */
export interface AppIndex {
  readonly catalog: Catalog<AppItem>;
  /** The configs that are spread over several objects. */
  readonly splitStores: readonly ConfigStore[];
}

type Render = (apiObject: ApiObject) => Rendered;

export function indexApp(root: IConstruct, render: Render): AppIndex {
  const catalog = new Catalog<AppItem>();
  const constructs = root.node.findAll();
  for (const apiObject of constructs.filter(isApiObject).filter(providesConfig)) addObject(catalog, apiObject, render);

  const stores = constructs.flatMap((construct) => storeOf(construct) ?? []);
  for (const store of stores.filter(({ traits }) => traits.unwritten)) {
    addPart(catalog, store.parts[0], store, () => store.parts[0].standIn());
  }
  return { catalog, splitStores: stores.filter((store) => store.isSplit) };
}

export function providesConfig({ apiVersion, kind }: ApiObject): boolean {
  const group = apiGroupOf(apiVersion);
  return isConfigKind(group, kind) || isListKind(String(kind)) || producesSecret(group, kind);
}

export function chartIdOf(apiObject: ApiObject): string {
  return apiObject.chart.node.addr;
}

function addObject(catalog: Catalog<AppItem>, apiObject: ApiObject, render: Render): void {
  const store = ConfigPart.is(apiObject) ? storeOf(apiObject.node.scope!) : undefined;
  const chartOrFile = chartIdOf(apiObject);
  const load = (): ConfigObject => render(apiObject).objects[0];

  if (isPatched(apiObject) || !isConfigKind(apiGroupOf(apiObject.apiVersion), apiObject.kind)) {
    // Only rendering tells what such an object is called.
    for (const object of render(apiObject).objects) {
      catalog.add({ ...catalogItemOf(object, chartOrFile), apiObject, store });
    }
  } else if (ConfigPart.is(apiObject)) {
    addPart(catalog, apiObject, store!, load);
  } else {
    catalog.add({ ...identityOf(apiObject), apiObject, chartOrFile, external: false, load });
  }
}

function addPart(catalog: Catalog<AppItem>, part: ConfigPart, store: ConfigStore, load: () => ConfigObject): void {
  const { kind, name, namespace } = identityOf(part);
  const { hashed, unwritten } = part.traits;
  const plainName = store.isSplit || hashed ? part.stem : name;
  const item = {
    kind,
    namespace,
    store,
    load,
    apiObject: part,
    chartOrFile: chartIdOf(part),
    external: unwritten !== undefined,
    get name(): string {
      return hashed ? part.finalName : plainName;
    },
  };
  catalog.add(item, hashed ? plainName : withoutHash(plainName));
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

/** cdk8s does not publish an object's patches. If it ever hides them, every object counts as patched, which is only slower. */
function isPatched(apiObject: ApiObject): boolean {
  if (ConfigPart.is(apiObject)) return apiObject.latePatches.length > 0;
  return (apiObject as unknown as { patches?: unknown[] }).patches?.length !== 0;
}
