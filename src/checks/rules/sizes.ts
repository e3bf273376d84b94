import { ConfigObject } from '../../kubernetes/objects/config-object';
import { isAppliedWithoutCopy } from '../../kubernetes/other-tools/deploy-tools';
import {
  appliedAnnotationBytes,
  describeExcess,
  MAX_ANNOTATION_BYTES,
  MAX_OBJECT_BYTES,
  totalSize,
  WORST_ESCAPE_RATIO,
} from '../../kubernetes/values/limits';
import { counted, formatCount } from '../../text/amounts';
import { defineRules, Severity, shared } from '../rule';

/** Whether the cluster can store an object. */
export const SIZE_RULES = defineRules(
  {
    name: 'too-large',
    severity: Severity.ERROR,
    description: 'An object over 1 MiB.',
    wrong: { config: "sources: [...'abcdef'].map((key) => Source.literals({ [key]: 'x'.repeat(200_000) }))" },
    right: ['sources', 'split: true, sources'],
    *object(object) {
      const sizes = sizesOf(object);
      if (totalSize(sizes) <= MAX_OBJECT_BYTES) return;
      yield { message: `it ${describeExcess(sizes, MAX_OBJECT_BYTES)} Spread it over several objects.` };
    },
  },
  {
    name: 'too-large-for-apply',
    severity: Severity.WARNING,
    description: 'An object that client-side `kubectl apply` cannot store.',
    details: "It stays quiet with Argo CD's `ServerSideApply=true` or `Replace=true`.",
    wrong: { config: "sources: [Source.literals({ a: 'x'.repeat(200_000), b: 'x'.repeat(200_000) })]" },
    right: ['sources', 'split: true, sources'],
    *object(object, manifest) {
      const sizes = sizesOf(object);
      // Most objects are far too small to be worth serializing. The annotations among the metadata count twice.
      const unescaped = sizes.reduce(
        (sum, { name, size }) => sum + name.length + size + 2,
        2 * Buffer.byteLength(JSON.stringify(manifest.json.metadata ?? {})) + 100,
      );
      if (unescaped * WORST_ESCAPE_RATIO <= MAX_ANNOTATION_BYTES || totalSize(sizes) > MAX_OBJECT_BYTES) return;
      const bytes = appliedAnnotationBytes(manifest.json);
      if (bytes <= MAX_ANNOTATION_BYTES || isAppliedWithoutCopy(manifest)) return;
      const orSplit =
        object.kind === 'ConfigMap' ? ', or spread it over several objects ("split: true" on a Config)' : '';
      const message = `client-side "kubectl apply" copies it into an annotation of ${counted(bytes, 'byte')}, over the limit of ${formatCount(MAX_ANNOTATION_BYTES)}. Apply with --server-side${orSplit}.`;
      yield { message };
    },
  },
);

const sizesOf = shared(({ entries }: ConfigObject) =>
  [...entries.values()].map(({ key, content }) => ({ name: key, size: content?.size ?? 0 })),
);
