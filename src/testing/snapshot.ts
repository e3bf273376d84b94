import { IConstruct } from 'constructs';
import { manifestsOf } from './manifests-of';
import { optionsOf } from './options';
import { mapStrings } from '../data/json';
import { isOwnChecksum } from '../kubernetes/objects/annotations';
import { readConfigObject } from '../kubernetes/objects/config-object';
import { hasHashedName, withoutHash } from '../kubernetes/objects/hashed-names';
import { Manifest } from '../kubernetes/objects/manifest';
import { LAST_APPLIED } from '../kubernetes/values/limits';
import { MASK } from '../preview/container-preview';

/** Options for `Snapshot.of`. */
export interface SnapshotOptions {
  /**
   * Also mask checksums and the suffixes of hashed names, so that an edit to config changes only its own lines.
   *
   * @default false
   */
  readonly maskChecksums?: boolean;
}

/**
 * Manifests for a snapshot test, with every secret value masked.
 */
export class Snapshot {
  /** The manifests of an app or a chart, or an array of parsed ones, as plain objects. */
  public static of(source: IConstruct | unknown[], options: SnapshotOptions = {}): unknown[] {
    const manifests = manifestsOf(source);
    const masked = manifests.map(withSecretsMasked);
    if (!optionsOf(options, { maskChecksums: 'flag' }, 'Snapshot.of').maskChecksums) return masked;

    const objects = manifests.flatMap((manifest) => readConfigObject(manifest) ?? []);
    const hashedNames = new Set(objects.filter(hasHashedName).map(({ name }) => name));
    return mapStrings(masked, (text, path) => {
      if (hashedNames.has(text)) return `${withoutHash(text)}-<hash>`;
      return isOwnChecksum(String(path.at(-1)), text) ? '<checksum>' : text;
    }) as unknown[];
  }

  private constructor() {}
}

function withSecretsMasked({ kind, json }: Manifest): unknown {
  if (kind !== 'Secret') return json;
  const maskAll = (values: unknown): unknown =>
    typeof values === 'object' && values !== null
      ? Object.fromEntries(Object.keys(values).map((key) => [key, MASK]))
      : MASK;
  const masked = Object.entries(json).map(([field, value]) => [
    field,
    field === 'data' || field === 'stringData' ? maskAll(value) : value,
  ]);
  // A Secret exported from a cluster holds a second copy of itself.
  return mapStrings(Object.fromEntries(masked), (text, path) => (path.at(-1) === LAST_APPLIED ? MASK : text));
}
