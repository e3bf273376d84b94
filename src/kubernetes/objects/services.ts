import { Manifest } from './manifest';
import { Pod } from './pod';
import { valueAt } from '../../data/json';

// The variables that the kubelet defines for each Service in reach.
// See FromServices in pkg/kubelet/envvars/envvars.go, and getServiceEnvVarMap in pkg/kubelet/kubelet_pods.go.

const SUFFIX = /_(?:SERVICE_(?:HOST|PORT(?:_[A-Z0-9_]+)?)|PORT_\d+_(?:TCP|UDP|SCTP)(?:_(?:PROTO|PORT|ADDR))?)$/;

/** `REDIS_PORT`, the one variable of a Service whose name does not give it away. Undefined if the Service has no address. */
export function portVariableOf({ group, kind, name, json }: Manifest): string | undefined {
  const hasAddress =
    valueAt(json, ['spec', 'clusterIP']) !== 'None' && valueAt(json, ['spec', 'type']) !== 'ExternalName';
  return group === '' && kind === 'Service' && hasAddress
    ? `${name.toUpperCase().replaceAll('-', '_')}_PORT`
    : undefined;
}

export function isShapedLikeServiceVariable(name: string): boolean {
  return /^[A-Z][A-Z0-9_]*$/.test(name) && SUFFIX.test(name);
}

/** Whether a Service may define this variable. `isPortVariable` answers for the Services among the manifests. */
export function mayBeServiceVariable(name: string, pod: Pod, isPortVariable: (name: string) => boolean): boolean {
  if (name === 'KUBERNETES_PORT' || name.replace(SUFFIX, '/') === 'KUBERNETES/') return true;
  return (
    pod.at.get('enableServiceLinks').value !== false && (isShapedLikeServiceVariable(name) || isPortVariable(name))
  );
}
