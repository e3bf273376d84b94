import { keyForFile } from './file-key';
import { Content } from '../data/content';
import { DataFormat } from '../formats/format';
import { Trace } from '../kubernetes/objects/config-object';
import { keyFault } from '../kubernetes/values/names';
import { cleanPath, itemPathFault } from '../kubernetes/values/paths';
import { quote } from '../text/printable';
import { withRule } from '../text/rule-name';

/** One value on its way into a ConfigMap or Secret. */
export interface SourceEntry {
  /** What the user calls it, and the path at which it mounts. */
  readonly name: string;
  /** What it is stored under. */
  readonly key: string;
  /** Bytes and `Content` are final. A string, a `Recipe`, a key or a lazy value must first be settled. */
  readonly value: Uint8Array | Content | string | object;
  /** Where it came from, for messages: `config/base.env:4`. */
  readonly origin: string;
  readonly trace?: Trace;
  /** What its source knows it to be, whatever its name says. */
  readonly format?: DataFormat;
  readonly executable?: boolean;
  /** Keyless mode does not know the value. This stand-in tells one version from another, and must never be written. */
  readonly sealed?: boolean;
  /** The keys that an env file's `${NAME}` asked for, each with the entry that it found, if any. */
  readonly builtFrom?: ReadonlyMap<string, SourceEntry | undefined>;
}

/** Gives what a value from code stands for: keys, lazy values, tokens and recipes are replaced by their values. */
export type Settle = (value: unknown) => unknown;

/** Text that is made from other values, such as a JSON file. Those are settled first, and only then escaped. */
export class Recipe {
  // It is private so that logging a recipe shows nothing that it closes over.
  readonly #make: (settle: Settle, warn: Warn) => string;

  constructor(make: (settle: Settle, warn: Warn) => string) {
    this.#make = make;
  }

  /** `warn` gets what may be wrong with the text, which can depend on values that are known only at synthesis. */
  public make(settle: Settle, warn: Warn = () => {}): string {
    return this.#make(settle, warn);
  }
}

/** Something in a source that may not be what its author meant. */
export interface SourceWarning {
  readonly rule:
    | 'ambiguous-value'
    | 'repeated-key'
    | 'unmatched-pattern'
    | 'skipped-input'
    | 'unknown-option'
    | 'path-as-content'
    | 'wrapped-secret'
    | 'stale-interpolation'
    | 'secret-in-configmap'
    | 'misspelt-name'
    | 'lossy-merge'
    | 'placeholder-value'
    | 'invalid-syntax';
  readonly message: string;
  readonly isNote?: boolean;
}

export type Warn = (rule: SourceWarning['rule'], message: string, options?: { readonly isNote: boolean }) => void;

/** What a source knows of the config that it is read into. */
export interface SourceContext {
  /** If so, no part of a value may appear in a message. */
  readonly secret: boolean;
  readonly secretType?: string;
  readonly warn: Warn;
  /** Whether settling would leave this value as it is. */
  isSettled(value: unknown): boolean;
  earlier(name: string): SourceEntry | undefined;
  /** Takes an entry out of the earlier layers, for a source that belongs in `overrides`. */
  take(name: string, source: string): SourceEntry;
  /** Only with `expandAfterLayers`: the entry that the config ends up with. Ask it once every layer has been read. */
  final?(name: string): SourceEntry | undefined;
  /** Where the value of another config's key was written. Returns undefined for anything but a key. */
  originOf?(value: unknown): string | undefined;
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
  if (fault) {
    throw new Error(
      withRule('invalid-key', `${origin}: ${quote(String(key))} is not a valid key: ${fault}. Rename it.`),
    );
  }
  return { name: key, key, value, origin };
}

/** An entry whose name may also be a path such as `conf.d/site.conf`, which mounts in a subfolder. */
export function namedEntry(name: string, value: SourceEntry['value'], origin: string): SourceEntry {
  return typeof name === 'string' && name.includes('/')
    ? fileEntry(name, value, origin)
    : keyedEntry(name, value, origin);
}

export function fileEntry(path: string, value: SourceEntry['value'], origin: string): SourceEntry {
  if (keyFault(path) === undefined) return { name: path, key: path, value, origin };
  const fault = itemPathFault(path) ?? (cleanPath(path) === path ? undefined : 'it must not hold "./" or "//"');
  if (fault) {
    throw new Error(
      withRule('invalid-path', `${origin} cannot be mounted as ${quote(path)}: ${fault}. Rename or exclude it.`),
    );
  }
  return { name: path, key: keyForFile(path), value, origin };
}
