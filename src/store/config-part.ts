import { ApiObject, ApiObjectMetadata, JsonPatch } from 'cdk8s';
import { Construct } from 'constructs';
import { stateOf } from './app-state';
import { Clock, Late } from './late-values';
import { errorAt } from './place';
import { secretKeyFor } from './policies';
import { withoutSecrets } from './secret-errors';
import { StoredEntry } from './stored-entry';
import { pinLazyValues, resolvedValue, stringsMayBeTokens, withoutDeployTokens } from './tokens';
import { shortHash } from '../data/digest';
import { compact, JsonObject, textAt, valueAt } from '../data/json';
import { REVISION } from '../kubernetes/objects/annotations';
import { ConfigKind, ConfigObject, Entry, readConfigObject } from '../kubernetes/objects/config-object';
import { hashedName, revisionName } from '../kubernetes/objects/hashed-names';
import { Manifest, manifestsIn } from '../kubernetes/objects/manifest';
import { isFromVariable } from '../sources/process-env';
import { quote } from '../text/printable';

/** What all parts of one config have in common. */
export interface ConfigTraits {
  readonly kind: ConfigKind;
  readonly type?: string;
  readonly immutable: boolean;
  readonly hashed: boolean;
  readonly revision?: string;
  /** Why no object is written, if none is. */
  readonly unwritten?: 'existing' | 'keyless';
  readonly keysKnown: boolean;
}

export interface ConfigPartProps {
  readonly traits: ConfigTraits;
  readonly entries: readonly StoredEntry[];
  readonly metadata?: ApiObjectMetadata;
  /** What its name has after that of the config, such as `-1`. Empty unless the config is split. */
  readonly suffix: string;
  /** The part whose metadata this one shares. */
  readonly first?: ConfigPart;
}

/**
 * One ConfigMap or Secret. Its data joins the manifest after cdk8s has rendered the rest, because cdk8s crashes on
 * a key named `constructor`, loses `__proto__`, and would hand the bytes of files to the app's resolvers.
 */
export class ConfigPart extends ApiObject {
  /** `instanceof` will not do: cdk8s makes it true of every `ApiObject`. */
  public static is(object: ApiObject): object is ConfigPart {
    return #patches in object;
  }

  public readonly traits: ConfigTraits;
  public readonly suffix: string;
  /** The config's name as it was given or generated. It may be a lazy value or a token. */
  public readonly declaredName: string;

  readonly #first: ConfigPart;
  readonly #entries: readonly StoredEntry[];
  readonly #mayChange: boolean;
  // A patch may hold a secret value.
  readonly #patches: JsonPatch[] = [];
  #hashedName?: Late<string>;

  constructor(scope: Construct, id: string, { traits, entries, metadata, suffix, first }: ConfigPartProps) {
    // cdk8s can name a file after `metadata.name`, so no two parts may share one.
    const ownName = first && metadata?.name !== undefined ? { name: first.stableLabel + suffix } : {};
    super(scope, id, { apiVersion: 'v1', kind: traits.kind, metadata: { ...metadata, ...ownName } });
    this.traits = traits;
    this.suffix = suffix;
    this.declaredName = first?.declaredName ?? this.name;
    this.#first = first ?? this;
    this.#entries = entries;
    this.#mayChange = entries.some((entry) => entry.mayChange);
    pinLazyValues([metadata, this.metadata.namespace, traits.type]);
    // cdk8s lists objects by `name` in construct-metadata.json.
    if (traits.hashed || suffix) Object.defineProperty(this, 'name', { get: () => this.writtenName });
  }

  /** The config's name, resolved. */
  public get configName(): string {
    return resolvedValue(this.declaredName, this, ['name']);
  }

  /** What stands for the config in the names of volumes and variables, which are needed before anything is resolved. */
  public get stableLabel(): string {
    const name = this.declaredName;
    return typeof name === 'string' && withoutDeployTokens(name) === name ? name : shortHash(this.#first.node.path);
  }

  /** The name in the manifest: that of the config, then the suffix of the part, then any hash. */
  public get writtenName(): string {
    if (!this.traits.hashed) return this.configName + this.suffix;
    return (this.#hashedName ??= new Late(this.node.scope!, 'its hashed name', () => this.nameWithHash())).value;
  }

  public get namespace(): string | undefined {
    return resolvedValue(this.metadata.namespace, this, ['namespace']) || undefined;
  }

  /** Its entries as this synthesis writes them. */
  public get entries(): readonly StoredEntry[] {
    const mayHoldTokens = stringsMayBeTokens(this);
    return mayHoldTokens || this.#mayChange
      ? this.#entries.map((entry) => entry.final(this, mayHoldTokens))
      : this.#entries;
  }

  public get isPatched(): boolean {
    return this.#patches.length > 0;
  }

  public hasPatchFor(key: string): boolean {
    const places = ['data', 'binaryData', 'stringData'].flatMap((field) => [`/${field}`, `/${field}/${key}`]);
    return this.#patches.map(operationOf).some(({ op, path }) => op !== 'test' && (!path || places.includes(path)));
  }

  public addJsonPatch(...patches: JsonPatch[]): void {
    this.#patches.push(...patches);
    stateOf(this, Clock).noteEdit();
  }

  public toJson(): JsonObject {
    const { kind, type, immutable } = this.traits;
    const fields: Partial<Record<StoredEntry['field'], JsonObject>> = {};
    for (const { field, key, written } of this.entries) {
      const map = (fields[field] ??= {});
      // An assignment to `__proto__` would set the prototype, and make no key.
      if (key !== '__proto__') map[key] = written;
      else Object.defineProperty(map, key, { value: written, enumerable: true, writable: true, configurable: true });
    }

    const [name, metadata] = [this.writtenName, this.#first.metadata.toJson()];
    const json = compact({
      apiVersion: 'v1',
      kind,
      metadata: name === metadata.name ? metadata : { ...metadata, name },
      binaryData: fields.binaryData,
      data: fields.data,
      immutable: immutable || undefined,
      type: resolvedValue(type, this, ['type']),
    });
    return this.#patches.reduce<JsonObject>((patched, patch) => this.applyPatch(patched, patch), json);
  }

  /** The object that its manifest holds, and where each key came from. */
  public describe(manifest: Manifest): ConfigObject {
    const own = new Map<string, StoredEntry>();
    for (const entry of this.entries) own.set(entry.key, entry);
    const built = { generated: true, baseName: this.configName };
    if (!this.isPatched) {
      // There is no need to read back what was just written.
      const { data, binaryData, ...header } = manifest.json;
      const object = readConfigObject({ ...manifest, json: header })!;
      // The header alone has no entries, except those that a controller will add.
      const added = [...object.entries].filter(([key]) => !own.has(key));
      return {
        ...object,
        manifest,
        entries: added.length > 0 ? new Map<string, Entry>([...own, ...added]) : own,
        ...built,
      };
    }

    const object = readConfigObject(manifest)!;
    const entries = [...object.entries].map(([key, entry]): [string, Entry] => {
      const stored = own.get(key);
      const isUntouched =
        stored?.field === entry.field && stored.written === valueAt(manifest.json, [entry.field, key]);
      return [key, isUntouched ? stored : { ...entry, origin: stored?.origin }];
    });
    return { ...object, entries: new Map(entries), ...built };
  }

  /** The object as it would be written now. It does not go through synthesis, so no check runs. */
  public current(): ConfigObject {
    return this.traits.unwritten
      ? this.standIn()
      : this.describe(manifestsIn(ConfigPart.prototype.toJson.call(this))[0]);
  }

  /** What is known of it when it is not written: its keys, and in keyless mode the values that are not sealed. */
  private standIn(): ConfigObject {
    const { kind, type, keysKnown, immutable, unwritten } = this.traits;
    const entries = this.entries.map((entry): [string, Entry] => {
      const { key, origin, content, sealed } = entry;
      if (unwritten === 'keyless' && !sealed) return [key, entry];
      const unknownBecause = sealed && isFromVariable(entry) ? 'keyless mode has no value for it' : undefined;
      return [key, { key, origin, field: 'data', unknownBecause, sealedDigest: sealed ? content.digest : undefined }];
    });
    return {
      kind,
      type,
      revision: this.revision,
      keysKnown,
      name: this.writtenName,
      baseName: this.configName,
      namespace: this.namespace,
      immutable,
      entries: new Map(entries),
      presence: 'external',
      generated: true,
    };
  }

  private get revision(): string | undefined {
    return resolvedValue(this.traits.revision, this, ['annotations', REVISION]);
  }

  private nameWithHash(): string {
    const { kind, type } = this.traits;
    const name = this.configName + this.suffix;
    if (this.revision !== undefined) return revisionName(name, this.revision);
    const contents = this.entries.map(({ key, content }) => [key, content] as const);
    return hashedName({ kind, type, contents, name }, kind === 'Secret' ? secretKeyFor(this) : undefined);
  }

  private applyPatch(json: JsonObject, patch: JsonPatch): JsonObject {
    try {
      return JsonPatch.apply(json, patch);
    } catch (cause) {
      const { op, path } = operationOf(patch);
      const action = op ? `the JSON patch ${quote(`${op} ${path}`)}` : 'a JSON patch';
      if (this.kind === 'Secret') throw withoutSecrets(cause, this, action);
      throw errorAt(this, `${action} failed: ${(cause as Error).message.split('\n')[0]}. Correct it.`, { cause });
    }
  }
}

/** cdk8s does not publish what a patch does. If it ever hides that, every patch counts as touching every key. */
function operationOf(patch: JsonPatch): { op?: string; path?: string } {
  return { op: textAt(patch, ['operation', 'op']), path: textAt(patch, ['operation', 'path']) };
}
