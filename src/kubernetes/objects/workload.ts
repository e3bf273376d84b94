import { CHECKSUMS, EXTERNAL_OBJECTS, LIVE_VOLUMES, RESTART_ON } from './annotations';
import { findPodKind, lacksPodSpec, PodKind } from './kinds';
import { ANNOTATIONS, labelOf, Manifest } from './manifest';
import { ObjectRef, Pod, readPod, referencesOf, Volume } from './pod';
import { Field, Malformed } from '../../data/field';
import { isObject, JsonObject, objectAt, textAt, valueAt, withValueAt } from '../../data/json';

/** An object that makes pods. */
export interface Workload extends Manifest {
  readonly podKind: PodKind;
  readonly template: JsonObject;
  readonly pod: Pod;
  readonly malformed: readonly Malformed[];
  /** Volumes that the pod's spec does not list: a StatefulSet's claims. */
  readonly claimedVolumes: readonly string[];
  readonly liveVolumes: readonly string[];
  readonly externalObjects: readonly string[];
  /** The objects that it restarts for, although its pod spec need not name them. */
  readonly watched: readonly ObjectRef[];
  readonly wantsChecksums: boolean;
}

/** Returns undefined for other kinds, and for a partial manifest or a Rollout that borrows another object's template. */
export function readWorkload(manifest: Manifest, customKinds?: readonly PodKind[]): Workload | undefined {
  const podKind = findPodKind(manifest.group, manifest.kind, customKinds);
  const template = podKind && valueAt(manifest.json, podKind.template);
  if (!podKind || !isObject(template) || lacksPodSpec(manifest, podKind)) return undefined;

  const malformed: Malformed[] = [];
  const root = Field.root(manifest.json, malformed);
  const at = root.at(podKind.template);
  const marked = (name: string): string[] => markedItems(manifest.json, podKind, name);
  const claims = root.get('spec').get('volumeClaimTemplates').items();
  const claimedVolumes = claims.map((claim) => claim.get('metadata').get('name').text());
  const pod = readPod(at.get('spec'));
  return {
    ...manifest,
    podKind,
    template,
    malformed,
    pod: { ...pod, volumes: withClaims(pod.volumes, claimedVolumes) },
    claimedVolumes,
    liveVolumes: marked(LIVE_VOLUMES),
    externalObjects: marked(EXTERNAL_OBJECTS),
    watched: marked(RESTART_ON).flatMap((label) => watchedObject(label, root.get('metadata'))),
    wantsChecksums: podKind.onUpdate === 'rolls' && !marked(CHECKSUMS).includes('false'),
  };
}

/** The objects that the workload's containers read, and those that it restarts for. */
export function allReferences(workload: Workload): ObjectRef[] {
  return [...referencesOf(workload.pod), ...workload.watched];
}

/** One reference for each of those objects. */
export function distinctReferences(workload: Workload): ObjectRef[] {
  return [...new Map(allReferences(workload).map((ref) => [labelOf(ref), ref])).values()];
}

/**
 * The volumes that a pod really has. A StatefulSet's claim takes the place of a volume of the same name.
 *
 * @see updateStorage in pkg/controller/statefulset/stateful_set_utils.go
 */
function withClaims(volumes: readonly Volume[], claims: readonly string[]): Volume[] {
  return volumes.map((volume) => (claims.includes(volume.name) ? { name: volume.name, at: volume.at } : volume));
}

/** A pod starts without such an object, so the reference is optional. */
function watchedObject(label: string, at: Field): ObjectRef[] {
  const [, kind, name] = /^(configmap|secret)\/(.+)$/i.exec(label) ?? [];
  return name ? [{ kind: kind.toLowerCase() === 'secret' ? 'Secret' : 'ConfigMap', name, optional: true, at }] : [];
}

/** The workload with an item added to one of its comma-separated markers. */
export function withMarkedItem(json: JsonObject, podKind: PodKind, name: string, item: string): JsonObject {
  const items = [...new Set([...markedItems(json, podKind, name), item])].sort();
  return withValueAt(json, [...ANNOTATIONS, name], items.join(','));
}

export function podAnnotationsOf(workload: Workload): JsonObject {
  return objectAt(workload.template, ANNOTATIONS);
}

/** The library writes its markers on the workload, where a change restarts nothing. They are read from the pod template too. */
export function markedItems(json: JsonObject, podKind: PodKind, name: string): string[] {
  const text = textAt(json, [...ANNOTATIONS, name]) ?? textAt(json, [...podKind.template, ...ANNOTATIONS, name]);
  return text?.split(',').map((item) => item.trim()) ?? [];
}

/** @see SetDefaults_PodSpec in pkg/apis/core/v1/defaults.go */
export function serviceAccountOf({ template }: Workload): string {
  return textAt(template, ['spec', 'serviceAccountName']) ?? textAt(template, ['spec', 'serviceAccount']) ?? 'default';
}
