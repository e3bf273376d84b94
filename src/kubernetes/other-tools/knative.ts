import { Container } from '../objects/pod';
import { Workload } from '../objects/workload';

// What Knative Serving keeps for itself in a container. It refuses a Service that sets any of it.
// https://github.com/knative/serving/blob/main/pkg/apis/serving/k8s_validation.go

const REVISION_VARIABLES = ['K_REVISION', 'K_CONFIGURATION', 'K_SERVICE'];
const RESERVED_PATHS = ['/', '/dev', '/dev/log'];

/** Only the container that serves requests has `PORT`: the only one, or else the one with a port. */
export function knativeVariables({ group, pod }: Workload, { role, at }: Container): readonly string[] {
  if (group !== 'serving.knative.dev') return [];
  const isAlone = pod.containers.filter((other) => other.role === 'main').length === 1;
  const serves = role === 'main' && (isAlone || at.get('ports').items().length > 0);
  return serves ? ['PORT', ...REVISION_VARIABLES] : REVISION_VARIABLES;
}

/** `path` is a clean, absolute mount path. */
export function isReservedByKnative({ group }: Workload, path: string): boolean {
  return group === 'serving.knative.dev' && RESERVED_PATHS.includes(path);
}
