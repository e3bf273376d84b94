import { ConfigObject } from '../objects/config-object';

/** A key whose bytes reach a container. */
export interface KeyRead {
  readonly object: ConfigObject;
  /** Absent for "every key" of an object whose keys are not known. */
  readonly key?: string;
}

/** Text that a container gets, and where it came from. */
export interface Value {
  /** If part of it is unknown, a placeholder stands there. */
  readonly text: string;
  /** Why it cannot be known from the manifests. */
  readonly unknown?: string;
  readonly secret: boolean;
  readonly reads: readonly KeyRead[];
}

export const UNKNOWN_TEXT = '<unknown>';

export function knownValue(text: string): Value {
  return { text, secret: false, reads: [] };
}

export function unknownValue(reason: string, reads: readonly KeyRead[] = []): Value {
  return { text: UNKNOWN_TEXT, unknown: reason, secret: false, reads };
}

/** Why the value of a key cannot be shown. */
export function whyUnknown(object: ConfigObject, key?: string): string {
  const entry = key === undefined ? undefined : object.entries.get(key);
  if (entry?.unknownBecause) return entry.unknownBecause;
  if (entry?.sealedDigest) return 'it was not decrypted';
  if (object.presence === 'defined') {
    const isAdded = !object.keysKnown || object.entries.has(key ?? '') || object.possibleKeys?.includes(key ?? '');
    return isAdded ? 'a controller adds to the object' : 'the key is missing';
  }
  return object.presence === 'external' ? 'the object is managed elsewhere' : 'the object is not in these manifests';
}
