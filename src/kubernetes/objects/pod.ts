import { ConfigKind } from './config-object';
import { Field } from '../../data/field';
import { ProcessOwner } from '../values/modes';

// The parts of a pod spec that carry config, typed. Each keeps `at`, its place in the manifest.

export interface ObjectRef {
  readonly kind: ConfigKind;
  readonly name: string;
  readonly optional: boolean;
  readonly at: Field;
}

/** A value from the downward API. */
export type PodField =
  | { readonly type: 'field'; readonly path: string; readonly apiVersion?: string }
  | { readonly type: 'resource'; readonly resource: string; readonly container: string; readonly divisor: string };

export type ValueSource =
  | { readonly type: 'key'; readonly ref: ObjectRef; readonly key: string }
  | { readonly type: 'run-time-file'; readonly optional: boolean; readonly at: Field }
  | PodField;

export interface EnvVar {
  readonly name: string;
  readonly value: string;
  /** What `valueFrom` holds. The API server wants exactly one source there. */
  readonly sources?: readonly ValueSource[];
  readonly at: Field;
}

export interface EnvFrom {
  readonly prefix: string;
  /** The API server wants exactly one. */
  readonly refs: readonly ObjectRef[];
  readonly at: Field;
}

export interface Mount {
  readonly volume: string;
  readonly mountPath: string;
  readonly subPath: string;
  readonly subPathExpr: string;
  readonly at: Field;
}

export interface Argument {
  readonly text: string;
  readonly at: Field;
}

export interface Container {
  readonly name: string;
  /** A `sidecar` is an init container that keeps running. */
  readonly role: 'main' | 'init' | 'sidecar' | 'ephemeral';
  readonly env: readonly EnvVar[];
  readonly envFrom: readonly EnvFrom[];
  readonly mounts: readonly Mount[];
  readonly command: readonly Argument[];
  readonly args: readonly Argument[];
  readonly owner: ProcessOwner;
  readonly at: Field;
}

export interface Item {
  readonly path: string;
  readonly mode?: number;
  readonly at: Field;
}

/** One source of the files in a volume. */
export type FileSource =
  | { readonly type: 'object'; readonly ref: ObjectRef; readonly items: readonly (Item & { readonly key: string })[] }
  | { readonly type: 'downward'; readonly items: readonly (Item & { readonly field?: PodField })[] }
  | { readonly type: 'token' | 'trust-bundle' | 'certificate'; readonly items: readonly Item[] };

export interface Volume {
  readonly name: string;
  /** Absent for a volume whose files do not come from the API, such as `emptyDir`. */
  readonly fileSources?: readonly FileSource[];
  readonly projected?: boolean;
  readonly defaultMode?: number;
  readonly at: Field;
}

export interface Pod {
  readonly containers: readonly Container[];
  readonly volumes: readonly Volume[];
  readonly at: Field;
}

export const CERTIFICATE_PATHS = ['credentialBundlePath', 'keyPath', 'certificateChainPath'];

const CONTAINER_LISTS = ['initContainers', 'containers', 'ephemeralContainers'] as const;

export function readPod(spec: Field): Pod {
  const security = spec.get('securityContext');
  return {
    containers: CONTAINER_LISTS.flatMap((list) =>
      spec
        .get(list)
        .items()
        .map((at) => readContainer(at, list, security)),
    ),
    volumes: spec.get('volumes').items().map(readVolume),
    at: spec,
  };
}

/** The ConfigMaps and Secrets that containers' env names, and those of the volumes that they mount. */
export function referencesOf(pod: Pod, containers = pod.containers): ObjectRef[] {
  const refs: ObjectRef[] = [];
  for (const { envFrom, env, mounts } of containers) {
    for (const from of envFrom) refs.push(...from.refs);
    for (const { sources = [] } of env) for (const from of sources) if ('ref' in from) refs.push(from.ref);
    const mounted = new Set(mounts.map((mount) => mount.volume));
    for (const volume of pod.volumes) if (mounted.has(volume.name)) refs.push(...volumeReferences(volume));
  }
  return refs;
}

/** The kubelet sets up only the volumes that some container mounts. */
export function mountedVolumes({ containers, volumes }: Pod): Volume[] {
  const mounted = new Set(containers.flatMap(({ mounts }) => mounts.map((mount) => mount.volume)));
  return volumes.filter(({ name }) => mounted.has(name));
}

export function volumeReferences(volume: Volume): ObjectRef[] {
  return (volume.fileSources ?? []).flatMap((fileSource) => (fileSource.type === 'object' ? [fileSource.ref] : []));
}

function readContainer(at: Field, list: (typeof CONTAINER_LISTS)[number], podSecurity: Field): Container {
  const initRole = at.get('restartPolicy').value === 'Always' ? 'sidecar' : 'init';
  const readArguments = (key: string): Argument[] =>
    at
      .get(key)
      .items()
      .map((item) => ({ text: item.text(), at: item }));
  return {
    at,
    name: at.get('name').text(),
    role: list === 'containers' ? 'main' : list === 'initContainers' ? initRole : 'ephemeral',
    env: at.get('env').items().map(readEnvVar),
    envFrom: at.get('envFrom').items().map(readEnvFrom),
    mounts: at.get('volumeMounts').items().map(readMount),
    command: readArguments('command'),
    args: readArguments('args'),
    owner: readOwner(at.get('securityContext'), podSecurity),
  };
}

function readOwner(container: Field, pod: Field): ProcessOwner {
  return {
    user: container.get('runAsUser').integer() ?? pod.get('runAsUser').integer(),
    group: container.get('runAsGroup').integer() ?? pod.get('runAsGroup').integer(),
    nonRoot: container.get('runAsNonRoot').flag() ?? pod.get('runAsNonRoot').flag() ?? false,
    fsGroup: pod.get('fsGroup').integer(),
    supplementalGroups: pod
      .get('supplementalGroups')
      .items()
      .flatMap((group) => group.integer() ?? []),
  };
}

function readEnvVar(at: Field): EnvVar {
  const from = at.get('valueFrom');
  return {
    at,
    name: at.get('name').text(),
    value: at.get('value').text(),
    sources: from.present ? readValueSources(from) : undefined,
  };
}

function readValueSources(from: Field): ValueSource[] {
  const keys = readRefs(from, 'configMapKeyRef', 'secretKeyRef').map((ref): ValueSource => ({
    type: 'key',
    ref,
    key: ref.at.get('key').text(),
  }));
  const file = from.get('fileKeyRef');
  const files: ValueSource[] = file.present
    ? [{ type: 'run-time-file', optional: file.get('optional').flag() ?? false, at: file }]
    : [];
  return [...keys, ...readPodFields(from), ...files];
}

function readPodFields(parent: Field): PodField[] {
  const field = parent.get('fieldRef');
  const resource = parent.get('resourceFieldRef');
  const fields: PodField[] = field.present
    ? [{ type: 'field', path: field.get('fieldPath').text(), apiVersion: field.get('apiVersion').text() }]
    : [];
  if (resource.present) {
    fields.push({
      type: 'resource',
      resource: resource.get('resource').text(),
      container: resource.get('containerName').text(),
      divisor: String(resource.get('divisor').value ?? 1),
    });
  }
  return fields;
}

function readEnvFrom(at: Field): EnvFrom {
  return { at, prefix: at.get('prefix').text(), refs: readRefs(at, 'configMapRef', 'secretRef') };
}

function readRefs(parent: Field, configMapKey: string, secretKey: string, secretNameKey = 'name'): ObjectRef[] {
  const read = (kind: ConfigKind, at: Field, nameKey: string): ObjectRef[] =>
    at.present ? [{ kind, at, name: at.get(nameKey).text(), optional: at.get('optional').flag() ?? false }] : [];
  return [
    ...read('ConfigMap', parent.get(configMapKey), 'name'),
    ...read('Secret', parent.get(secretKey), secretNameKey),
  ];
}

function readMount(at: Field): Mount {
  return {
    at,
    volume: at.get('name').text(),
    mountPath: at.get('mountPath').text(),
    subPath: at.get('subPath').text(),
    subPathExpr: at.get('subPathExpr').text(),
  };
}

function readVolume(at: Field): Volume {
  const name = at.get('name').text();
  const type = ['projected', 'configMap', 'secret', 'downwardAPI'].find((key) => at.get(key).present);
  if (type === undefined) return { at, name };

  const source = at.get(type);
  const projected = type === 'projected';
  const fileSources = projected
    ? source
        .get('sources')
        .items()
        .flatMap((item) => readFileSources(item, 'name'))
    : readFileSources(at, 'secretName');
  return { at, name, projected, fileSources, defaultMode: source.get('defaultMode').integer() };
}

function readFileSources(parent: Field, secretNameKey: string): FileSource[] {
  const fileSources = readRefs(parent, 'configMap', 'secret', secretNameKey).map((ref): FileSource => {
    const items = ref.at.get('items').items();
    return { type: 'object', ref, items: items.map((at) => ({ ...readItem(at), key: at.get('key').text() })) };
  });
  const downward = parent.get('downwardAPI').get('items').items();
  if (downward.length > 0) {
    fileSources.push({
      type: 'downward',
      items: downward.map((at) => ({ ...readItem(at), field: readPodFields(at)[0] })),
    });
  }
  const token = parent.get('serviceAccountToken');
  if (token.present) fileSources.push({ type: 'token', items: [readItem(token)] });
  const bundle = parent.get('clusterTrustBundle');
  if (bundle.present) fileSources.push({ type: 'trust-bundle', items: [readItem(bundle)] });
  const certificate = parent.get('podCertificate');
  if (certificate.present) {
    const paths = CERTIFICATE_PATHS.map((name) => certificate.get(name)).filter((at) => at.text() !== '');
    fileSources.push({ type: 'certificate', items: paths.map((at) => ({ at, path: at.text() })) });
  }
  return fileSources;
}

function readItem(at: Field): Item {
  return { at, path: at.get('path').text(), mode: at.get('mode').integer() };
}
