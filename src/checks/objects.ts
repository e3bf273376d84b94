import { Problems } from './problem';
import { objectAt, textAt } from '../data/json';
import { ConfigObject, Entry } from '../kubernetes/objects/config-object';
import { Manifest } from '../kubernetes/objects/manifest';
import { unmetRequirement } from '../kubernetes/objects/secret-types';
import { isAppliedWithoutCopy } from '../kubernetes/other-tools/deploy-tools';
import {
  appliedAnnotationBytes,
  describeExcess,
  MAX_ANNOTATION_BYTES,
  MAX_OBJECT_BYTES,
  totalSize,
  WORST_ESCAPE_RATIO,
} from '../kubernetes/values/limits';
import { keyFault, objectNameFault } from '../kubernetes/values/names';
import { counted, formatCount } from '../text/amounts';
import { quote } from '../text/printable';

// A header with a body after it, so that prose about private keys stays quiet.
const PRIVATE_KEY = /-----BEGIN [A-Z ]{0,20}PRIVATE KEY(?: BLOCK)?-----(?:\s|\\[rn]){1,200}[A-Za-z0-9+/]/;

export function* checkName({ json, name }: Manifest): Problems {
  if (!textAt(json, ['metadata', 'name']) && name !== '') return; // The API server completes a `generateName`.
  const fault = objectNameFault(name);
  if (fault) {
    yield {
      rule: 'invalid-name',
      at: { path: ['metadata', 'name'] },
      message: `the name ${quote(name)} is not valid: ${fault}. Rename it.`,
    };
  }
}

export function* checkEntries(object: ConfigObject): Problems {
  const textKeys = objectAt(object.manifest?.json, ['data']);
  for (const entry of object.entries.values()) {
    const at = { path: [entry.field, entry.key] };
    const fault = keyFault(entry.key);
    if (fault) yield { rule: 'invalid-key', at, message: `${describeEntry(entry)} is not valid: ${fault}. Rename it.` };
    if (entry.field === 'binaryData' && Object.hasOwn(textKeys, entry.key)) {
      yield { rule: 'invalid-key', at, message: `${describeEntry(entry)} is in both data and binaryData. Keep one.` };
    }
    if (object.kind === 'ConfigMap' && PRIVATE_KEY.test(entry.content?.text ?? '')) {
      yield {
        rule: 'secret-in-configmap',
        at,
        message: `${describeEntry(entry)} holds a private key, which anyone who reads ConfigMaps can see. Move it to a Secret.`,
      };
    }
  }

  const lacking = unmetRequirement(object);
  if (lacking) {
    yield {
      rule: 'incomplete-secret',
      at: { path: ['type'] },
      message: `a Secret of type ${object.type} needs ${lacking}. Add it, or use another type.`,
    };
  }
}

export function* checkSize(object: ConfigObject, manifest: Manifest): Problems {
  const { json } = manifest;
  const sizes = [...object.entries.values()].map(({ key, content }) => ({ name: key, size: content?.size ?? 0 }));
  if (totalSize(sizes) > MAX_OBJECT_BYTES) {
    yield {
      rule: 'too-large',
      message: `it ${describeExcess(sizes, MAX_OBJECT_BYTES)} Spread it over several objects.`,
    };
    return;
  }

  // Most objects are far too small to be worth serializing. The annotations among the metadata count twice.
  const unescaped = sizes.reduce(
    (sum, { name, size }) => sum + name.length + size + 2,
    2 * Buffer.byteLength(JSON.stringify(json.metadata ?? {})) + 100,
  );
  if (unescaped * WORST_ESCAPE_RATIO <= MAX_ANNOTATION_BYTES) return;

  const bytes = appliedAnnotationBytes(json);
  if (bytes > MAX_ANNOTATION_BYTES && !isAppliedWithoutCopy(manifest)) {
    yield {
      rule: 'too-large-for-apply',
      message:
        `client-side "kubectl apply" copies it into an annotation of ${counted(bytes, 'byte')}, over the limit of ${formatCount(MAX_ANNOTATION_BYTES)}. ` +
        `Apply with --server-side${object.kind === 'ConfigMap' ? ', or spread it over several objects ("split: true" on a Config)' : ''}.`,
    };
  }
}

export function describeEntry({ key, origin }: Entry): string {
  return `key ${quote(key)}${origin ? ` (${origin})` : ''}`;
}
