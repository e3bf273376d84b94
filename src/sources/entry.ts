import { Content } from '../kubernetes/content';
import { keyFault } from '../kubernetes/names';
import { quote } from '../text/printable';

/** One value on its way into a ConfigMap or Secret. */
export interface SourceEntry {
  /** What the user calls it, and the path at which it mounts. */
  readonly name: string;
  /** What it is stored under. */
  readonly key: string;
  /** Bytes and `Content` are final. A string may hold a resolver's token, and any other object is a lazy value. */
  readonly value: Uint8Array | Content | string | object;
  /** Where it came from, for messages: `config/base.env:4`. */
  readonly origin: string;
  readonly executable?: boolean;
  /** The value is still encrypted. It tells one version from another, and must never be written. */
  readonly sealed?: boolean;
}

/** Something in a source that may not be what its author meant. */
export interface SourceWarning {
  readonly rule: 'ambiguous-value' | 'repeated-key' | 'unmatched-pattern' | 'skipped-input';
  readonly message: string;
}

/** What a source knows of the config that it is read into. */
export interface SourceContext {
  /** If so, no part of a value may appear in a message. */
  readonly secret: boolean;
  earlier(name: string): SourceEntry | undefined;
  remove(name: string): void;
  warn(rule: SourceWarning['rule'], message: string): void;
}

export type Reader = (context: SourceContext) => SourceEntry[];

/** Returns undefined for a value that the app's resolvers may still change. */
export function exactContent(value: SourceEntry['value']): Content | undefined {
  if (value instanceof Content) return value;
  return Buffer.isBuffer(value) ? new Content(value) : undefined;
}

/** An entry whose name the user chose as a key, and which must therefore be a valid one. */
export function keyedEntry(key: string, value: SourceEntry['value'], origin: string): SourceEntry {
  const fault = typeof key === 'string' ? keyFault(key) : 'a key is a string';
  if (fault) throw new Error(`${origin}: ${quote(String(key))} is not a valid key: ${fault}. Rename it. [invalid-key]`);
  return { name: key, key, value, origin };
}
