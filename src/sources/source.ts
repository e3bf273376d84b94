import { COMMAND_OPTIONS, CommandOptions, readCommand } from './command';
import { DIRECTORY_OPTIONS, DirectoryOptions, readDirectory } from './directory';
import { Reader, SourceContext, SourceEntry } from './entry';
import { ENV_FILE_OPTIONS, EnvFileOptions, readEnvFile } from './env/env-file';
import { FILE_OPTIONS, FileOptions, readFile } from './file';
import { FLATTEN_OPTIONS, FlattenOptions, readFlattened } from './flatten';
import { literalEntries } from './literals';
import { MERGE_OPTIONS, mergedEntry, MergeOptions } from './merges/merge';
import { DATA_OPTIONS, DataOptions } from './plain-data';
import { FROM_ENV_OPTIONS, FromEnvOptions, processEnvEntries } from './process-env';
import { readSops, SOPS_OPTIONS, SopsOptions } from './sops';
import { STRUCTURED_OPTIONS, structuredEntry, StructuredFormat, StructuredOptions } from './structured';
import { asTemplate, TEMPLATE_OPTIONS, TemplateOptions } from './templates/template';
import { toPath } from '../io/disk';
import { readOptions, Shape } from '../text/options';

/**
 * Where the entries of a `Config` or `SecretConfig` come from.
 *
 * A source is read when the config is constructed. Relative paths start at the working directory, and a `file:` URL
 * serves as a path. A key of another config, alone or in a template string, stands for its value.
 */
export class Source {
  /** Every file in a folder and its subfolders. It mounts as the same tree. */
  public static directory(path: string, options: DirectoryOptions = {}): Source {
    return sourceWithOptions('Source.directory', options, DIRECTORY_OPTIONS, (checked, context) =>
      readDirectory(toPath(path), checked, context),
    );
  }

  /** One file, byte for byte. */
  public static file(path: string, options: FileOptions = {}): Source {
    return sourceWithOptions('Source.file', options, FILE_OPTIONS, (checked) => [readFile(path, checked)]);
  }

  /**
   * One file, with `${NAME}`, `${NAME:-default}` and `${NAME:?message}` filled in. Every other byte stays.
   *
   * An encoder goes last, as in `${PASSWORD|json}`: `json`, `escape`, `indent`, `xml`, `properties`, `shell`, `url` or
   * `base64`.
   *
   * @throws for an unknown name, or if a value would break a JSON, YAML, TOML, XML or properties file
   */
  public static template(path: string, options: TemplateOptions = {}): Source {
    return sourceWithOptions('Source.template', options, TEMPLATE_OPTIONS, (checked, context) => [
      asTemplate(readFile(path, checked), checked, context),
    ]);
  }

  /** One key for each assignment in an env file. */
  public static envFile(path: string, options: EnvFileOptions = {}): Source {
    return sourceWithOptions('Source.envFile', options, ENV_FILE_OPTIONS, (checked, context) =>
      readEnvFile(toPath(path), checked, context),
    );
  }

  /** Keys and values from code: strings, numbers, booleans, keys, `Lazy` values and resolver tokens. */
  public static literals(values: { [key: string]: unknown }, options: DataOptions = {}): Source {
    return sourceWithOptions('Source.literals', options, DATA_OPTIONS, (checked, context) =>
      literalEntries(values, context, 'Source.literals', checked),
    );
  }

  /** Data written as one JSON file. */
  public static json(key: string, data: unknown, options: StructuredOptions = {}): Source {
    return structuredSource('json', key, data, options);
  }

  /** Data written as one YAML file. */
  public static yaml(key: string, data: unknown, options: StructuredOptions = {}): Source {
    return structuredSource('yaml', key, data, options);
  }

  /** Data written as one TOML file. */
  public static toml(key: string, data: unknown, options: StructuredOptions = {}): Source {
    return structuredSource('toml', key, data, options);
  }

  /** Data written as one Java properties file, with nested names such as `server.hosts[0]`. */
  public static properties(key: string, data: unknown, options: StructuredOptions = {}): Source {
    return structuredSource('properties', key, data, options);
  }

  /**
   * One key for each value in nested data: `{ smtp: { host } }` gives `SMTP_HOST`.
   *
   * @param dataOrPath an object, or the path of a JSON or YAML file
   */
  public static flatten(dataOrPath: unknown, options: FlattenOptions = {}): Source {
    return sourceWithOptions('Source.flatten', options, FLATTEN_OPTIONS, (checked, context) =>
      readFlattened(dataOrPath, checked, context),
    );
  }

  /**
   * Variables of the process that synthesizes, such as a CI job's secrets. A missing or empty one is an error, except
   * in keyless mode.
   */
  public static fromEnv(names: string[], options: FromEnvOptions = {}): Source {
    return sourceWithOptions('Source.fromEnv', options, FROM_ENV_OPTIONS, (checked) =>
      processEnvEntries(names, checked),
    );
  }

  /** The output of a program, run without a shell. */
  public static command(argv: string[], options: CommandOptions): Source {
    return sourceWithOptions('Source.command', options, COMMAND_OPTIONS, (checked, context) =>
      readCommand(argv, checked, context),
    );
  }

  /** A file encrypted with SOPS, decrypted by the `sops` program. For a `SecretConfig` only. */
  public static sops(path: string, options: SopsOptions = {}): Source {
    return sourceWithOptions('Source.sops', options, SOPS_OPTIONS, (checked, context) =>
      readSops(toPath(path), checked, context),
    );
  }

  /**
   * In `overrides`: changes some fields of a JSON, YAML or TOML file that an earlier layer has. As RFC 7386 says, maps
   * merge, lists are replaced, and `null` removes a field.
   *
   * @param key the file's name in the config
   * @param patchOrPath an object, or the path of a JSON, YAML or TOML file
   */
  public static merge(key: string, patchOrPath: unknown, options: MergeOptions | DataOptions = {}): Source {
    // `DataOptions` is the type that 0.1.0 took, which jsii's compatibility check requires by name.
    return sourceWithOptions<MergeOptions>('Source.merge', options, MERGE_OPTIONS, (checked, context) => [
      mergedEntry(key, patchOrPath, checked, context),
    ]);
  }

  /** In `overrides`: takes out keys that an earlier layer set. */
  public static remove(...keys: string[]): Source {
    return new Source((context) => {
      keys.flat().forEach((key) => context.take(key, 'Source.remove'));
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

/** A source whose options are checked before `read` gets them. */
export function sourceWithOptions<T>(
  name: string,
  options: T,
  shape: Shape<T>,
  read: (options: T, context: SourceContext) => SourceEntry[],
): Source {
  return Source._of((context) =>
    read(
      readOptions(options, shape, name, (message) => context.warn('unknown-option', message)),
      context,
    ),
  );
}

function structuredSource(format: StructuredFormat, key: string, data: unknown, options: StructuredOptions): Source {
  return sourceWithOptions(`Source.${format}`, options, STRUCTURED_OPTIONS, (checked, context) => [
    structuredEntry(format, key, data, checked, context),
  ]);
}
