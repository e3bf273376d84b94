import { goJson } from '../../data/go-json';
import { JsonObject, objectAt, withValueAt } from '../../data/json';
import { counted } from '../../text/amounts';
import { quote } from '../../text/printable';

/** The sum of the values of one ConfigMap or Secret: `MaxSecretSize`, in ValidateConfigMap and ValidateSecret. */
export const MAX_OBJECT_BYTES = 1_048_576;

/** The sum of an object's annotations: `TotalAnnotationSizeLimitB`, in ValidateAnnotationsSize. */
export const MAX_ANNOTATION_BYTES = 262_144;

/** One argument, or one `NAME=value`: Linux's MAX_ARG_STRLEN less the terminator. */
export const MAX_ARGUMENT_BYTES = 131_071;

/** JSON escaping turns one byte into at most this many. */
export const WORST_ESCAPE_RATIO = 6;

export const LAST_APPLIED = 'kubectl.kubernetes.io/last-applied-configuration';

/**
 * The size of an object's annotations once client-side `kubectl apply` has added its copy of the manifest.
 *
 * @see GetModifiedConfiguration in k8s.io/kubectl/pkg/util/apply.go
 */
export function appliedAnnotationBytes(json: JsonObject): number {
  const { [LAST_APPLIED]: _replaced, ...annotations } = objectAt(json, ['metadata', 'annotations']);
  const copy = `${goJson(withValueAt(json, ['metadata', 'annotations'], annotations))}\n`;
  return Object.entries({ ...annotations, [LAST_APPLIED]: copy }).reduce(
    (sum, [key, value]) => sum + Buffer.byteLength(key) + Buffer.byteLength(String(value)),
    0,
  );
}

export interface Sized {
  readonly name: string;
  readonly size: number;
}

export function totalSize(items: readonly Sized[]): number {
  return items.reduce((sum, item) => sum + item.size, 0);
}

/** `holds 2,000,000 bytes, over the limit of ... The biggest: ...`, for the middle of a message. */
export function describeExcess(items: readonly Sized[], limit: number): string {
  const biggest = [...items].sort((a, b) => b.size - a.size).slice(0, 3);
  return (
    `holds ${counted(totalSize(items), 'byte')}, over the limit of ${limit / MAX_OBJECT_BYTES} MiB (${counted(limit, 'byte')}). ` +
    `The biggest: ${biggest.map(({ name, size }) => `${quote(name)} (${counted(size, 'byte')})`).join(', ')}.`
  );
}
