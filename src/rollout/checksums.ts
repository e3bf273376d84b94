import { CHECKSUM_FORMATS, checksumName } from '../kubernetes/annotations';
import { ConfigObject, digestOf } from '../kubernetes/config-object';
import { sha256 } from '../kubernetes/digest';
import { hasHashedName } from '../kubernetes/hashed-names';
import { labelOf } from '../kubernetes/manifest';
import { Read } from '../kubernetes/resolve/resolver';
import { groupBy } from '../text/groups';

/** The variable that holds the key for Secret checksums. The pure layers are handed its value. */
export const CHECKSUM_KEY_VARIABLE = 'CDK8S_PODCONFIG_CHECKSUM_KEY';

/**
 * The annotations for what a pod reads, by name. This is a stored format: docs/rollouts.md defines it,
 * vectors pin it, and any change would restart every pod of every user.
 */
export function checksumsOf(reads: readonly Read[], secretKey: string | undefined): Map<string, string> {
  const counted = reads.filter(({ via, object }) => via !== 'live' && !hasHashedName(object));
  const checksums = new Map<string, string>();
  for (const ofObject of groupBy(counted, (read) => labelOf(read.object)).values()) {
    const { object } = ofObject[0];
    const checksum = revisionOf(ofObject) ?? hashOf(object, ofObject, secretKey);
    if (checksum !== undefined) checksums.set(checksumName(object), checksum);
  }
  return checksums;
}

function revisionOf(reads: readonly Read[]): string | undefined {
  const revisions = new Set(reads.flatMap(({ object }) => object.revision ?? []));
  return revisions.size > 0 ? CHECKSUM_FORMATS.revision + [...revisions].sort().join(',') : undefined;
}

function hashOf(object: ConfigObject, reads: readonly Read[], secretKey: string | undefined): string | undefined {
  const lines = new Set<string>();
  for (const read of reads) {
    const digest = read.key !== undefined && digestOf(read.object.entries.get(read.key));
    if (digest) lines.add(`${read.via === 'env' ? 'env' : 'file'} ${read.key} ${digest}\n`);
  }
  if (lines.size === 0) return undefined;

  const key = object.kind === 'Secret' ? secretKey : undefined;
  const hash = sha256(`${labelOf(object)}\n${[...lines].sort().join('')}`, key);
  return (key === undefined ? CHECKSUM_FORMATS.hash : CHECKSUM_FORMATS.keyed) + hash.slice(0, 32);
}
