import { EXTERNAL_OBJECTS } from '../../kubernetes/objects/annotations';
import { LEFT_OUT_KEYS } from '../../kubernetes/objects/left-out';
import { labelOf, mayShareNamespace } from '../../kubernetes/objects/manifest';
import { ObjectRef } from '../../kubernetes/objects/pod';
import { distinctReferences, Workload } from '../../kubernetes/objects/workload';
import { resolveWorkload } from '../../kubernetes/resolve/resolver';
import { placeOf } from '../../store/place';
import { nearestPolicy } from '../../store/policies';
import { otherNamespace, PodEditor, WiringError } from '../../wiring/pod-editor';
import { AppIndex, AppItem } from '../app-index';
import { AppWorkload, attemptWiring, ObjectContext } from '../context';

/** Works out what each container gets. A workload that the library does not cover is left out. */
export function resolveWorkloads(context: ObjectContext, workloads: readonly Workload[]): AppWorkload[] {
  const { apiObject, edits, inspectAll, pass, settings, wiringErrors } = context;
  return workloads.flatMap((workload) => {
    const items = itemsReadBy(context, workload);
    context.tally.usage.addWorkload(workload.namespace);
    // A pod that only mentions a config in the annotation for `restartOn` was written for this library too.
    const covered =
      workload.watched.length > 0 ||
      edits.length > 0 ||
      items.some(({ store }) => store) ||
      nearestPolicy(apiObject) !== undefined;
    if (wiringErrors.length > 0 || (!covered && !inspectAll)) return [];

    markUnwritten(context, workload, items);
    const resolved = resolveWorkload(workload, pass.index.catalog, settings);
    context.tally.usage.addReads(resolved, items);
    return { resolved, items, covered };
  });
}

/** The markers tell the command line, which sees only the manifests, of the objects that are not among them. */
function markUnwritten({ apiObject, pass }: ObjectContext, workload: Workload, items: readonly AppItem[]): void {
  for (const item of items.filter(({ store, external }) => store && external)) {
    const pod = PodEditor.of(apiObject, workload, workload.podKind);
    pod?.addToMarker(EXTERNAL_OBJECTS, labelOf(item));
    if (!pass.index.lacksVariables || item.store!.traits.unwritten !== 'keyless') continue;
    for (const key of item.load().entries.keys()) pod?.addToMarker(LEFT_OUT_KEYS, `${labelOf(item)}/${key}`);
  }
}

function itemsReadBy(context: ObjectContext, workload: Workload): AppItem[] {
  const { apiObject, pass } = context;
  return distinctReferences(workload).flatMap((ref) => {
    const items = pass.index.catalog.find(ref.kind, ref.name, workload);
    if (items.length === 0) attemptWiring(context, apiObject, () => refuseMisreading(pass.index, ref, workload));
    return items;
  });
}

/** A reference that finds nothing may still have been made from one of the library's configs, by cdk8s-plus. */
function refuseMisreading(
  { catalog, splitStores }: AppIndex,
  { kind, name }: ObjectRef,
  { namespace }: Workload,
): void {
  // A name that the user chose may match by coincidence. A name that cdk8s generated does not.
  const [elsewhere] = catalog.named(kind, name).flatMap(({ store }) => (store?.hasGeneratedName ? [store] : []));
  if (elsewhere) throw otherNamespace(elsewhere, namespace!);
  const split = splitStores.find(
    (store) => kind === 'ConfigMap' && store.configName === name && mayShareNamespace(store.namespace, namespace),
  );
  if (split) {
    throw new WiringError(
      `it refers to ${split.description} by name, but ${placeOf(split.owner)} is split over several. Wire it with PodConfig.`,
    );
  }
}
