import { FieldPath } from '../data/json';

/** A format of nested data: JSON, YAML or TOML. */
export interface DataFormat {
  /** As the `format` option takes it. In upper case it serves in messages. */
  readonly name: string;
  readonly extensions: readonly string[];
  /** Every document that is not empty. Of a repeated key, the last counts. */
  read(text: string, origin: string): DataDocument[];
  /** Throws a `ParseError` if no app would read a file of this name and text. What some apps accept passes. */
  inspect(text: string, name: string): RepeatedKey[];
  /** The text with its strings and comments emptied, as far as they can be told in a text that may not parse. */
  withoutStrings(text: string): string;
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
