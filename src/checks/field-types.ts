import { Problems } from './problem';
import { Malformed } from '../kubernetes/field';
import { formatPath } from '../kubernetes/json';

export function* checkFieldTypes(malformed: readonly Malformed[]): Problems {
  const reported = new Set<string>();
  for (const { at, expected } of malformed) {
    const field = formatPath(at.path);
    if (reported.has(field)) continue;
    reported.add(field);

    // The value is not shown: in a Secret, even a number is secret.
    const found = Array.isArray(at.value) ? 'a list' : typeof at.value === 'object' ? 'a map' : `a ${typeof at.value}`;
    const message =
      expected === 'base64'
        ? `${field} is not valid base64. Encode it, with padding, or give plain text in a Secret's stringData.`
        : `${field} is ${found}, where Kubernetes expects ${expected}. ${expected === 'a string' ? 'Quote it.' : `Write it as ${expected}.`}`;
    yield { rule: 'invalid-value', at, message };
  }
}
