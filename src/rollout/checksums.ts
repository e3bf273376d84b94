import { sha256 } from '../data/digest';
import { CHECKSUM_FORMATS, checksumName } from '../kubernetes/objects/annotations';
import { digestsOf } from '../kubernetes/objects/config-object';
import { hasHashedName } from '../kubernetes/objects/hashed-names';
import { Identity, labelOf } from '../kubernetes/objects/manifest';
import { Read } from '../kubernetes/resolve/resolver';
import { cached, groupBy } from '../text/groups';

/** The variable that holds the key for Secret checksums. The pure layers are handed its value. */
export const CHECKSUM_KEY_VARIABLE = 'CDK8S_PODCONFIG_CHECKSUM_KEY';

export interface ChecksumRules {
  readonly secretKey?: string;
  /** Whether the ciphertext in a SealedSecret counts for the Secret that it becomes. */
  readonly sealedSecrets?: boolean;
}

/**
 * The annotations for what a pod reads, by name. This is a stored format: docs/stored-formats.md defines it,
 * vectors pin it, and any change would restart every pod of every user.
 */
export function checksumsOf(reads: readonly Read[], rules: ChecksumRules): Map<string, string> {
  // A hashed name in the pod spec rolls the pod by itself. That of an object in `restartOn` is not in the pod spec.
  const counted = reads.filter(({ via, object }) => via === 'api' || (via !== 'live' && !hasHashedName(object)));
  const labels = new Map<Identity, string>();
  const labelOfRead = ({ object }: Read): string => cached(labels, object, () => labelOf(object));
  const checksums = new Map<string, string>();
  for (const ofObject of groupBy(counted, labelOfRead).values()) {
    const { object } = ofObject[0];
    const checksum = checksumOf(object, ofObject, rules);
    if (checksum !== undefined) checksums.set(checksumName(object), checksum);
  }
  return checksums;
}

/** Returns undefined if nothing is known of what is read. */
export function checksumOf(object: Identity, reads: readonly Read[], rules: ChecksumRules): string | undefined {
  const revisions = new Set(reads.map((read) => read.object.revision).filter((revision) => revision !== undefined));
  if (revisions.size > 0) return CHECKSUM_FORMATS.revision + [...revisions].sort().join(',');

  const lines = new Set<string>();
  for (const read of reads) {
    if (read.object.producer ? !rules.sealedSecrets : read.key === undefined) continue;
    for (const [key, digest] of digestsOf(read.object, read.key)) {
      lines.add(`${read.via === 'env' ? 'env' : 'file'} ${key} ${digest}\n`);
    }
  }
  return lines.size > 0 ? hashOfLines(object, lines, rules) : undefined;
}

export function hashOfLines(object: Identity, lines: Iterable<string>, { secretKey }: ChecksumRules): string {
  const key = object.kind === 'Secret' ? secretKey : undefined;
  const hash = sha256(`${labelOf(object)}\n${[...lines].sort().join('')}`, key);
  return (key === undefined ? CHECKSUM_FORMATS.hash : CHECKSUM_FORMATS.keyed) + hash.slice(0, 32);
}
