import { isObject, JsonObject } from '../../data/json';
import { Manifest } from '../objects/manifest';
import { canonicalQuantity, scaledQuantity } from '../values/quantity';

// What the API server stores for a pod template, so that two spellings of one template compare as equal.
// See SetDefaults_PodSpec and the functions beside it in pkg/apis/core/v1/defaults.go.

const PROBE = '(liveness|readiness|startup)Probe';

/** The end of a field's path, without list indexes, and the value that is the same as leaving the field out. */
const DEFAULTS: readonly [RegExp, unknown][] = (
  [
    ['spec.dnsPolicy', 'ClusterFirst'],
    ['spec.restartPolicy', 'Always'],
    ['spec.schedulerName', 'default-scheduler'],
    ['spec.terminationGracePeriodSeconds', 30],
    ['spec.host(Network|PID|IPC)', false],
    ['ontainers.terminationMessagePath', '/dev/termination-log'],
    ['ontainers.terminationMessagePolicy', 'File'],
    ['ontainers.(stdin|stdinOnce|tty)', false],
    ['ports.protocol', 'TCP'],
    ['ports.hostPort', 0],
    [`${PROBE}.initialDelaySeconds`, 0],
    [`${PROBE}.(timeoutSeconds|successThreshold)`, 1],
    [`${PROBE}.periodSeconds`, 10],
    [`${PROBE}.failureThreshold`, 3],
    ['httpGet.path', '/'],
    ['httpGet.scheme', 'HTTP'],
    ['fieldRef.apiVersion', 'v1'],
    ['resourceFieldRef.divisor', '0'],
    ['(volumeMounts|persistentVolumeClaim|nfs).readOnly', false],
    ['(configMap|secret|downwardAPI|projected).defaultMode', 0o644],
    ['serviceAccountToken.expirationSeconds', 3600],
    ['spec.volumeMode', 'Filesystem'],
  ] as const
).map(([path, value]) => [new RegExp(`${path.replaceAll('.', '\\.')}$`), value]);

const QUANTITY_FIELD = /\.resources\.(limits|requests)\.|\.overhead\.|\.sizeLimit$|\.divisor$/;
/** Maps in which an empty value is a value like any other. */
const FREE_MAP = /\.(labels|annotations|nodeSelector|matchLabels|volumeAttributes)\./;
/** Structs that are stored by pointer, so that `{}` differs from leaving them out. */
const POINTER =
  /ontainers\.(securityContext|lifecycle)$|\.(capabilities|seLinuxOptions|affinity|\w+Affinity|dnsConfig|\w+Selector)$/;

/** Whether the API server defaults this kind. A custom resource is stored as it was written. */
export function isBuiltIn({ group }: Manifest): boolean {
  return ['', 'apps', 'batch', 'extensions'].includes(group);
}

/**
 * A copy of a pod template or a spec, without the fields that have their default, and with each quantity in one
 * spelling. `byValue` also makes `1Ki` equal to `1024`, as `Semantic.DeepEqual` does.
 */
export function withoutDefaults(value: unknown, byValue: boolean, path = ''): unknown {
  if (Array.isArray(value)) {
    return value.length > 0 ? value.map((item) => withoutDefaults(item, byValue, path) ?? item) : undefined;
  }
  if (isObject(value)) {
    const fields = Object.entries(withImpliedFields(value, path)).map(([name, child]) => [
      name,
      withoutDefaults(child, byValue, `${path}.${name}`),
    ]);
    const kept = Object.fromEntries(fields.filter(([, child]) => child !== undefined));
    const isPointer = POINTER.test(path) && !path.endsWith('.nodeSelector');
    return Object.keys(kept).length > 0 || isPointer || /\.(volumes|\w*ontainers|tolerations)$/.test(path)
      ? kept
      : undefined;
  }
  if (value === null || value === undefined) return undefined;
  if (FREE_MAP.test(path)) return value;
  const stored = !QUANTITY_FIELD.test(path)
    ? value
    : ((byValue ? scaledQuantity(String(value), 9)?.toString() : canonicalQuantity(String(value))) ?? value);
  return stored === '' || DEFAULTS.some(([field, usual]) => usual === stored && field.test(path)) ? undefined : stored;
}

/** Takes out the defaults that depend on another field. */
function withImpliedFields(struct: JsonObject, path: string): JsonObject {
  if (path.endsWith('ontainers')) {
    // An image with neither a tag nor a digest means the tag "latest".
    const isLatest = /^[^:@]*$|:latest(@|$)/.test(String(struct.image).split('/').at(-1)!);
    const isDefault = struct.imagePullPolicy === (isLatest ? 'Always' : 'IfNotPresent');
    return isDefault ? { ...struct, imagePullPolicy: undefined } : struct;
  }
  if (path !== '.spec') return struct;
  return {
    ...struct,
    serviceAccount: undefined,
    serviceAccountName: struct.serviceAccountName || struct.serviceAccount,
  };
}
