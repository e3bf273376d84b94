import { CommandOptions, readCommand } from './command';
import { DirectoryOptions, readDirectory } from './directory';
import { Reader, SourceContext, SourceEntry } from './entry';
import { EnvFileOptions, readEnvFile } from './env/env-file';
import { FileOptions, readFile } from './file';
import { FlattenOptions, readFlattened } from './flatten';
import { literalEntries } from './literals';
import { FromEnvOptions, processEnvEntries } from './process-env';
import { readSops, SopsOptions } from './sops';
import { structuredEntry, StructuredOptions } from './structured';

/**
 * Where the entries of a `Config` or `SecretConfig` come from.
 *
 * A source is read when the config is constructed. Relative paths start at the working directory.
 */
export class Source {
  /** Every file in a folder and its subfolders. It mounts as the same tree. */
  public static directory(path: string, options: DirectoryOptions = {}): Source {
    return new Source((context) => readDirectory(path, options, context));
  }

  /** One file, byte for byte. */
  public static file(path: string, options: FileOptions = {}): Source {
    return new Source(() => [readFile(path, options)]);
  }

  /** One key for each assignment in an env file. */
  public static envFile(path: string, options: EnvFileOptions = {}): Source {
    return new Source((context) => readEnvFile(path, options, context));
  }

  /** Keys and values from code: strings, numbers, booleans, `Lazy` values and resolver tokens. */
  public static literals(values: { [key: string]: unknown }): Source {
    return new Source(() => literalEntries(values));
  }

  /** Data written as one JSON file. */
  public static json(key: string, data: unknown, options: StructuredOptions = {}): Source {
    return new Source(() => [structuredEntry('json', key, data, options)]);
  }

  /** Data written as one YAML file. */
  public static yaml(key: string, data: unknown, options: StructuredOptions = {}): Source {
    return new Source(() => [structuredEntry('yaml', key, data, options)]);
  }

  /** Data written as one TOML file. */
  public static toml(key: string, data: unknown, options: StructuredOptions = {}): Source {
    return new Source(() => [structuredEntry('toml', key, data, options)]);
  }

  /** Data written as one Java properties file, with nested names such as `server.hosts[0]`. */
  public static properties(key: string, data: unknown, options: StructuredOptions = {}): Source {
    return new Source(() => [structuredEntry('properties', key, data, options)]);
  }

  /**
   * One key for each value in nested data: `{ smtp: { host } }` gives `SMTP_HOST`.
   *
   * @param dataOrPath an object, or the path of a JSON or YAML file
   */
  public static flatten(dataOrPath: unknown, options: FlattenOptions = {}): Source {
    return new Source((context) => readFlattened(dataOrPath, options, context));
  }

  /** Variables of the process that synthesizes, such as a CI job's secrets. A missing or empty one is an error. */
  public static fromEnv(names: string[], options: FromEnvOptions = {}): Source {
    return new Source(() => processEnvEntries(names, options));
  }

  /** The output of a program, run without a shell. */
  public static command(argv: string[], options: CommandOptions): Source {
    return new Source((context) => readCommand(argv, options ?? {}, context));
  }

  /** A file encrypted with SOPS, decrypted by the `sops` program. For a `SecretConfig` only. */
  public static sops(path: string, options: SopsOptions = {}): Source {
    return new Source((context) => readSops(path, options, context));
  }

  /** In `overrides`: takes out keys that an earlier layer set. */
  public static remove(...keys: string[]): Source {
    return new Source((context) => {
      keys.flat().forEach((key) => context.remove(key));
      return [];
    });
  }

  /** @internal */
  public static _of(read: Reader): Source {
    return new Source(read);
  }

  // Values live in a closure, where logging a source cannot show them.
  private constructor(private readonly read: Reader) {}

  /** @internal */
  public _read(context: SourceContext): SourceEntry[] {
    return this.read(context);
  }
}
