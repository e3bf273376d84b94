import { FieldPath, JsonObject, textAt } from '../../data/json';
import { ANNOTATIONS } from '../objects/manifest';

/** What a controller adds to a ConfigMap or a Secret. Without `keys`, it may add any. */
export interface Additions {
  readonly keys?: readonly string[];
  /** The keys that only some clusters add. */
  readonly possibleKeys?: readonly string[];
  /** Whether it removes every other key of `data`. */
  readonly replacesData?: boolean;
  /** The field that asks for it. */
  readonly mark: FieldPath;
}

interface Row extends Additions {
  /** The default is both kinds. */
  readonly kind?: 'ConfigMap' | 'Secret';
  /** The default is any text. */
  readonly value?: string;
}

const FILLED_OBJECTS: readonly Row[] = [
  // TokensController.generateTokenIfNeeded in pkg/controller/serviceaccount/tokens_controller.go
  {
    mark: ['type'],
    value: 'kubernetes.io/service-account-token',
    keys: ['ca.crt', 'namespace', 'token'],
    possibleKeys: ['service-ca.crt'],
  },
  // https://github.com/openshift/service-ca-operator/blob/main/pkg/controller/cabundleinjector/configmap.go
  ...['beta', 'alpha'].map((stage): Row => ({
    kind: 'ConfigMap',
    mark: [...ANNOTATIONS, `service.${stage}.openshift.io/inject-cabundle`],
    value: 'true',
    keys: ['service-ca.crt'],
    replacesData: true,
  })),
  // https://github.com/openshift/cluster-network-operator/blob/master/pkg/controller/configmap_ca_injector/controller.go
  {
    kind: 'ConfigMap',
    mark: ['metadata', 'labels', 'config.openshift.io/inject-trusted-cabundle'],
    value: 'true',
    keys: ['ca-bundle.crt'],
  },
  // https://github.com/mittwald/kubernetes-secret-generator#annotation-based-generation
  { kind: 'Secret', mark: [...ANNOTATIONS, 'secret-generator.v1.mittwald.de/autogenerate'] },
  { kind: 'Secret', mark: [...ANNOTATIONS, 'secret-generator.v1.mittwald.de/type'] },
  // https://github.com/mittwald/kubernetes-replicator#pull-based-replication
  { mark: [...ANNOTATIONS, 'replicator.v1.mittwald.de/replicate-from'] },
  // https://github.com/emberstack/kubernetes-reflector#2-annotate-the-mirror-secret-or-configmap
  { mark: [...ANNOTATIONS, 'reflector.v1.k8s.emberstack.com/reflects'] },
];

/** Returns undefined for an object that no controller adds to. */
export function additionsTo(kind: string, json: JsonObject): Additions | undefined {
  return FILLED_OBJECTS.find(({ mark, value, kind: only = kind }) => {
    const text = textAt(json, mark);
    return text && only === kind && (value === undefined || text.toLowerCase() === value);
  });
}
