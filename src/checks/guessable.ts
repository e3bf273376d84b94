import { Problems } from './problem';
import { textAt } from '../data/json';
import { CHECKSUM_FORMATS, checksumName } from '../kubernetes/objects/annotations';
import { ConfigObject, describeObject } from '../kubernetes/objects/config-object';
import { hasHashedName, hashedName, withoutHash } from '../kubernetes/objects/hashed-names';
import { idOf } from '../kubernetes/objects/manifest';
import { podAnnotationsOf } from '../kubernetes/objects/workload';
import { ResolvedWorkload } from '../kubernetes/resolve/resolver';
import { groupBy } from '../text/groups';

const GUESSABLE_BELOW_BYTES = 20;
const FIX = `Set secretChecksumKey or CDK8S_PODCONFIG_CHECKSUM_KEY, give the Secret a revision, or use values of ${GUESSABLE_BELOW_BYTES} bytes or more.`;

export function* checkSecretChecksums({ workload, reads }: ResolvedWorkload): Problems {
  if (!Object.keys(podAnnotationsOf(workload)).some((name) => name.startsWith('checksum/secret-'))) return;
  const covered = reads().filter(({ object, via }) => object.kind === 'Secret' && via !== 'live');
  for (const [about, ofObject] of groupBy(covered, ({ object }) => object)) {
    const checksum = textAt(podAnnotationsOf(workload), [checksumName(about)]);
    const keys = ofObject.map(({ key }) => key).filter((key) => key !== undefined);
    if (!checksum?.startsWith(CHECKSUM_FORMATS.hash) || !areShort(about, keys)) continue;
    yield {
      rule: 'guessable-checksum',
      about,
      cause: idOf(about),
      at: { path: [...workload.podKind.template, 'metadata', 'annotations', checksumName(about)] },
      message: `the checksum of ${describeObject(about)} covers only short values, so anyone who can read this ${workload.kind} can test guesses against it. ${FIX}`,
    };
  }
}

export function* checkHashedSecretName(object: ConfigObject): Problems {
  if (object.kind !== 'Secret' || !hasHashedName(object) || !areShort(object, [...object.entries.keys()])) return;
  const contents = [...object.entries.values()].map(({ key, content }) => [key, content!] as const);
  const type = textAt(object.manifest?.json, ['type']);
  if (hashedName({ kind: 'Secret', name: withoutHash(object.name), type, contents }) !== object.name) return;
  yield {
    rule: 'guessable-checksum',
    at: { path: ['metadata', 'name'] },
    message: `its name is a plain hash of short values, so anyone who sees the name can test guesses against it. ${FIX}`,
  };
}

function areShort(object: ConfigObject, keys: readonly string[]): boolean {
  return (
    keys.length > 0 && keys.every((key) => (object.entries.get(key)?.content?.size ?? Infinity) < GUESSABLE_BELOW_BYTES)
  );
}
