import { JsonObject } from '../data/json';
import { stateOf } from '../store/app-state';
import { ConfigStore, KeyLocation } from '../store/config-store';
import { referenceTo } from '../store/key-reference';
import { errorAt } from '../store/place';
import { KeyPlaceholders, REFERENCE, referenceOf } from '../store/placeholders';
import { Shape } from '../text/options';
import { requireMode } from '../wiring/mount-rules';
import { executableMode, FileSelection, MountPlan } from '../wiring/volumes';

/** Options for `key()`. */
export interface KeyOptions {
  /**
   * Whether the container starts without it if the key or the object is missing.
   *
   * @default false
   */
  readonly optional?: boolean;

  /**
   * The file's mode when the key is mounted, such as `0o400`.
   *
   * @default 0o644, or 0o755 for an executable file
   */
  readonly mode?: number;
}

export const KEY_OPTIONS: Shape<KeyOptions> = { optional: 'flag', mode: 'any' };

/**
 * One key of a config: a variable in `env`, a single file in `mounts`, or an argument.
 */
export class ConfigKey {
  /** @internal */
  public static _of(store: ConfigStore, name: string, options: KeyOptions): ConfigKey {
    requireMode(store.owner, options.mode);
    if ('live' in options) {
      throw errorAt(
        store.owner,
        'a single key cannot be live: it is mounted by subPath, which the kubelet never updates. Use files({ live: true }).',
      );
    }
    return new ConfigKey(store, store.locate(name, options.optional), { ...options });
  }

  private constructor(
    private readonly store: ConfigStore,
    private readonly location: KeyLocation,
    private readonly options: KeyOptions,
  ) {
    Object.defineProperty(this, REFERENCE, { value: referenceTo(store, location, Boolean(options.optional)) });
  }

  /**
   * A `$(VAR)` that stands for the value, so that `--port=${settings.key('PORT')}` works in `command`, `args`
   * and `env`, where the variable is added to each container that uses it. In a source it becomes the value itself.
   * Anywhere else it stops synthesis.
   */
  public toString(): string {
    return stateOf(this.store.owner, KeyPlaceholders).textFor(referenceOf(this)!);
  }

  /**
   * Text that stands for the value in percent-encoding, for a URL in a source: a password with `/` or `?` would
   * break the URL otherwise. Kubernetes cannot encode, so in a pod's env it stops synthesis.
   */
  public urlEncoded(): string {
    return stateOf(this.store.owner, KeyPlaceholders).textFor({ ...referenceOf(this)!, urlEncoded: true });
  }

  /** @internal */
  public get _store(): ConfigStore {
    return this.store;
  }

  /** @internal */
  public _valueFrom(name?: string): JsonObject {
    return referenceOf(this)!.valueFrom(name);
  }

  /**
   * The key as one file among others.
   *
   * @internal
   */
  public get _selection(): FileSelection {
    const { location, options } = this;
    return {
      store: this.store,
      files: [{ location, path: location.name, mode: options.mode }],
      whole: false,
      optional: options.optional ?? false,
    };
  }

  /**
   * The volume lists no items, so that keys of one object share it and a new sibling changes nothing.
   *
   * @internal
   */
  public get _plan(): MountPlan {
    const { part, key, executable } = this.location;
    return {
      selections: [{ ...this._selection, part, files: [], whole: true }],
      defaultMode: this.options.mode ?? (executable ? executableMode() : undefined),
      subPath: key,
      live: false,
    };
  }
}
