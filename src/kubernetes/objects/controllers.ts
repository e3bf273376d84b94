import { Container } from './pod';
import { Workload } from './workload';
import { valueAt } from '../../data/json';
import { knativeVariables } from '../other-tools/knative';
import { LAST_APPLIED } from '../values/limits';

// What controllers add to the pods that the manifests describe.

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

/** The variables that the controller puts after a container's own `env`, unless that has them. */
export function variablesAddedTo(workload: Workload, container: Container): readonly string[] {
  const { json, group, podKind } = workload;
  // addCompletionIndexEnvVariables in pkg/controller/job/indexed_job_utils.go
  if (group === 'batch' && valueAt(json, [...podKind.template.slice(0, -1), 'completionMode']) === 'Indexed') {
    return ['JOB_COMPLETION_INDEX'];
  }
  return container.role === 'main' ? knativeVariables(workload, container) : [];
}

/** Whether the cluster may give a pod's label or annotation another value than the manifest does. */
export function isSetByCluster(map: string, key: string, isBarePod: boolean): boolean {
  if (map === 'annotations') return key.startsWith('kubernetes.io/config.') || key === LAST_APPLIED;
  return NODE_LABELS.includes(key) || (!isBarePod && POD_LABELS.includes(key));
}
