import { lstatSync } from 'node:fs';
import { parseDotenv } from './dotenv-dialect';
import { interpolate, Interpolation } from './interpolation';
import { parseKubectlEnv } from './kubectl-dialect';
import { displayPath, MAX_SOURCE_BYTES, onDisk, readWholeFile } from '../../io/disk';
import { decodeText } from '../../io/text-encoding';
import { valueAt } from '../../kubernetes/json';
import { Shape } from '../../text/options';
import { quote } from '../../text/printable';
import { exactContent, keyedEntry, SourceContext, SourceEntry } from '../entry';

/** The grammar of an env file. */
export enum EnvDialect {
  /** What the `dotenv` package reads: quotes, multi-line values, `export` and comments. */
  DOTENV = 'dotenv',

  /** What `kubectl create --from-env-file` reads: the value is everything after the first `=`. */
  KUBECTL = 'kubectl',
}

/** Options for `Source.envFile`. */
export interface EnvFileOptions {
  /**
   * The grammar of the file.
   *
   * @default EnvDialect.DOTENV
   */
  readonly dialect?: EnvDialect;

  /**
   * Whether `${NAME}` and `${NAME:-default}` expand.
   *
   * @default - true for the dotenv dialect, false for kubectl's
   */
  readonly interpolate?: boolean;

  /**
   * Values for the `${NAME}`s that no earlier entry defines. They do not become entries themselves.
   *
   * @default - none; the machine's environment is never read
   */
  readonly variables?: { [name: string]: string };

  /**
   * The encoding of a file without a byte-order mark, such as `windows-1252`.
   *
   * @default 'utf-8'
   */
  readonly encoding?: string;

  /**
   * Whether the file may be missing.
   *
   * @default false
   */
  readonly optional?: boolean;
}

export const ENV_FILE_OPTIONS: Shape<EnvFileOptions> = {
  dialect: 'any',
  interpolate: 'any',
  variables: 'map',
  encoding: 'text',
  optional: 'any',
};

export function readEnvFile(path: string, options: EnvFileOptions, context: SourceContext): SourceEntry[] {
  if (options.optional && typeof path === 'string' && !onDisk(path, () => lstatSync(path, { throwIfNoEntry: false })))
    return [];
  const bytes = readWholeFile(path);
  const origin = displayPath(path);
  const text = decodeText(bytes, origin, { encoding: options.encoding, hasOption: true });
  if (/^sops_mac=ENC\[/m.test(text)) throw new Error(`${origin} is encrypted with SOPS. Read it with Source.sops.`);
  return envEntries(text, origin, options, context);
}

export function envEntries(
  text: string,
  origin: string,
  options: EnvFileOptions,
  context: SourceContext,
): SourceEntry[] {
  const { dialect = EnvDialect.DOTENV, interpolate: expands = dialect === EnvDialect.DOTENV } = options;
  if (!Object.values(EnvDialect).includes(dialect)) {
    throw new Error(
      `${origin}: ${quote(String(dialect))} is not a dialect. Use EnvDialect.DOTENV or EnvDialect.KUBECTL.`,
    );
  }
  const parse = dialect === EnvDialect.KUBECTL ? parseKubectlEnv : parseDotenv;

  const entries = new Map<string, SourceEntry>();
  let total = 0;
  for (const { name, value, line, literal, keptHash } of parse(text, origin)) {
    const place = `${origin}:${line}`;
    if (keptHash) {
      context.warn(
        'ambiguous-value',
        `${place}: the "#" stays in the value of ${name}, where other tools start a comment. Quote the value, or put a space before a comment.`,
      );
    }
    const previous = entries.get(name);
    if (previous) {
      context.warn(
        'repeated-key',
        `${place}: key "${name}" is repeated from ${previous.origin}, and the last value wins. Remove one of them.`,
      );
    }

    let expanded = value;
    if (expands && !literal && value.includes('${')) {
      const rules = interpolationAt(`${place}: the value of ${name}`, entries, options, context);
      expanded = interpolate(value, rules);
      if ((total += expanded.length) > MAX_SOURCE_BYTES) throw rules.tooLarge();
    }
    entries.set(name, keyedEntry(name, expanded, place));
  }
  return [...entries.values()];
}

function interpolationAt(
  subject: string,
  entries: ReadonlyMap<string, SourceEntry>,
  { variables }: EnvFileOptions,
  context: SourceContext,
): Interpolation {
  const keepLiteral = 'To keep it literal, put the value in single quotes or pass { interpolate: false }.';
  // What looks like a reference in a secret may be a piece of a password.
  const shown = (name: string): string => (context.secret ? 'a ${...}' : `\${${name}}`);
  return {
    lookUp(name) {
      const entry = entries.get(name) ?? context.earlier(name);
      if (entry === undefined) return valueAt(variables, [name])?.toString();
      const text = typeof entry.value === 'string' ? entry.value : exactContent(entry.value)?.text;
      if (text !== undefined) return text;
      throw new Error(
        `${subject} refers to ${entry.origin}, which is binary or lazy. Build the whole value in code instead.`,
      );
    },
    unresolved: (name) =>
      new Error(
        name === undefined
          ? `${subject} holds a \${...} that is neither \${NAME} nor \${NAME:-default}. ${keepLiteral}`
          : `${subject} holds ${shown(name)} that no earlier entry defines. Define it, or pass it in "variables". ${keepLiteral}`,
      ),
    tooLarge: () =>
      new Error(`${subject} expands past the limit of 1 MiB. Look for references that repeat each other. [too-large]`),
  };
}
