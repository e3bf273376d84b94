import { MinorVersion } from './version';

// Each `...Fault` function gives the rule that a name breaks, as the end of a sentence, or nothing.

export const MAX_NAME_LENGTH = 253;
export const MAX_LABEL_LENGTH = 63;

const DNS_LABEL = /^[a-z0-9](?:[-a-z0-9]*[a-z0-9])?$/;
const RELAXED_ENV_NAMES_SINCE: MinorVersion = 32;
const KUBELET_FILTERS_ENV_UNTIL: MinorVersion = 29;

export function objectNameFault(name: string): string | undefined {
  if (name.length > MAX_NAME_LENGTH) return `a name has at most ${MAX_NAME_LENGTH} characters`;
  return name.split('.').every((part) => DNS_LABEL.test(part))
    ? undefined
    : 'a name holds only lowercase letters, digits, "-" and ".", and starts and ends with a letter or digit';
}

export function volumeNameFault(name: string): string | undefined {
  return name.length <= MAX_LABEL_LENGTH && DNS_LABEL.test(name)
    ? undefined
    : `a volume name holds at most ${MAX_LABEL_LENGTH} lowercase letters, digits and "-", and starts and ends with a letter or digit`;
}

export function keyFault(key: string): string | undefined {
  if (key.length > MAX_NAME_LENGTH) return `a key has at most ${MAX_NAME_LENGTH} characters`;
  if (!/^[-._a-zA-Z0-9]+$/.test(key)) return 'a key is made of letters, digits, "-", "_" and "."';
  return isDotName(key) ? 'a key is not "." and does not start with ".."' : undefined;
}

export function strictEnvNameFault(name: string): string | undefined {
  return /^[-._a-zA-Z][-._a-zA-Z0-9]*$/.test(name) && !isDotName(name)
    ? undefined
    : 'a variable name is made of letters, digits, "-", "_" and ".", and does not start with a digit or ".."';
}

export function envNameFault(name: string, version: MinorVersion): string | undefined {
  if (!/^[ -<>-~]+$/.test(name)) return 'a variable name is made of printable ASCII characters other than "="';
  const fault = version < RELAXED_ENV_NAMES_SINCE ? strictEnvNameFault(name) : undefined;
  return fault && `before Kubernetes 1.${RELAXED_ENV_NAMES_SINCE}, ${fault}`;
}

/** Whether the kubelet leaves a name that comes from `envFrom` out of the environment. */
export function kubeletDrops(name: string, version: MinorVersion): boolean {
  return version <= KUBELET_FILTERS_ENV_UNTIL && strictEnvNameFault(name) !== undefined;
}

function isDotName(name: string): boolean {
  return name === '.' || name.startsWith('..');
}
