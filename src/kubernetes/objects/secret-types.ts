import { ConfigObject } from './config-object';
import { isObject, textAt } from '../../data/json';

export const SECRET_TYPES = {
  tls: 'kubernetes.io/tls',
  basicAuth: 'kubernetes.io/basic-auth',
  sshAuth: 'kubernetes.io/ssh-auth',
  dockerConfigJson: 'kubernetes.io/dockerconfigjson',
  dockercfg: 'kubernetes.io/dockercfg',
  serviceAccountToken: 'kubernetes.io/service-account-token',
} as const;

export const SECRET_KEYS = {
  tlsCertificate: 'tls.crt',
  tlsKey: 'tls.key',
  sshKey: 'ssh-privatekey',
  dockerConfigJson: '.dockerconfigjson',
  dockercfg: '.dockercfg',
} as const;

const SERVICE_ACCOUNT_NAME = 'kubernetes.io/service-account.name';

export function isPullSecretType(type: string | undefined): boolean {
  return type === SECRET_TYPES.dockerConfigJson || type === SECRET_TYPES.dockercfg;
}

/**
 * What the API server requires of a Secret of this type and does not find.
 *
 * @see ValidateSecret in pkg/apis/core/validation/validation.go
 */
export function unmetRequirement({ type, entries, manifest }: ConfigObject): string | undefined {
  const jsonObjectIn = (key: string): string | undefined => {
    const entry = entries.get(key);
    return entry && (!entry.content || isJsonObject(entry.content.text)) ? undefined : `a JSON object in key "${key}"`;
  };
  switch (type) {
    case SECRET_TYPES.tls: {
      const absent = [SECRET_KEYS.tlsCertificate, SECRET_KEYS.tlsKey].filter((key) => !entries.has(key));
      return absent.map((key) => `key "${key}"`).join(' and ') || undefined;
    }
    case SECRET_TYPES.basicAuth:
      return entries.has('username') || entries.has('password') ? undefined : 'key "username" or "password"';
    case SECRET_TYPES.sshAuth: {
      const entry = entries.get(SECRET_KEYS.sshKey);
      return entry && entry.content?.size !== 0 ? undefined : `a value in key "${SECRET_KEYS.sshKey}"`;
    }
    case SECRET_TYPES.dockerConfigJson:
      return jsonObjectIn(SECRET_KEYS.dockerConfigJson);
    case SECRET_TYPES.dockercfg:
      return jsonObjectIn(SECRET_KEYS.dockercfg);
    case SECRET_TYPES.serviceAccountToken:
      return textAt(manifest?.json, ['metadata', 'annotations', SERVICE_ACCOUNT_NAME])
        ? undefined
        : `the annotation "${SERVICE_ACCOUNT_NAME}"`;
    default:
      return undefined;
  }
}

function isJsonObject(text: string | undefined): boolean {
  try {
    const value: unknown = JSON.parse(text ?? '');
    return value === null || isObject(value);
  } catch {
    return false;
  }
}
