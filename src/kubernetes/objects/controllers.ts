import type { Container, Volume } from './pod';
import type { Workload } from './workload';
import { FieldPath, JsonObject, textAt, valueAt } from '../../data/json';
import { LAST_APPLIED } from '../values/limits';

// What controllers add to the objects and pods that the manifests describe.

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

/** The labels that a workload's controller sets on each pod, whatever the template says. */
const POD_LABELS = [
  'pod-template-hash',
  'controller-revision-hash',
  'pod-template-generation',
  'statefulset.kubernetes.io/pod-name',
  'apps.kubernetes.io/pod-index',
  'batch.kubernetes.io/job-completion-index',
];

/** @see Plugin.admitBinding in plugin/pkg/admission/podtopologylabels/admission.go */
const NODE_LABELS = ['topology.kubernetes.io/zone', 'topology.kubernetes.io/region'];

/** @see Plugin.mountServiceAccountToken in plugin/pkg/admission/serviceaccount/admission.go */
export const TOKEN_MOUNT_PATH = '/var/run/secrets/kubernetes.io/serviceaccount';

/** Returns undefined for an object that no controller adds to. */
export function additionsTo(json: JsonObject): Additions | undefined {
  return FILLED_OBJECTS.find(({ mark, value }) => (value ? textAt(json, mark) === value : textAt(json, mark)));
}

/** The variables that the controller puts after a container's own `env`, unless that has them. */
export function variablesAddedTo({ json, group, podKind }: Workload, { role }: Container): readonly string[] {
  // addCompletionIndexEnvVariables in pkg/controller/job/indexed_job_utils.go
  if (group === 'batch' && valueAt(json, [...podKind.template.slice(0, -1), 'completionMode']) === 'Indexed') {
    return ['JOB_COMPLETION_INDEX'];
  }
  // makeServingContainer and getKnativeEnvVar in https://github.com/knative/serving
  return group === 'serving.knative.dev' && role === 'main'
    ? ['PORT', 'K_REVISION', 'K_CONFIGURATION', 'K_SERVICE']
    : [];
}

/** Whether the cluster may give a pod's label or annotation another value than the manifest does. */
export function isSetByCluster(map: string, key: string, isBarePod: boolean): boolean {
  if (map === 'annotations') return key.startsWith('kubernetes.io/config.') || key === LAST_APPLIED;
  return NODE_LABELS.includes(key) || (!isBarePod && POD_LABELS.includes(key));
}

/**
 * The volumes that a pod really has. A StatefulSet's claim takes the place of a volume of the same name.
 *
 * @see updateStorage in pkg/controller/statefulset/stateful_set_utils.go
 */
export function withClaims(volumes: readonly Volume[], claims: readonly string[]): Volume[] {
  return volumes.map((volume) => (claims.includes(volume.name) ? { name: volume.name, at: volume.at } : volume));
}

function annotation(name: string): FieldPath {
  return ['metadata', 'annotations', name];
}
