import { basename, extname, resolve } from 'node:path';
import { namedEntry, SourceContext, SourceEntry } from './entry';
import { EnvDialect } from './env/env-file';
import { keyForFile } from './file-key';
import { isKeyless, KEYLESS_ADVICE } from './keyless';
import { dotenvEntries, iniEntries, manifestEntries, nestedEntries } from './sops-formats';
import { parseData } from '../formats/data-file';
import { displayPath, readWholeFile } from '../io/disk';
import { runProgram } from '../io/subprocess';
import { decodeText } from '../io/text-encoding';
import { Shape } from '../text/options';
import { quote } from '../text/printable';

/** The formats of a SOPS file. */
export enum SopsFormat {
  /** `KEY=value` lines. */
  DOTENV = 'dotenv',

  /** A YAML map. */
  YAML = 'yaml',

  /** A JSON object. */
  JSON = 'json',

  /** An INI file. Each key is named after its section and itself. */
  INI = 'ini',

  /** The manifest of one Secret, in YAML or JSON, as Flux and ksops keep them. Its `data` and `stringData` are the keys. */
  SECRET_MANIFEST = 'secret-manifest',

  /** Any file, encrypted as a whole. */
  BINARY = 'binary',
}

/** Options for `Source.sops`. */
export interface SopsOptions {
  /**
   * The format that the file was encrypted in.
   *
   * @default - by extension, as sops decides: `.env`, `.yaml`, `.yml`, `.json`, `.ini`, or else binary
   */
  readonly format?: SopsFormat;

  /**
   * Store the whole decrypted file under this key.
   *
   * @default - one key for each value; for a binary file, its own name
   */
  readonly key?: string;

  /**
   * What joins nested names in YAML, JSON and INI.
   *
   * @default '_'
   */
  readonly separator?: string;

  /**
   * Read a decrypted dotenv file in this dialect, for one that was written with quotes or `export`.
   *
   * @default - as sops reads it: the value is everything after the first `=`, and `\n` is a line break
   */
  readonly dialect?: EnvDialect;

  /**
   * Do not decrypt: check the key names, and leave the Secret out of the output.
   *
   * @default - true if `CDK8S_PODCONFIG_KEYLESS` is `1` or `true`
   */
  readonly keyless?: boolean;

  /**
   * The program to run.
   *
   * @default 'sops'
   */
  readonly program?: string;

  /**
   * How long sops may run.
   *
   * @default 60
   */
  readonly timeoutSeconds?: number;
}

export const SOPS_OPTIONS: Shape<SopsOptions> = {
  format: 'any',
  key: 'any',
  separator: 'text',
  dialect: 'any',
  keyless: 'flag',
  program: 'text',
  timeoutSeconds: 'any',
};

const FORMATS_BY_EXTENSION: Record<string, SopsFormat> = {
  '.env': SopsFormat.DOTENV,
  '.yaml': SopsFormat.YAML,
  '.yml': SopsFormat.YAML,
  '.json': SopsFormat.JSON,
  '.ini': SopsFormat.INI,
};
const TAMPERED = 'It was edited or merged without sops: restore it from git, and make the change with "sops edit".';
const ADVICE_BY_EXIT_CODE: Record<number, string> = {
  25: `A value cannot be decrypted. ${TAMPERED}`,
  51: `The MAC does not match the file's content. ${TAMPERED}`,
  52: `The file has no MAC. ${TAMPERED}`,
  128: `No key that decrypts the file is available. Provide one (SOPS_AGE_KEY_FILE, a PGP key or KMS credentials). ${KEYLESS_ADVICE}`,
};

export function readSops(path: string, options: SopsOptions, context: SourceContext): SourceEntry[] {
  const encrypted = readWholeFile(path);
  const origin = displayPath(path);
  if (!context.secret) {
    throw new Error(`${origin} is encrypted, and a ConfigMap would show it to all. Use a SecretConfig.`);
  }
  const { format = formatOf(path, encrypted) } = options;
  if (!Object.values(SopsFormat).includes(format)) {
    throw new Error(`${origin}: ${quote(String(format))} is not a format. Use a member of SopsFormat.`);
  }

  const sealed = isKeyless(options.keyless);
  if (sealed && !/^\s*(sops_mac=|"?sops"?\s*:|\[sops\])|[,{]\s*"sops"\s*:/m.test(encrypted.toString())) {
    throw new Error(
      `${origin} has no SOPS metadata, so it is not encrypted. Encrypt it with "sops encrypt", or use another source.`,
    );
  }
  const stored =
    format !== SopsFormat.SECRET_MANIFEST ? format : isJsonText(encrypted) ? SopsFormat.JSON : SopsFormat.YAML;
  // sops quotes the values of an INI file in ways of its own, so they are asked for as JSON.
  const wanted = stored === SopsFormat.INI && options.key === undefined ? SopsFormat.JSON : stored;
  const bytes = sealed ? encrypted : decrypt(path, stored, wanted, options);

  let entries: SourceEntry[];
  if (options.key !== undefined) {
    entries = [namedEntry(options.key, bytes, origin)];
  } else if (format === SopsFormat.BINARY) {
    entries = [{ name: basename(path), key: keyForFile(basename(path)), value: bytes, origin }];
  } else if (format === SopsFormat.DOTENV) {
    entries = dotenvEntries(decodeText(bytes, origin), origin, options, context);
  } else if (format === SopsFormat.INI) {
    entries = iniEntries(decodeText(bytes, origin), origin, sealed, options);
  } else {
    const data = parseData(decodeText(bytes, origin), origin, stored === SopsFormat.JSON ? 'json' : 'yaml');
    entries =
      format === SopsFormat.SECRET_MANIFEST
        ? manifestEntries(data, sealed, context)
        : nestedEntries(data, options, context);
  }
  if (entries.length === 0) throw new Error(`${origin} holds no values. Add them with "sops edit".`);
  return sealed ? entries.map((entry) => ({ ...entry, sealed })) : entries;
}

function formatOf(path: string, encrypted: Buffer): SopsFormat {
  // The prefix gives a file named just ".env" an extension too.
  const format = FORMATS_BY_EXTENSION[extname(`_${basename(path)}`)] ?? SopsFormat.BINARY;
  // An INI file that was encrypted as a whole is stored as JSON.
  return format === SopsFormat.INI && isJsonText(encrypted) ? SopsFormat.BINARY : format;
}

function isJsonText(bytes: Buffer): boolean {
  return /^\s*\{/.test(bytes.toString());
}

function decrypt(
  path: string,
  format: SopsFormat,
  output: SopsFormat,
  { program = 'sops', timeoutSeconds }: SopsOptions,
): Buffer {
  return runProgram({
    // An absolute path cannot be taken for a flag.
    argv: [program, '--decrypt', '--input-type', format, '--output-type', output, resolve(path)],
    timeoutSeconds,
    place: displayPath(path),
    adviceIfMissing: `Install sops and put it on PATH, or name it in "program". ${KEYLESS_ADVICE}`,
    adviceFor: (code) =>
      ADVICE_BY_EXIT_CODE[code] ??
      `Check that the file is encrypted as ${format}, and run "sops --decrypt" on it to read the message.`,
  });
}
