import { quote } from './printable';
import { nearest } from './suggestion';

// Plain JavaScript and tsx check no types, so an options object may hold anything.

/** What an option must be. `any` leaves the check to whoever uses the value. */
type OptionType =
  | 'text'
  | 'texts'
  | 'list'
  | 'map'
  | 'any'
  | { readonly listOf: Shape<JsonLike> }
  | { readonly mapOf: Shape<JsonLike> };

type JsonLike = Record<string, unknown>;

/** Every option of `T`. The compiler keeps it complete. */
export type Shape<T> = { readonly [K in keyof T]-?: OptionType };

/** What cdk8s-plus, kubectl or a sibling call names an option, with the option that is meant and how to write it. */
const HABITS: readonly [habits: string, option: string, example?: string][] = [
  ['data stringData binaryData literals values', 'sources', 'sources: [Source.literals({ ... })]'],
  ['file files directory envFile envs', 'sources', 'sources: [Source.file(...)], Source.directory or Source.envFile'],
  ['name namespace labels annotations', 'metadata', 'metadata: { name, namespace, labels, annotations }'],
  ['envVariables environment variables', 'env'],
  ['volumeMounts volumes volume', 'mounts'],
  ['containerName', 'container'],
  ['entrypoint', 'command'],
  ['dockerRegistryAuth pullSecrets', 'imagePullSecrets'],
  ['mode', 'defaultMode'],
  ['defaultMode', 'mode'],
  ['prefix', 'keyPrefix'],
  ['keyPrefix', 'prefix'],
  ['ignore', 'exclude'],
  ['name', 'key'],
  ['checksumKey secretKey', 'secretChecksumKey'],
  ['appendHash hashed', 'hashedName'],
];

const EXPECTED = { text: 'a string', texts: 'a list of strings', list: 'a list', map: 'a map' };

/**
 * The options, checked against their shape. A value of the wrong type is an error. An unknown name goes to `note`
 * if it looks like a slip, and is passed over otherwise, because people spread larger objects into options.
 */
export function readOptions<T>(given: T, shape: Shape<T>, subject: string, note: (message: string) => void): T {
  if (typeof given === 'string' || Array.isArray(given)) {
    note(
      `${subject} takes its options as a map, so ${describeType(given)} in their place is ignored. Write { option: value }.`,
    );
  }
  if (!isMap(given)) return {} as T;

  let options: JsonLike = given;
  for (const [name, value] of Object.entries(given)) {
    if (value === undefined) continue;
    const type = Object.hasOwn(shape, name) ? shape[name as keyof T] : undefined;
    if (type === undefined) {
      const meant = whatWasMeant(name, Object.keys(shape));
      if (meant) note(`${subject} has no option ${quote(name)}, so it is ignored. ${meant}`);
    } else if (value === null && type !== 'any') {
      options = { ...options, [name]: undefined };
    } else {
      requireType(value, type, `"${name}"`, note);
    }
  }
  return options as T;
}

/** `a list`, `a RegExp`. The value itself is not shown, because it may be a secret. */
export function describeType(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  if (Array.isArray(value)) return 'a list';
  const name = typeof value === 'object' ? (value.constructor?.name ?? 'Object') : typeof value;
  return name === 'Object' ? 'a map' : `${/^[aeiou]/i.test(name) ? 'an' : 'a'} ${name}`;
}

function requireType(value: unknown, type: OptionType, subject: string, note: (message: string) => void): void {
  const refuse = (expected: string, fix: string): never => {
    throw new Error(`${subject} must be ${expected}, not ${describeType(value)}. ${fix}`);
  };
  if (type === 'text') {
    if (Array.isArray(value) || value instanceof RegExp || describeType(value) === 'a map') {
      refuse(EXPECTED.text, 'Give one string.');
    }
  } else if (type === 'map' || (typeof type === 'object' && 'mapOf' in type)) {
    if (!isMap(value) || Symbol.iterator in value) refuse(EXPECTED.map, 'Write it as { name: value }.');
    if (type !== 'map') readOptions(value as JsonLike, type.mapOf, subject, note);
  } else if (type !== 'any') {
    if (!Array.isArray(value)) refuse(type === 'texts' ? EXPECTED.texts : EXPECTED.list, 'Put it in brackets.');
    (value as unknown[]).forEach((item, index) => {
      const itemSubject = `item ${index} of ${subject}`;
      if (typeof type === 'object') return requireType(item, { mapOf: type.listOf }, itemSubject, note);
      if (type === 'texts' && typeof item !== 'string') {
        throw new Error(
          `${itemSubject} must be a string, not ${describeType(item)}. Write it as text or a glob, in quotes.`,
        );
      }
    });
  }
}

function whatWasMeant(name: string, known: readonly string[]): string | undefined {
  const habit = HABITS.find(([habits, option]) => known.includes(option) && habits.split(' ').includes(name));
  if (habit) return habit[2] ? `Write ${habit[2]}.` : `Did you mean "${habit[1]}"?`;

  const letters = (text: string): string => [...text.toLowerCase()].sort().join('');
  const bare = name.replace(/[-_]/g, '');
  const near = nearest(bare, known, bare.length < 8 ? 1 : 2) ?? known.find((other) => letters(other) === letters(bare));
  return near && `Did you mean "${near}"?`;
}

function isMap(value: unknown): value is JsonLike {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
