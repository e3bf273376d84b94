import { lstatSync } from 'node:fs';
import { Assignment } from './assignment';
import { parseComposeEnv } from './compose-dialect';
import { parseDotenv } from './dotenv-dialect';
import { expandValue, Scope, tooLarge } from './expansion';
import { KeySelection } from './key-selection';
import { parseKubectlEnv } from './kubectl-dialect';
import { Expand, expanded, expandedLater, LayerContext } from './late-expansion';
import { displayPath, MAX_SOURCE_BYTES, onDisk, readWholeFile } from '../../io/disk';
import { decodeText } from '../../io/text-encoding';
import { Shape } from '../../text/options';
import { lineOfConflictMarker } from '../../text/placeholder-values';
import { quote } from '../../text/printable';
import { keyedEntry, SourceContext, SourceEntry } from '../entry';
import { isKeyless } from '../keyless';
import { variablesOf } from '../variables';

/** The grammar of an env file. */
export enum EnvDialect {
  /** What the `dotenv` package reads: quotes, multi-line values, `export` and comments. */
  DOTENV = 'dotenv',

  /** What `kubectl create --from-env-file` reads: the value is everything after the first `=`. */
  KUBECTL = 'kubectl',

  /** What Docker Compose reads: also `$NAME`, `$$`, escapes in double quotes, and every `${NAME...}` form. */
  COMPOSE = 'compose',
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
   * Whether `${NAME}` and its other forms expand.
   *
   * @default - true, except in kubectl's dialect
   */
  readonly interpolate?: boolean;

  /**
   * Values for the `${NAME}`s that no earlier entry defines: a map of strings, numbers, booleans and keys, or a whole
   * config. They do not become entries themselves.
   *
   * @default - none; the machine's environment is never read
   */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any
  readonly variables?: any;

  /**
   * Globs of the keys to take, such as `DB_*`.
   *
   * @default - every key
   */
  readonly include?: string[];

  /**
   * Globs of the keys to leave out. They win over `include`.
   *
   * @default - none
   */
  readonly exclude?: string[];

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
  interpolate: 'flag',
  variables: 'map',
  include: 'texts',
  exclude: 'texts',
  encoding: 'text',
  optional: 'flag',
};

export function readEnvFile(path: string, options: EnvFileOptions, context: SourceContext): SourceEntry[] {
  const isMissing = (): boolean =>
    typeof path === 'string' && !onDisk(path, () => lstatSync(path, { throwIfNoEntry: false }));
  if (options.optional && isMissing()) return [];
  if (context.secret && isKeyless(undefined) && isMissing()) {
    throw new Error(
      `${displayPath(path)} does not exist, and keyless mode still needs the names of its keys. Read these secrets with Source.fromEnv or Source.sops, or correct the path.`,
    );
  }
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
  context: LayerContext,
): SourceEntry[] {
  const { final, latest } = context;
  const { dialect = EnvDialect.DOTENV, interpolate: expands = dialect !== EnvDialect.KUBECTL } = options;
  if (!Object.hasOwn(PARSERS, dialect)) {
    throw new Error(`${origin}: ${quote(String(dialect))} is not a dialect. Use a member of EnvDialect.`);
  }

  const selection = new KeySelection(options, origin, context);
  const entries = new Map<string, SourceEntry>();
  const likeCompose = dialect === EnvDialect.COMPOSE;
  const scope: Scope = {
    likeCompose,
    context,
    variables: variablesOf(options.variables),
    entryOf: (name) => entries.get(name) ?? context.earlier(name),
    isRemoved: (name) => Boolean(latest?.has(name)) && !final?.(name) && selection.accepts(name),
  };
  let total = 0;
  for (const assignment of parse(text, origin, dialect)) {
    const { name, value, line, literal, inherited } = assignment;
    const place = `${origin}:${line}`;
    const isTaken = selection.takes(name);
    if (inherited && scope.variables.get(name) === undefined) {
      // The line is not named, because it may be a piece of a secret.
      const message = `${place}: this line has no "=", so Compose would take its value from the machine, and here it is left out. Pass it in "variables".`;
      if (isTaken) context.warn('skipped-input', message, { isNote: true });
      continue;
    }
    if (isTaken) reportDoubts(assignment, place, entries.get(name), dialect === EnvDialect.DOTENV && expands, scope);

    const entry = keyedEntry(name, inherited ? (scope.variables.get(name) as object) : value, place);
    const expandWith = (entryOf: Scope['entryOf']): SourceEntry => {
      const subject = `${place}: the value of ${name}`;
      const expansion = expandValue(value, subject, { ...scope, entryOf }, !isTaken);
      if (typeof expansion.value === 'string' && (total += expansion.value.length) > MAX_SOURCE_BYTES) {
        throw tooLarge(subject);
      }
      return { ...entry, ...expansion };
    };
    if (!expands || literal || !value.includes(likeCompose ? '$' : '${')) {
      entries.set(name, entry);
    } else if (!final || !latest) {
      entries.set(name, expandWith(scope.entryOf));
    } else {
      const previous = entries.get(name) ?? (isTaken ? context.earlier(name) : latest.get(name));
      const expand: Expand = (chain) => {
        const result = expandWith((other) => {
          // In its own value a name means what it was before, as in `PATH=${PATH}:/opt`.
          // The config never gets a name that this file leaves out, so the last layer to define it decides.
          const found = other === name ? previous : selection.accepts(other) ? final(other) : latest.get(other);
          return found && expanded(found, chain);
        });
        if (isTaken) selection.guardLeftOutKeys(result);
        return result;
      };
      entries.set(name, expandedLater(entry, expand));
    }
  }
  entries.forEach((entry, name) => latest?.set(name, entry));
  return selection.choose(entries);
}

const PARSERS = { dotenv: parseDotenv, kubectl: parseKubectlEnv, compose: parseComposeEnv };

function parse(text: string, origin: string, dialect: EnvDialect): Assignment[] {
  try {
    return PARSERS[dialect](text, origin);
  } catch (error) {
    const line = lineOfConflictMarker(text);
    if (line === undefined) throw error;
    throw new Error(`${origin}:${line}: this line is one of git's conflict markers. Finish the merge.`);
  }
}

function reportDoubts(
  assignment: Assignment,
  place: string,
  previous: SourceEntry | undefined,
  expands: boolean,
  scope: Scope,
): void {
  const { name, value, literal, keptHash, doubleQuoted } = assignment;
  const { context } = scope;
  if (keptHash) {
    context.warn(
      'ambiguous-value',
      `${place}: the "#" stays in the value of ${name}, where some tools start a comment. Quote the value, or put a space before a comment.`,
    );
  }
  if (previous) {
    context.warn(
      'repeated-key',
      `${place}: key "${name}" is repeated from ${previous.origin}, and the last value wins. Remove one of them.`,
    );
  }

  const differs = (what: string, elsewhere: string): void =>
    context.warn(
      'ambiguous-value',
      `${place}: ${what} stays in the value of ${name}, where some tools ${elsewhere}. To keep it, use single quotes. To read it as they do, pass { dialect: EnvDialect.COMPOSE }.`,
      { isNote: true },
    );
  if (doubleQuoted && value.includes('\\"')) differs('the backslash before a quote', 'drop it');
  if (!expands || literal || !value.includes('$')) return;
  const isDefined = (other: string): boolean =>
    scope.entryOf(other) !== undefined || scope.variables.names.includes(other);
  const used = [...value.matchAll(/\$(\w+)/g)].find(([, other]) => isDefined(other))?.[0];
  if (value.includes('$$')) differs('"$$"', 'read one dollar sign');
  else if (used) differs(context.secret ? 'a $NAME' : used, 'put in the value of that key');
}
