import { FieldPath, isObject } from '../../data/json';
import { MinorVersion } from '../values/version';

// The fields that carry config, as in k8s.io/api/core/v1/types.go.

/** When a field that 1.28 lacks came behind a feature gate, and when that gate was turned on. */
export interface Availability {
  readonly gated: MinorVersion;
  readonly on: MinorVersion;
  /** Whether a cluster without the field refuses the pod. Otherwise it drops the field. */
  readonly refused?: boolean;
}

interface Struct {
  readonly fields: readonly string[];
  /** Each field without what people most often get wrong: case, underscores and a plural. */
  readonly stems: ReadonlySet<string>;
  readonly children: Readonly<Record<string, Struct>>;
  /** Only the fields that carry config are listed, so another field is unknown only if it resembles one of them. */
  readonly isPartial?: boolean;
}

export const VOLUME_TYPES = (
  'awsElasticBlockStore azureDisk azureFile cephfs cinder configMap csi downwardAPI emptyDir ephemeral fc flexVolume ' +
  'flocker gcePersistentDisk gitRepo glusterfs hostPath image iscsi nfs persistentVolumeClaim photonPersistentDisk ' +
  'portworxVolume projected quobyte rbd scaleIO secret storageos vsphereVolume'
).split(' ');

export const PROJECTED_TYPES = [
  'clusterTrustBundle',
  'configMap',
  'downwardAPI',
  'podCertificate',
  'secret',
  'serviceAccountToken',
];

/** @see defaultVersionedKubernetesFeatureGates in pkg/features/kube_features.go */
const NEWER_FIELDS = new Map<string, Availability>([
  ['fileKeyRef', { gated: 34, on: 35, refused: true }],
  ['clusterTrustBundle', { gated: 29, on: 37 }],
  ['podCertificate', { gated: 34, on: 37 }],
  ['recursiveReadOnly', { gated: 30, on: 31 }],
  ['bindMountOptions', { gated: 37, on: Infinity }],
  ['defaultUser', { gated: 37, on: Infinity }],
  ['user', { gated: 37, on: Infinity }],
]);
const HOST_IPS: Availability = { gated: 28, on: 29, refused: true };

function struct(leaves: string, children: Record<string, Struct> = {}): Struct {
  const fields = [...leaves.split(' ').filter(Boolean), ...Object.keys(children)];
  return { fields, stems: new Set(fields.map(stemOf)), children };
}

function stemOf(name: string): string {
  return name.toLowerCase().replace(/_|s$/g, '');
}

const LIST_FIELD = /^env(From)?$|s$/;
const KEY_REF = struct('name key optional');
const OBJECT_REF = struct('name optional');
const POD_FIELDS = {
  fieldRef: struct('apiVersion fieldPath'),
  resourceFieldRef: struct('containerName resource divisor'),
};
const KEY_ITEMS = { items: struct('key path mode user') };
const FIELD_ITEMS = { items: struct('path mode user', POD_FIELDS) };

const CONTAINER: Struct = {
  isPartial: true,
  ...struct('command args', {
    env: struct('name value', {
      valueFrom: struct('', {
        ...POD_FIELDS,
        configMapKeyRef: KEY_REF,
        secretKeyRef: KEY_REF,
        fileKeyRef: struct('volumeName path key optional'),
      }),
    }),
    envFrom: struct('prefix', { configMapRef: OBJECT_REF, secretRef: OBJECT_REF }),
    volumeMounts: struct(
      'name mountPath subPath subPathExpr readOnly recursiveReadOnly mountPropagation bindMountOptions',
    ),
  }),
};

const POD_SPEC: Struct = {
  isPartial: true,
  ...struct('', {
    containers: CONTAINER,
    initContainers: CONTAINER,
    imagePullSecrets: struct('name'),
    volumes: struct(`name ${VOLUME_TYPES.join(' ')}`, {
      configMap: struct('name optional defaultMode defaultUser', KEY_ITEMS),
      secret: struct('secretName optional defaultMode defaultUser', KEY_ITEMS),
      downwardAPI: struct('defaultMode defaultUser', FIELD_ITEMS),
      projected: struct('defaultMode defaultUser', {
        sources: struct(PROJECTED_TYPES.join(' '), {
          configMap: struct('name optional', KEY_ITEMS),
          secret: struct('name optional', KEY_ITEMS),
          downwardAPI: struct('', FIELD_ITEMS),
          serviceAccountToken: struct('audience expirationSeconds path user'),
        }),
      }),
    }),
  }),
};

// `sops` is taken off by whatever decrypts the manifest.
const STRUCTS = {
  PodSpec: POD_SPEC,
  ConfigMap: struct('apiVersion kind metadata data binaryData immutable sops'),
  Secret: struct('apiVersion kind metadata data stringData immutable type sops'),
};

/** A field that no version has, with the fields that could stand there, or a field that only some versions have. */
export type OddField =
  | { readonly path: FieldPath; readonly known: readonly string[] }
  | { readonly path: FieldPath; readonly name: string; readonly availability: Availability };

export function oddFields(value: unknown, type: keyof typeof STRUCTS, path: FieldPath): OddField[] {
  const found: OddField[] = [];
  const visit = (node: unknown, known: Struct, at: FieldPath): void => {
    const { fields, stems, children, isPartial = false } = known;
    if (Array.isArray(node)) {
      return node.forEach((item, index) => visit(item, known, [...at, index]));
    }
    if (!isObject(node)) return;
    for (const name in node) {
      if (node[name] === null || node[name] === undefined) continue;
      if (!fields.includes(name)) {
        if (!isPartial || stems.has(stemOf(name))) found.push({ path: [...at, name], known: fields });
        continue;
      }
      const isHostIps = name === 'fieldPath' && node[name] === 'status.hostIPs';
      const availability = isHostIps ? HOST_IPS : NEWER_FIELDS.get(name);
      if (availability) found.push({ path: [...at, name], name: isHostIps ? 'status.hostIPs' : name, availability });
      // A map in place of a list is reported as that, and not by each of its names.
      if (Object.hasOwn(children, name) && LIST_FIELD.test(name) === Array.isArray(node[name])) {
        visit(node[name], children[name], [...at, name]);
      }
    }
  };
  visit(value, STRUCTS[type], path);
  return found;
}

/** The same word in another case or number, such as `envfrom` or `volumeMount`. */
