import { Field } from '../../data/field';
import { counted, formatCount } from '../../text/amounts';
import { quote } from '../../text/printable';
import { MAX_ANNOTATION_BYTES } from '../values/limits';
import { awaitsSubstitution, dnsLabelFault, labelValueFault, metadataKeyFault } from '../values/names';

export type MetadataMap = 'labels' | 'annotations';

/** A field that the API server refuses, with the cause and the fix. */
export interface Refusal {
  readonly at: Field;
  readonly message: string;
}

/**
 * What is wrong with the namespace, labels and annotations of an object or a pod template. A value that is not a
 * string is noted in the field's list of malformed ones.
 *
 * @see ValidateObjectMeta in k8s.io/apimachinery/pkg/api/validation
 */
export function metadataRefusals(metadata: Field): Refusal[] {
  const refusals: Refusal[] = [];
  const require = (at: Field, subject: () => string, text: string, fault: string | undefined): void => {
    if (fault && !awaitsSubstitution(text)) {
      refusals.push({ at, message: `${subject()} is not valid: ${fault}. Correct it.` });
    }
  };

  const namespace = metadata.get('namespace');
  const text = namespace.text();
  if (text) require(namespace, () => `the namespace ${quote(text)}`, text, dnsLabelFault(text, 'namespace'));

  let annotationBytes = 0;
  for (const map of ['labels', 'annotations'] as const) {
    const pairs = metadata.get(map);
    for (const key of pairs.keys()) {
      const at = pairs.get(key);
      const value = at.text();
      require(at, () => `the name ${quote(key)} in ${map}`, key, metadataKeyFault(key, map));
      if (map === 'labels') require(at, () => `the value of label ${quote(key)}`, value, labelValueFault(value));
      else annotationBytes += Buffer.byteLength(key) + Buffer.byteLength(value);
    }
  }
  if (annotationBytes > MAX_ANNOTATION_BYTES) {
    refusals.push({
      at: metadata.get('annotations'),
      message: `its annotations hold ${counted(annotationBytes, 'byte')}, over the limit of ${formatCount(MAX_ANNOTATION_BYTES)}. Shorten them.`,
    });
  }
  return refusals;
}
