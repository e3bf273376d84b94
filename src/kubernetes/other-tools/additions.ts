import { FieldPath, JsonObject, textAt } from '../../data/json';

// The marks that make a controller add keys to a ConfigMap or a Secret.

/** What a controller adds to an object. Without `keys`, it may add any. */
export interface Additions {
  readonly keys?: readonly string[];
  /** The keys that only some clusters add. */
  readonly possibleKeys?: readonly string[];
}

const FILLED_OBJECTS: readonly (Additions & { readonly mark: FieldPath; readonly value?: string })[] = [
  // TokensController.generateTokenIfNeeded in pkg/controller/serviceaccount/tokens_controller.go
  {
    mark: ['type'],
    value: 'kubernetes.io/service-account-token',
    keys: ['ca.crt', 'namespace', 'token'],
    possibleKeys: ['service-ca.crt'],
  },
  // https://github.com/openshift/service-ca-operator
  { mark: annotation('service.beta.openshift.io/inject-cabundle'), keys: ['service-ca.crt'] },
  { mark: annotation('service.alpha.openshift.io/inject-cabundle'), keys: ['service-ca.crt'] },
  // https://github.com/openshift/cluster-network-operator
  { mark: ['metadata', 'labels', 'config.openshift.io/inject-trusted-cabundle'], keys: ['ca-bundle.crt'] },
  // https://github.com/mittwald/kubernetes-secret-generator
  { mark: annotation('secret-generator.v1.mittwald.de/autogenerate') },
  { mark: annotation('secret-generator.v1.mittwald.de/type') },
  // https://github.com/mittwald/kubernetes-replicator
  { mark: annotation('replicator.v1.mittwald.de/replicate-from') },
  // https://github.com/emberstack/kubernetes-reflector
  { mark: annotation('reflector.v1.k8s.emberstack.com/reflects') },
];

/** Returns undefined for an object that no controller adds to. */
export function additionsTo(json: JsonObject): Additions | undefined {
  return FILLED_OBJECTS.find(({ mark, value }) => (value ? textAt(json, mark) === value : textAt(json, mark)));
}

function annotation(name: string): FieldPath {
  return ['metadata', 'annotations', name];
}
