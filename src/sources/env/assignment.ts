/** One `KEY=value` of an env file, in any dialect. */
export interface Assignment {
  readonly name: string;
  readonly value: string;
  readonly line: number;
  /** Written in single quotes, where `${NAME}` does not expand. */
  readonly literal?: boolean;
  /** It holds a `#` that other tools take for the start of a comment. */
  readonly keptHash?: boolean;
  /** Written in double quotes, where some tools turn `\"` into `"`. */
  readonly doubleQuoted?: boolean;
  /** A name with no `=`, which takes its value from outside the file. */
  readonly inherited?: boolean;
}
