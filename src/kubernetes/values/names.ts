import { MinorVersion } from './version';

// Each `...Fault` function gives the rule that a name breaks, as the end of a sentence, or nothing.

export const MAX_NAME_LENGTH = 253;
export const MAX_LABEL_LENGTH = 63;

const DNS_LABEL = /^[a-z0-9](?:[-a-z0-9]*[a-z0-9])?$/;
const RELAXED_ENV_NAMES_SINCE: MinorVersion = 32;
const KUBELET_FILTERS_ENV_UNTIL: MinorVersion = 29;

/** @see IsDNS1123Subdomain in k8s.io/apimachinery/pkg/util/validation */
export function objectNameFault(name: string): string | undefined {
  if (name.length > MAX_NAME_LENGTH) return `a name has at most ${MAX_NAME_LENGTH} characters`;
  return DNS_LABEL.test(name) || name.split('.').every((part) => DNS_LABEL.test(part))
    ? undefined
    : 'a name holds only lowercase letters, digits, "-" and ".", and starts and ends with a letter or digit';
}

/** @see IsDNS1123Label in k8s.io/apimachinery/pkg/util/validation */
export function dnsLabelFault(name: string, noun: 'container name' | 'volume name' | 'namespace'): string | undefined {
  return name.length <= MAX_LABEL_LENGTH && DNS_LABEL.test(name)
    ? undefined
    : `a ${noun} holds at most ${MAX_LABEL_LENGTH} lowercase letters, digits and "-", and starts and ends with a letter or digit`;
}

/** @see IsLabelValue in k8s.io/apimachinery/pkg/api/validate/content */
export function labelValueFault(value: string): string | undefined {
  return value.length <= MAX_LABEL_LENGTH && /^(?:[A-Za-z0-9](?:[-\w.]*[A-Za-z0-9])?)?$/.test(value)
    ? undefined
    : `it holds at most ${MAX_LABEL_LENGTH} letters, digits, "-", "_" and ".", and starts and ends with a letter or digit`;
}

/**
 * The name of a label or an annotation. That of an annotation is checked in lower case.
 *
 * @see IsLabelKey in k8s.io/apimachinery/pkg/api/validate/content
 */
export function metadataKeyFault(key: string, map: 'labels' | 'annotations'): string | undefined {
  const text = map === 'annotations' ? key.toLowerCase() : key;
  const slash = text.lastIndexOf('/');
  const name = text.slice(slash + 1);
  if (slash !== -1 && objectNameFault(text.slice(0, slash))) {
    return 'it may start with one lowercase domain name and a "/"';
  }
  return name === '' ? 'it must not be empty' : labelValueFault(name);
}

/** Whether a deploy tool may yet replace part of the text: `${NAME}` for Flux and aws-cdk, `{{ ... }}` for Helm. */
export function awaitsSubstitution(text: string): boolean {
  return text.includes('${') || text.includes('{{') || text.includes('$(');
}

/** @see IsConfigMapKey in k8s.io/apimachinery/pkg/util/validation */
export function keyFault(key: string): string | undefined {
  if (key.length > MAX_NAME_LENGTH) return `a key has at most ${MAX_NAME_LENGTH} characters`;
  if (!/^[-._a-zA-Z0-9]+$/.test(key)) return 'a key is made of letters, digits, "-", "_" and "."';
  return isDotName(key) ? 'a key is not "." and does not start with ".."' : undefined;
}

/** @see IsEnvVarName in k8s.io/apimachinery/pkg/util/validation */
export function strictEnvNameFault(name: string): string | undefined {
  return /^[-._a-zA-Z][-._a-zA-Z0-9]*$/.test(name) && !isDotName(name)
    ? undefined
    : 'a variable name is made of letters, digits, "-", "_" and ".", and does not start with a digit or ".."';
}

/** @see IsRelaxedEnvVarName in k8s.io/apimachinery/pkg/util/validation */
export function envNameFault(name: string, version: MinorVersion): string | undefined {
  if (!/^[ -<>-~]+$/.test(name)) return 'a variable name is made of printable ASCII characters other than "="';
  const fault = version < RELAXED_ENV_NAMES_SINCE ? strictEnvNameFault(name) : undefined;
  return fault && `before Kubernetes 1.${RELAXED_ENV_NAMES_SINCE}, ${fault}`;
}

/**
 * Whether the kubelet leaves a name that comes from `envFrom` out of the environment.
 *
 * @see makeEnvironmentVariables in pkg/kubelet/kubelet_pods.go, through 1.29
 */
export function kubeletDrops(name: string, version: MinorVersion): boolean {
  return version <= KUBELET_FILTERS_ENV_UNTIL && strictEnvNameFault(name) !== undefined;
}

function isDotName(name: string): boolean {
  return name === '.' || name.startsWith('..');
}
