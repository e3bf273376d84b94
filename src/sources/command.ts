import { namedEntry, SourceContext, SourceEntry } from './entry';
import { envEntries } from './env/env-file';
import { flattenedEntries, KeyCase } from './flatten';
import { valueAt } from '../data/json';
import { parseData } from '../formats/data-file';
import { runProgram } from '../io/subprocess';
import { decodeText } from '../io/text-encoding';
import { Shape } from '../text/options';
import { printable, quote } from '../text/printable';

/** How a program's output turns into several keys. */
export enum CommandFormat {
  /** An env file in the dotenv dialect, without `${NAME}` expansion. */
  ENV = 'env',

  /** A JSON object. Nested names are joined with `_`. */
  JSON = 'json',
}

/** Options for `Source.command`. Give either `key` or `format`. */
export interface CommandOptions {
  /**
   * Store the whole output under this key.
   *
   * @default - `format` applies
   */
  readonly key?: string;

  /**
   * Read several keys from the output.
   *
   * @default - `key` applies
   */
  readonly format?: CommandFormat;

  /**
   * With `key`: drop the white space around the output, such as its final newline.
   *
   * @default false
   */
  readonly trim?: boolean;

  /**
   * With JSON: the dotted path of the object to read, such as `data.data` for Vault.
   *
   * @default - the whole output
   */
  readonly jsonPath?: string;

  /**
   * How long the program may run.
   *
   * @default 60
   */
  readonly timeoutSeconds?: number;
}

export const COMMAND_OPTIONS: Shape<CommandOptions> = {
  key: 'any',
  format: 'any',
  trim: 'flag',
  jsonPath: 'text',
  timeoutSeconds: 'any',
};

export function readCommand(argv: readonly string[], options: CommandOptions, context: SourceContext): SourceEntry[] {
  const { key, format, trim, jsonPath, timeoutSeconds } = options;
  if (!Array.isArray(argv) || !argv[0]) {
    throw new Error(
      "Source.command takes a program and its arguments as a list, such as ['vault', 'kv', 'get', 'db'].",
    );
  }
  if (key === undefined ? !Object.values(CommandFormat).includes(format!) : format !== undefined) {
    throw new Error(
      'Source.command needs either "key", for one value, or "format" (CommandFormat.ENV or JSON), for several.',
    );
  }

  const output = runProgram({
    argv,
    timeoutSeconds,
    place: 'Source.command',
    adviceIfMissing: 'Install it or put it on PATH. There is no shell: give each argument as an item of its own.',
    adviceFor: () => 'Its messages may hold secrets and are not shown: run it yourself to read them.',
  });
  const origin = `the output of ${printable(argv[0])}`;
  const nothing = new Error(`Source.command: ${origin} is empty. Check what it is asked for.`);
  if (output.toString().trim() === '') throw nothing;
  if (key !== undefined) {
    return [namedEntry(key, trim ? Buffer.from(decodeText(output, origin).trim()) : output, origin)];
  }

  const text = decodeText(output, origin);
  const entries =
    format === CommandFormat.ENV
      ? envEntries(text, origin, { interpolate: false }, context)
      : jsonEntries(text, origin, jsonPath, context);
  if (entries.length === 0) throw nothing;
  return entries;
}

function jsonEntries(
  text: string,
  origin: string,
  jsonPath: string | undefined,
  context: SourceContext,
): SourceEntry[] {
  const data = parseData(text, origin, 'json');
  const root = jsonPath?.split('.') ?? [];
  const value = valueAt(data.value, root);
  if (value === undefined) {
    throw new Error(`Source.command: ${origin} has nothing at ${quote(jsonPath!)}. Correct "jsonPath".`);
  }
  const originOf: typeof data.originOf = (path) => data.originOf([...root, ...path]);
  return flattenedEntries({ value, originOf }, { keyCase: KeyCase.PRESERVE }, context);
}
