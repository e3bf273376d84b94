import { quote } from './printable';
import { nearest } from './suggestion';

// Plain JavaScript and tsx check no types, so an options object may hold anything.

/** What an option must be. `any` leaves the check to whoever uses the value. */
type OptionType =
  | 'flag'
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
    } else if (value === null && type !== 'any' && type !== 'flag') {
      options = { ...options, [name]: undefined };
    } else {
      const read = readOption(value, type, `"${name}"`, note);
      if (!Object.is(read, value)) options = { ...options, [name]: read };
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

function readOption(value: unknown, type: OptionType, subject: string, note: (message: string) => void): unknown {
  const refuse = (expected: string, fix: string): never => {
    throw new Error(`${subject} must be ${expected}, not ${describeType(value)}. ${fix}`);
  };
  if (type === 'any') return value;
  if (type === 'flag') return typeof value === 'string' ? readFlag(value, subject, note) : value;
  if (type === 'text') {
    const isText = !Array.isArray(value) && !(value instanceof RegExp) && describeType(value) !== 'a map';
    return isText ? value : refuse('a string', 'Give one string.');
  }
  if (type === 'map' || (typeof type === 'object' && 'mapOf' in type)) {
    if (!isMap(value) || Symbol.iterator in value) refuse('a map', 'Write it as { name: value }.');
    return type === 'map' ? value : readOptions(value as JsonLike, type.mapOf, subject, note);
  }
  if (!Array.isArray(value)) return refuse(type === 'texts' ? 'a list of strings' : 'a list', 'Put it in brackets.');
  if (typeof type === 'object') {
    return value.map((item, index) => readOption(item, { mapOf: type.listOf }, `item ${index} of ${subject}`, note));
  }
  const stray = type === 'texts' ? value.findIndex((item) => typeof item !== 'string') : -1;
  if (stray === -1) return value;
  throw new Error(
    `item ${stray} of ${subject} must be a string, not ${describeType(value[stray])}. Write it as text or a glob, in quotes.`,
  );
}

/** A boolean often comes from an environment variable, and to JavaScript the text `false` is true. */
function readFlag(text: string, subject: string, note: (message: string) => void): boolean {
  if (/^\s*(?:false|no|off|0|)\s*$/i.test(text)) return false;
  if (!/^\s*(?:true|yes|on|1)\s*$/i.test(text)) {
    note(`${subject} is a string that says neither true nor false, and counts as true. Give it a boolean.`);
  }
  return true;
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
