import { ApiObjectMetadataDefinition } from 'cdk8s';
import type { IResource } from 'cdk8s-plus-28';
import { Construct, IConstruct } from 'constructs';
import { checkedOptions, checkedScope } from './arguments';
import { ConfigFiles, FILES_OPTIONS, FilesOptions } from './config-files';
import { ConfigKey, KEY_OPTIONS, KeyOptions } from './config-key';
import { CommonConfigProps, toStoreProps } from './config-props';
import { ConfigVariables, VARIABLES_OPTIONS, VariablesOptions } from './config-variables';
import { grantRead } from './read-access';
import { ConfigKind } from '../kubernetes/objects/config-object';
import { ConfigStore } from '../store/config-store';
import { withPlace } from '../store/place';
import { Synthesis } from '../synthesis/synthesis';
import { compileGlob } from '../text/glob';
import { compareText } from '../text/order';
import { quote, quoteSome } from '../text/printable';
import { withRule } from '../text/rule-name';
import { volumeFor, volumeName } from '../wiring/volumes';

/**
 * What `Config` and `SecretConfig` share. Content is read in the constructor and fixed from then on.
 */
export abstract class ConfigBase extends Construct implements IResource {
  public readonly apiVersion: string = 'v1';
  public readonly apiGroup: string = '';
  public readonly kind: string;
  public readonly resourceType: string;
  private readonly store: ConfigStore;
  private volume?: object;

  /**
   * For `Config` and `SecretConfig` only.
   *
   * @param scope The chart, or a construct in it.
   * @param id A name that is unique in the scope.
   * @param kind `ConfigMap` or `Secret`.
   * @param props The sources, and the object's metadata.
   */
  protected constructor(scope: Construct, id: string, kind: string, props: CommonConfigProps) {
    super(checkedScope(scope, id, kind === 'Secret' ? 'SecretConfig' : 'Config'), id);
    this.kind = kind;
    this.resourceType = `${kind.toLowerCase()}s`;
    this.store = withPlace(this, () => new ConfigStore(this, toStoreProps(this, kind as ConfigKind, props)));
    Synthesis.of(this).addConfig(this.store);
  }

  /** The object's name, with its hash if it has one. For a config in several parts, the stem of their names. */
  public get name(): string {
    const [part] = this.store.parts;
    return this.store.isSplit || !part.traits.hashed ? part.declaredName : this.store.handOutName(part);
  }

  public get resourceName(): string | undefined {
    return this.name;
  }

  /** The object's metadata, for adding labels and annotations. */
  public get metadata(): ApiObjectMetadataDefinition {
    return this.store.parts[0].metadata;
  }

  /**
   * A checksum of all keys, for the `podAnnotations` of a Helm chart or the pod metadata of an operator.
   * For a Secret it is keyed, or its revision, as any other checksum is.
   *
   * @throws if the object is managed elsewhere and has no revision
   */
  public get checksum(): string {
    return this.store.handOutChecksum();
  }

  /** The names that `key()` and `items` take: paths for the files of a folder. */
  public get keys(): string[] {
    return [...this.store.entries.keys()];
  }

  /** One key. It throws, with a suggestion, if the config has no such key. */
  public key(name: string, options: KeyOptions = {}): ConfigKey {
    return ConfigKey._of(this.store, name, checkedOptions(this, options, KEY_OPTIONS, 'key()'));
  }

  /**
   * Some of the keys, each under its own name, to spread into `env`. The pod then reads only those, and restarts only
   * for those.
   *
   * @param patterns names or globs, such as `['DB_*', 'QUEUE']`
   * @throws if a pattern matches no key
   */
  public pick(patterns: string[]): { [name: string]: ConfigKey } {
    const names = withPlace(this, () => namesMatching(this.store, patterns));
    return Object.fromEntries(names.map((name) => [name, this.key(name)]));
  }

  /** The config as files, for `mounts`. */
  public files(options: FilesOptions = {}): ConfigFiles {
    return ConfigFiles._of(this.store, checkedOptions(this, options, FILES_OPTIONS, 'files()'));
  }

  /** Every key as a variable, for `envFrom`. */
  public variables(options: VariablesOptions = {}): ConfigVariables {
    return ConfigVariables._of(this.store, checkedOptions(this, options, VARIABLES_OPTIONS, 'variables()'));
  }

  /** Short for `variables({ prefix })`. */
  public withPrefix(prefix: string): ConfigVariables {
    return this.variables({ prefix });
  }

  /**
   * Lets an app get and watch this one object through the API.
   *
   * @param grantee a ServiceAccount, or a cdk8s-plus workload that has one
   */
  public grantRead(grantee: IConstruct): void {
    grantRead(this.store, this.resourceType, grantee);
  }

  /**
   * Makes it an `IStorage`, for `container.mount(path, config)`.
   * The result is untyped because each cdk8s-plus version accepts only its own `Volume` class.
   */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any
  public asVolume(): any {
    if (!this.volume) {
      // No factory of `Volume` can express a projected volume, so this offers what a pod uses of one.
      const plan = this.files()._plan;
      this.volume = {
        name: volumeName(plan),
        node: this.node,
        asVolume: () => this.volume,
        _toKube: () => volumeFor(plan),
      };
    }
    return this.volume;
  }

  /** @internal */
  public get _store(): ConfigStore {
    return this.store;
  }
}

/** In the order of the config's keys, so that reordering the patterns leaves the pod spec as it is. */
function namesMatching(store: ConfigStore, patterns: readonly string[]): string[] {
  if (
    !Array.isArray(patterns) ||
    patterns.some((pattern) => typeof pattern !== 'string' || /^(?:!(?!\()|$)/.test(pattern))
  ) {
    throw new Error("pick() takes a list of names or globs, none of them empty or negated, such as ['DB_*', 'QUEUE'].");
  }
  const names = patterns.flatMap((pattern) => {
    if (!/[*?[{(]/.test(pattern)) return store.locate(pattern).name;
    const isMatch = compileGlob(pattern);
    const matches = [...store.entries.keys()].filter((name) => isMatch(name));
    if (matches.length > 0) return matches;
    const fix = store.traits.keysKnown
      ? `Its keys are ${quoteSome([...store.entries.keys()]) || 'none'}.`
      : 'Its keys are not known: list them in "keys", or pick each by its name.';
    throw new Error(
      withRule('missing-key', `the pattern ${quote(pattern)} matches no key of ${store.description}. ${fix}`),
    );
  });
  return [...new Set(names)].sort(compareText);
}
