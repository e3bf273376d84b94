import { compact, JsonObject } from '../data/json';
import { ConfigStore } from '../store/config-store';
import { errorAt } from '../store/place';
import { Shape } from '../text/options';

/** Options for `variables()`. */
export interface VariablesOptions {
  /**
   * Put before every key.
   *
   * @default - none
   */
  readonly prefix?: string;

  /**
   * Whether the container starts without them if the object is missing.
   *
   * @default false
   */
  readonly optional?: boolean;
}

export const VARIABLES_OPTIONS: Shape<VariablesOptions> = { prefix: 'any', optional: 'flag' };

/**
 * Every key of a config as a variable, for `envFrom`.
 */
export class ConfigVariables {
  /** @internal */
  public static _of(store: ConfigStore, options: VariablesOptions): ConfigVariables {
    if (options.prefix !== undefined && typeof options.prefix !== 'string') {
      throw errorAt(store.owner, 'a prefix must be a string.');
    }
    return new ConfigVariables(store, { ...options });
  }

  private constructor(
    private readonly store: ConfigStore,
    private readonly options: VariablesOptions,
  ) {}

  /** @internal */
  public get _store(): ConfigStore {
    return this.store;
  }

  /** @internal */
  public _envFrom(): JsonObject[] {
    const { prefix, optional } = this.options;
    const field = this.store.traits.kind === 'Secret' ? 'secretRef' : 'configMapRef';
    return this.store.parts.map((part) =>
      compact({
        [field]: compact({ name: part.writtenName, optional: optional || undefined }),
        prefix: prefix || undefined,
      }),
    );
  }
}
