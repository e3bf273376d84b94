import { Manifest } from './manifest';
import { Pod } from './pod';
import { FieldPath, listAt, textAt } from '../../data/json';

/** A Secret that something other than a container uses. No pod restarts for it. */
export interface OtherReference {
  readonly name: string;
  readonly use: 'pull' | 'volume' | 'tls';
  readonly path: FieldPath;
}

const DRIVERS_WITH_SECRET_REF = ['cephfs', 'cinder', 'flexVolume', 'iscsi', 'rbd', 'scaleIO', 'storageos'];
const VOLUME_SECRETS: readonly FieldPath[] = [
  ['csi', 'nodePublishSecretRef', 'name'],
  ['azureFile', 'secretName'],
  ...DRIVERS_WITH_SECRET_REF.map((driver) => [driver, 'secretRef', 'name']),
];

/** @see VisitPodSecretNames in pkg/api/pod/util.go */
export function otherReferencesOf({ group, kind, json }: Manifest, pod?: Pod): OtherReference[] {
  const each = (use: OtherReference['use'], list: FieldPath, fields: readonly FieldPath[]): OtherReference[] =>
    listAt(json, list).flatMap((item, index) =>
      fields
        .filter((field) => textAt(item, field))
        .map((field) => ({ name: textAt(item, field)!, use, path: [...list, index, ...field] })),
    );
  if (pod) {
    const spec = pod.at.path;
    return [
      ...each('pull', [...spec, 'imagePullSecrets'], [['name']]),
      ...each('volume', [...spec, 'volumes'], VOLUME_SECRETS),
    ];
  }
  if (group === '' && kind === 'ServiceAccount') return each('pull', ['imagePullSecrets'], [['name']]);
  return group === 'networking.k8s.io' && kind === 'Ingress' ? each('tls', ['spec', 'tls'], [['secretName']]) : [];
}
