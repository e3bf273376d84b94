import { FieldPath, JsonObject } from '../data/json';

/** What a template needs to know of a file format. */
export interface Format {
  /** As the `format` option takes it. In upper case it serves in messages. */
  readonly name: string;
  readonly extensions: readonly string[];
  readonly guard?: Guard;
  /** A value as it is written inside a string that this quote has opened. */
  escape(text: string, quote: '"' | "'"): string;
}

/** How to tell whether the app reads the values of a template as they were given. */
export interface Guard {
  /** The encoder that makes any value safe in this format. */
  readonly encoder: 'json' | 'xml' | 'properties';
  /** Characters that some readers refuse or change, unless they are escaped. */
  readonly fragile?: RegExp;
  /** A value that may be written in this format on purpose, or that loses only the white space around it. */
  readonly deliberate: RegExp;
  /** The texts in a file, in lists and maps. `onBare` is told those without quotes, which may be read as another type. */
  read(text: string, origin: string, onBare?: (text: string) => void): unknown;
  /** What a text without quotes may be read as, such as `number`. Returns undefined if it stays text. */
  typeOf?(bare: string): string | undefined;
}

/** A format of nested data: JSON, YAML or TOML. */
export interface DataFormat extends Format {
  /** If a merge writes keys anew: a key in quotes, which would lose them if a number stood in for its placeholder. */
  readonly quotedKey?: RegExp;
  /** Every document that is not empty. Of a repeated key, the last counts. */
  read(text: string, origin: string): DataDocument[];
  /** Throws a `ParseError` if no app would read a file of this name and text. What some apps accept passes. */
  inspect(text: string, name: string): RepeatedKey[];
  /** The text with its strings and comments emptied, as far as they can be told in a text that may not parse. */
  withoutStrings(text: string): string;
  /** Every document that is not empty, for a merge. An empty file has one, whose value is undefined. */
  open(text: string, origin: string, role: 'base' | 'patch'): EditableDocument[];
  /** What a patch's value is, such as `null`, if this format cannot hold it. */
  cannotHold(value: unknown): string | undefined;
  /** A patch from code or from another format, as this format must spell it. */
  adopt(patch: unknown): unknown;
}

export interface EditableDocument extends Pick<DataDocument, 'lineAt'> {
  /** In the form that `spelt.ts` describes. */
  readonly value: unknown;
  /** Whether a field is null only because nothing follows its key. */
  isBlank?(path: FieldPath): boolean;
  /** The whole text, with a patch applied here. Returns undefined unless it reads back exactly as it should. */
  patched(patch: JsonObject): string | undefined;
}

/** One document as the app reads it, and where each part of it is written. */
export interface DataDocument {
  /** Plain JSON. A date is its text, and YAML is read as version 1.2. */
  readonly value: unknown;
  /** The line of a field, or of its nearest ancestor that exists. */
  lineAt(path: FieldPath): number;
  /** Whether the app may read something else at this path: at a tag, a placeholder, or YAML 1.1's `no` and `0644`. */
  isOpen(path: FieldPath): boolean;
}

export interface RepeatedKey {
  readonly key: string;
  readonly line: number;
  readonly firstLine: number;
}

/** Text that does not parse. The error never quotes it. */
export class ParseError extends Error {
  constructor(
    origin: string,
    public readonly line: number,
    format: string,
    public readonly reason: string,
  ) {
    super(`${origin}:${line}: this is not valid ${format}: ${reason}.`);
  }
}

export function repeatedKeyError(origin: string, { line, firstLine }: RepeatedKey): Error {
  return new Error(`${origin}:${line}: the key of line ${firstLine} is repeated here. Remove one of them.`);
}

export const MAX_DEPTH = 200;

export function tooDeep(place: string): Error {
  return new Error(`${place}: the nesting is deeper than the limit of ${MAX_DEPTH} levels. Flatten it.`);
}
