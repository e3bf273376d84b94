import { createPrivateKey, KeyObject, X509Certificate } from 'node:crypto';
import { keyedEntry, Recipe, SourceContext, SourceEntry } from './entry';
import { goString } from '../data/go-json';
import { JsonObject, objectAt, textAt } from '../data/json';
import { parseData } from '../formats/data-file';
import { asStrictJson } from '../formats/json/syntax';
import { displayPath, readWholeFile, toPath } from '../io/disk';
import { decodeText, markedEncoding } from '../io/text-encoding';
import { SECRET_KEYS } from '../kubernetes/objects/secret-types';
import { quoteSome } from '../text/printable';

// The entries of typed Secrets, with the bytes that `kubectl create secret` gives them.

const DOCKER_HUB = 'https://index.docker.io/v1/';

export function tlsEntries(certFile: string, keyFile: string): SourceEntry[] {
  const certificate = pemEntry(SECRET_KEYS.tlsCertificate, certFile);
  const key = pemEntry(SECRET_KEYS.tlsKey, keyFile);
  if (!parseCertificate(certificate).checkPrivateKey(parsePrivateKey(key))) {
    throw new Error(
      `The private key in ${key.origin} does not match the certificate in ${certificate.origin}. ` +
        "Use the key that it was issued for, and put the server's own certificate first in a chain.",
    );
  }
  return [certificate, key];
}

export function sshEntries(privateKeyFile: string, knownHostsFile?: string): SourceEntry[] {
  const key = pemEntry(SECRET_KEYS.sshKey, privateKeyFile);
  if (!/^-----BEGIN [A-Z ]*PRIVATE KEY-----/m.test(key.value.toString())) {
    throw new Error(
      `${key.origin} holds no private key in PEM or OpenSSH format. Name the private half, not the ".pub" file.`,
    );
  }
  return knownHostsFile === undefined ? [key] : [key, pemEntry('known_hosts', knownHostsFile)];
}

/** Each field may be a key, a lazy value or a token. */
export function registryEntry(login: Record<'server' | 'username' | 'password' | 'email', unknown>): SourceEntry {
  const origin = 'SecretConfig.dockerRegistry';
  const recipe = new Recipe((settle) => {
    const [server, username, password, email] = [
      login.server ?? DOCKER_HUB,
      login.username,
      login.password,
      login.email,
    ].map((value) => settle(value) as string);
    for (const [name, value] of Object.entries({ server, username, password })) {
      if (typeof value !== 'string' || value === '') {
        throw new Error(`${origin}: "${name}" is missing or empty. Give it a string.`);
      }
    }
    const auth = Buffer.from(`${username}:${password}`).toString('base64');
    const fields = Object.entries({ username, password, email, auth }).flatMap(([name, value]) =>
      value ? [`"${name}":${goString(value)}`] : [],
    );
    return `{"auths":{${goString(server)}:{${fields}}}}`;
  });
  return keyedEntry(SECRET_KEYS.dockerConfigJson, recipe, origin);
}

export function dockerConfigEntry(given: string, context: SourceContext): SourceEntry {
  const path = toPath(given);
  const bytes = readWholeFile(path);
  const origin = displayPath(path);
  const text = decodeText(bytes, origin);
  const { value } = parseData(text, origin, 'json');

  const auths = objectAt(value, ['auths']);
  const servers = Object.keys(auths);
  const lacking = servers.filter((server) => !hasPassword(objectAt(auths, [server])));
  const tokenOnly = lacking.filter((server) =>
    ['identitytoken', 'registrytoken'].some((name) => textAt(auths, [server, name])),
  );
  const whyToken = 'an identity token, as "az acr login" writes, which the kubelet cannot use';
  if (lacking.length === servers.length) {
    const usesHelper = textAt(value, ['credsStore']) ?? Object.keys(objectAt(value, ['credHelpers']))[0];
    const which = servers.length > 0 ? ` for ${quoteSome(servers)}` : '';
    const cause =
      tokenOnly.length > 0
        ? `: it only has ${whyToken}`
        : usesHelper
          ? ': it only names a credential helper (credsStore or credHelpers), which the kubelet cannot run'
          : '';
    throw new Error(
      `${origin} holds no credentials${which}${cause}. Use SecretConfig.dockerRegistry with a username and a token.`,
    );
  }
  const withoutAuth = lacking.filter((server) => !textAt(auths, [server, 'auth']));
  const withUselessAuth = lacking.filter((server) => !withoutAuth.includes(server));
  if (withUselessAuth.length > 0) {
    context.warn(
      'skipped-input',
      `${origin} holds no password for ${quoteSome(withUselessAuth)}${tokenOnly.length > 0 ? `, only ${whyToken}` : ''}. Add one, or remove the entry.`,
      { isNote: true },
    );
  }
  if (withoutAuth.length > 0) {
    context.warn(
      'skipped-input',
      `${origin} holds no credentials for ${quoteSome(withoutAuth)}, so the kubelet cannot log in there. Add them, or remove the entry.`,
    );
  }
  return keyedEntry(SECRET_KEYS.dockerConfigJson, Buffer.from(asStrictJson(text, origin)), origin);
}

/**
 * The kubelet reads only `auth`, `username` and `password`, and `auth` wins.
 *
 * @see DockerConfigEntry.UnmarshalJSON in pkg/credentialprovider/config.go
 */
function hasPassword(login: JsonObject): boolean {
  const auth = textAt(login, ['auth']);
  return auth ? /^[^:]*:./s.test(Buffer.from(auth, 'base64').toString()) : textAt(login, ['password']) !== undefined;
}

/** Go and OpenSSH do not look past a byte-order mark, so a file that has one is stored as the clean file would be. */
function pemEntry(key: string, given: string): SourceEntry & { value: Buffer } {
  const path = toPath(given);
  const bytes = readWholeFile(path);
  const origin = displayPath(path);
  return { name: key, key, origin, value: markedEncoding(bytes) ? Buffer.from(decodeText(bytes, origin)) : bytes };
}

function parseCertificate({ value, origin }: SourceEntry & { value: Buffer }): X509Certificate {
  try {
    if (value.includes('-----BEGIN CERTIFICATE-----')) return new X509Certificate(value);
  } catch {
    // Reported below, in the same words as a file with no certificate at all.
  }
  throw new Error(
    `${origin} holds no valid PEM certificate. Check that "certFile" and "keyFile" are not swapped, and convert DER to PEM.`,
  );
}

function parsePrivateKey({ value, origin }: SourceEntry & { value: Buffer }): KeyObject {
  if (/BEGIN ENCRYPTED|Proc-Type: 4,ENCRYPTED/.test(value.toString())) {
    throw new Error(
      `The private key in ${origin} is encrypted with a passphrase, which a pod cannot enter. Decrypt it with "openssl pkey".`,
    );
  }
  try {
    return createPrivateKey(value);
  } catch {
    throw new Error(
      `${origin} holds no valid PEM private key. Check that "certFile" and "keyFile" are not swapped, and convert DER to PEM.`,
    );
  }
}
