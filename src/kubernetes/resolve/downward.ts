import { knownValue, unknownValue, Value } from './value';
import { objectAt, valueAt } from '../../data/json';
import { sortedBy } from '../../text/order';
import { isSetByCluster } from '../objects/controllers';
import { Container, Pod, PodField } from '../objects/pod';
import { serviceAccountOf, Workload } from '../objects/workload';
import { MetadataMap } from '../validation/metadata';
import { awaitsSubstitution, metadataKeyFault } from '../values/names';
import { canonicalQuantity, divideUp, scaledQuantity } from '../values/quantity';

const MAP_KEY = /^metadata\.(labels|annotations)\['(.+)'\]$/;
const RESOURCE = /^(limits|requests)\.(cpu|memory|ephemeral-storage|hugepages-.+)$/;
const METADATA_FIELDS = ['metadata.name', 'metadata.namespace', 'metadata.uid'];
const FIELDS = {
  env: [
    ...METADATA_FIELDS,
    'spec.nodeName',
    'spec.serviceAccountName',
    'status.hostIP',
    'status.hostIPs',
    'status.podIP',
    'status.podIPs',
  ],
  file: [...METADATA_FIELDS, 'metadata.labels', 'metadata.annotations'],
};
const GO_ESCAPES: Record<string, string> = {
  '\x07': 'a',
  '\b': 'b',
  '\f': 'f',
  '\n': 'n',
  '\r': 'r',
  '\t': 't',
  '\v': 'v',
  '"': '"',
  '\\': '\\',
};

const DIVISORS = { cpu: ['1m', '1'], other: '1 1k 1M 1G 1T 1P 1E 1Ki 1Mi 1Gi 1Ti 1Pi 1Ei'.split(' ') };

export function isResourceField(name: string): boolean {
  return RESOURCE.test(name);
}

/**
 * What the API server would accept in place of this field, if it refuses it.
 *
 * @see validateObjectFieldSelector, validateContainerResourceFieldSelector and validateContainerResourceDivisor in
 * pkg/apis/core/validation/validation.go
 */
export function podFieldFault(field: PodField, use: 'env' | 'file'): string | undefined {
  if (field.type === 'resource') {
    if (!isResourceField(field.resource)) {
      return '"limits." or "requests.", then cpu, memory, ephemeral-storage or hugepages-*';
    }
    const divisors = field.resource.endsWith('.cpu') ? DIVISORS.cpu : DIVISORS.other;
    const isValid = ['0', ...divisors].includes(canonicalQuantity(field.divisor) ?? '');
    return isValid ? undefined : `one of the divisors ${divisors.join(', ')}`;
  }
  if (field.apiVersion && field.apiVersion !== 'v1') return 'the apiVersion v1';
  const [, map, key] = MAP_KEY.exec(field.path) ?? [];
  if (map !== undefined) {
    const fault = !awaitsSubstitution(key) && metadataKeyFault(key, map as MetadataMap);
    return fault ? `a valid name: ${fault}` : undefined;
  }
  // The API server still converts the old name of spec.nodeName.
  return FIELDS[use].includes(field.path.replace(/^spec\.host$/, 'spec.nodeName'))
    ? undefined
    : `one of ${FIELDS[use].join(', ')}, metadata.labels['key'] or metadata.annotations['key']`;
}

/**
 * The container whose resources a field reports, if the pod has it.
 *
 * @see findContainerInPod in pkg/api/v1/resource/helpers.go
 */
export function containerNamedBy(field: { readonly container: string }, { containers }: Pod): Container | undefined {
  return containers.find(({ name, role }) => name === field.container && role !== 'ephemeral');
}

export function podFieldName(field: PodField): string {
  return field.type === 'field' ? field.path : field.resource;
}

/**
 * `container` is the one whose env holds the field. A volume belongs to none.
 *
 * @see podFieldSelectorRuntimeValue in pkg/kubelet/kubelet_pods.go, and ExtractFieldPathAsString in pkg/fieldpath
 */
export function podFieldValue(field: PodField, workload: Workload, container?: Container): Value {
  return field.type === 'field' ? metadataValue(field.path, workload) : resourceValue(field, workload, container);
}

/** What the cluster may add to a field that `podFieldValue` gives as known. */
export function podFieldCaveat(field: PodField): string | undefined {
  if (podFieldName(field) === 'metadata.labels') return "the cluster may add the labels of the node's zone and region";
  return podFieldName(field) === 'metadata.annotations' ? 'the kubelet adds annotations of its own' : undefined;
}

function metadataValue(path: string, workload: Workload): Value {
  const { template, namespace, podKind } = workload;
  // A controller names its pods and adds labels to them. A bare Pod is as written.
  const isBare = podKind.onUpdate === 'pod';
  const declared = (value: unknown): Value =>
    typeof value === 'string' ? knownValue(value) : unknownValue(`${path} is set in the cluster`);

  const [, map, key] = MAP_KEY.exec(path) ?? [];
  if (map !== undefined) {
    return declared(!isSetByCluster(map, key, isBare) && (valueAt(template, ['metadata', map, key]) ?? (isBare && '')));
  }
  switch (path) {
    case 'metadata.name':
      return declared(isBare && valueAt(template, ['metadata', 'name']));
    case 'metadata.namespace':
      return declared(namespace);
    case 'metadata.labels':
    case 'metadata.annotations': {
      const pairs = sortedBy(Object.entries(objectAt(template, path.split('.'))), ([name]) => name);
      return declared(isBare && pairs.map(([name, value]) => `${name}=${goQuote(String(value))}`).join('\n'));
    }
    case 'spec.serviceAccountName':
      return knownValue(serviceAccountOf(workload));
    default:
      return declared(valueAt(template, path.split('.')));
  }
}

/** @see ExtractContainerResourceValue in pkg/api/v1/resource/helpers.go */
function resourceValue(field: Extract<PodField, { type: 'resource' }>, workload: Workload, reader?: Container): Value {
  const container = field.container ? containerNamedBy(field, workload.pod) : reader;
  const [, bound = '', resource = ''] = RESOURCE.exec(field.resource) ?? [];
  const declared = (name: string): unknown => valueAt(container?.at.value, ['resources', name, resource]);
  const places = resource === 'cpu' ? 3 : 0;

  // A request defaults to the limit, and a limit to what the node has.
  const amount = scaledQuantity(String(declared(bound) ?? declared('limits')), places);
  if (amount === undefined || (amount === 0n && bound === 'limits')) {
    return unknownValue(`${field.resource} is not set, so the cluster decides`);
  }
  return knownValue(String(divideUp(amount, scaledQuantity(field.divisor, places) || 10n ** BigInt(places))));
}

/** Go's `%q`. */
function goQuote(text: string): string {
  const escaped = text.replace(/["\\]|(?! )[\p{C}\p{Z}]/gu, (character) => {
    const code = character.codePointAt(0)!;
    const [letter, width] = code < 0x80 ? ['x', 2] : code < 0x10000 ? ['u', 4] : ['U', 8];
    return `\\${GO_ESCAPES[character] ?? letter + code.toString(16).padStart(width, '0')}`;
  });
  return `"${escaped}"`;
}
