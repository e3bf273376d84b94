import { IConstruct } from 'constructs';
import { errorAt, PlacedError } from './place';

// The words of cdk8s and of its JSON patch library that say what went wrong without quoting the object.
const HARMLESS = /\b(?:TEST_OPERATION_FAILED|OPERATION_[A-Z_]+)\b|can't render non-simple object of type '\w+'/;

/**
 * What to throw in place of an error from code that has seen a Secret: a resolver, a lazy value or a JSON patch.
 * Such an error may quote the value, so only its type and its stack frames are kept.
 */
export function withoutSecrets(error: unknown, owner: IConstruct, action: string): Error {
  if (error instanceof PlacedError) return error;
  const { name = '', message = '', stack = '' } = error instanceof Object ? (error as Partial<Error>) : {};
  const kind = HARMLESS.exec(`${name} ${message}`)?.[0] ?? (/^[A-Z][a-zA-Z]*Error$/.test(name) ? name : 'an error');
  const frames = String(stack)
    .replace(String(message), '')
    .split('\n')
    .filter((line) => /^ {4}at .*:\d+:\d+\)?$/.test(line));
  const cause = Object.assign(new Error(kind), { stack: [kind, ...frames].join('\n') });
  return errorAt(
    owner,
    `${action} failed (${kind}). The message may quote a secret, so it is not shown. Correct the patch, or catch the error in the resolver or the lazy value to read it.`,
    { cause },
  );
}
