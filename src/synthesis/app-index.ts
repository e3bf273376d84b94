import { ApiObject } from 'cdk8s';
import { IConstruct } from 'constructs';
import { JsonObject } from '../data/json';
import { ConfigKind, ConfigObject, isConfigKind } from '../kubernetes/objects/config-object';
import { withoutHash } from '../kubernetes/objects/hashed-names';
import { findPodKind } from '../kubernetes/objects/kinds';
import { apiGroupOf, isListKind, manifestsIn } from '../kubernetes/objects/manifest';
import { mayProduce, producersOf } from '../kubernetes/other-tools/producers';
import { Catalog, CatalogItem, catalogItemOf, isServiceOrAccount } from '../kubernetes/resolve/catalog';
import { isFromVariable } from '../sources/process-env';
import { stateOf } from '../store/app-state';
import { ConfigPart } from '../store/config-part';
import { ConfigStore, storeOf, storesOf } from '../store/config-store';
import { Clock } from '../store/late-values';
import { isApiObject, isAttached, placeOf } from '../store/place';
import { settingsFor } from '../store/policies';
import { identityOf } from '../store/tokens';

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
  /**
   * Whether keyless mode lacks a variable of `Source.fromEnv`. Only then do workloads list the keys that were left out:
   * the keyless output of an app with SOPS alone is in users' snapshots, and must stay as it is.
   */
  readonly lacksVariables: boolean;
}

type Render = (apiObject: ApiObject) => Rendered;

export function indexApp(root: IConstruct, render: Render): AppIndex {
  const catalog = new Catalog<AppItem>();
  const constructs = root.node.findAll();
  stateOf(root, Clock).requireCopiesCurrent();
  for (const apiObject of constructs.filter(isApiObject).filter(providesConfig)) addObject(catalog, apiObject, render);

  const stores = [...storesOf(root)].filter(
    (store) => (store.traits.unwritten || store.isSplit) && isAttached(store.owner),
  );
  for (const store of stores.filter(({ traits }) => traits.unwritten)) {
    let standIn: ConfigObject | undefined;
    addPart(catalog, store.parts[0], store, () => (standIn ??= store.parts[0].current()));
  }
  const lacksVariables = stores.some(({ entries }) =>
    [...entries.values()].some((entry) => entry.sealed && isFromVariable(entry)),
  );
  return { catalog, lacksVariables, splitStores: stores.filter((store) => store.isSplit) };
}

/** Whether the object can bear on the config of a pod other than its own. */
export function providesConfig(apiObject: ApiObject): boolean {
  const [group, kind] = [apiGroupOf(apiObject.apiVersion), String(apiObject.kind)];
  if (isConfigKind(group, kind) || isListKind(kind) || isServiceOrAccount(group, kind)) return true;
  const { customProducers } = settingsFor(apiObject);
  // Rendering a workload out of turn has side effects, so it counts only if it is known to make an object.
  return isWorkloadObject(apiObject)
    ? producersOf(group, kind, customProducers).length > 0
    : mayProduce(group, kind, customProducers);
}

export function isWorkloadObject(object: ApiObject): boolean {
  return findPodKind(apiGroupOf(object.apiVersion), object.kind, settingsFor(object).customKinds) !== undefined;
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
    const { json, objects } = render(apiObject);
    manifestsIn(json).forEach((manifest) => catalog.addServiceOrAccount(manifest));
    for (const object of objects) {
      catalog.add({ ...catalogItemOf(object, chartOrFile), apiObject, store, place: placeOf(apiObject) });
    }
  } else if (ConfigPart.is(apiObject)) {
    addPart(catalog, apiObject, store!, load);
  } else {
    const kind = apiObject.kind as ConfigKind;
    catalog.add({
      ...identityOf(apiObject),
      kind,
      apiObject,
      chartOrFile,
      external: false,
      load,
      place: placeOf(apiObject),
    });
  }
}

function addPart(catalog: Catalog<AppItem>, part: ConfigPart, store: ConfigStore, load: () => ConfigObject): void {
  const { kind, hashed, unwritten, revision, keysKnown } = part.traits;
  const [stem, { namespace }] = [part.configName + part.suffix, part];
  let name: string | undefined;
  const item: AppItem = {
    kind,
    namespace,
    store,
    load,
    apiObject: part,
    chartOrFile: chartIdOf(part),
    external: unwritten !== undefined,
    declared: !unwritten ? undefined : revision !== undefined ? 'revision' : keysKnown ? 'keys' : undefined,
    get place(): string {
      return placeOf(store.owner);
    },
    get name(): string {
      return (name ??= part.writtenName);
    },
  };
  catalog.add(item, hashed ? stem : withoutHash(stem));
}

/** cdk8s does not publish an object's patches. If it ever hides them, every object counts as patched, which is only slower. */
function isPatched(apiObject: ApiObject): boolean {
  if (ConfigPart.is(apiObject)) return apiObject.isPatched;
  return (apiObject as unknown as { patches?: unknown[] }).patches?.length !== 0;
}
