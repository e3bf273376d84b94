import { quote } from '../../text/printable';

/** The minor version of Kubernetes 1.x. */
export type MinorVersion = number;

export const DEFAULT_VERSION: MinorVersion = 28;

/** For questions whose answer must not depend on the version: no variable name is dropped in it. */
export const ANY_LATER_VERSION: MinorVersion = Infinity;

/** Reads `1.30`, `v1.30.2` or `1.30.2-gke.1`. */
export function parseVersion(text: string): MinorVersion {
  const minor = typeof text === 'string' ? /^v?1\.(\d{2,3})(?:[.+-].*)?$/.exec(text)?.[1] : undefined;
  if (minor === undefined) {
    throw new Error(`${quote(String(text))} is not a Kubernetes version. Write it as a string such as "1.30".`);
  }
  return Number(minor);
}
