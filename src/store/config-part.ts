import { ApiObject, ApiObjectMetadata, JsonPatch } from 'cdk8s';
import { Construct } from 'constructs';
import { errorAt } from './place';
import { secretKeyFor } from './policies';
import { withoutSecrets } from './secret-errors';
import { StoredEntry } from './stored-entry';
import { resolvedValue, stringsMayBeTokens, withoutDeployTokens } from './tokens';
import { Problem } from '../checks/problem';
import { shortHash } from '../data/digest';
import { compact, JsonObject, textAt, valueAt } from '../data/json';
import { REVISION } from '../kubernetes/objects/annotations';
import { ConfigKind, ConfigObject, Entry, readConfigObject } from '../kubernetes/objects/config-object';
import { hashedName, revisionName } from '../kubernetes/objects/hashed-names';
import { Manifest, manifestsIn } from '../kubernetes/objects/manifest';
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
  /** Tells it from the other parts of a split config. Empty if there are none. */
  readonly label: string;
  /** The part whose metadata this one shares. */
  readonly first?: ConfigPart;
  readonly problems: readonly Problem[];
}

/**
 * One ConfigMap or Secret. Its data joins the manifest after cdk8s has rendered the rest, because cdk8s crashes on
 * a key named `constructor`, loses `__proto__`, and would hand the bytes of files to the app's resolvers.
 */
export class ConfigPart extends ApiObject {
  /** `instanceof` will not do: cdk8s makes it true of every `ApiObject`. */
  public static is(object: ApiObject): object is ConfigPart {
    return #hashed in object;
  }

  public readonly traits: ConfigTraits;
  public readonly entries: readonly StoredEntry[];
  public readonly problems: readonly Problem[];
  /** The config's name as it was given or generated. It may be a lazy value or a token. */
  public readonly declaredName: string;
  private readonly first: ConfigPart;
  private readonly suffix: string;
  // A patch may hold a secret value.
  readonly #patches: JsonPatch[] = [];
  #hashed?: { readonly name: string; readonly inputs: readonly unknown[] };
  #promisedName?: string;

  constructor(scope: Construct, id: string, { traits, entries, metadata, label, first, problems }: ConfigPartProps) {
    const suffix = label === '' ? '' : `-${label}`;
    // cdk8s can name a file after `metadata.name`, so no two parts may share one.
    const ownName = first && metadata?.name !== undefined ? { name: first.stableName + suffix } : {};
    super(scope, id, { apiVersion: 'v1', kind: traits.kind, metadata: { ...metadata, ...ownName } });
    this.traits = traits;
    this.entries = entries;
    this.problems = problems;
    this.first = first ?? this;
    this.suffix = suffix;
    this.declaredName = first?.declaredName ?? this.name;
    // cdk8s lists objects by `name` in construct-metadata.json.
    if (traits.hashed || suffix) Object.defineProperty(this, 'name', { get: () => this.finalName });
  }

  /** The config's name, resolved. */
  public get baseName(): string {
    return resolvedValue(this.declaredName, this, ['name']);
  }

  /** This part's name before any hash. */
  public get stem(): string {
    return this.baseName + this.suffix;
  }

  /** What stands for the config in the names of volumes and variables, which are needed before anything is resolved. */
  public get stableName(): string {
    const name = this.declaredName;
    return typeof name === 'string' && withoutDeployTokens(name) === name ? name : shortHash(this.first.node.path);
  }

  public get stableStem(): string {
    return this.stableName + this.suffix;
  }

  public get namespace(): string | undefined {
    return resolvedValue(this.metadata.namespace, this, ['namespace']) || undefined;
  }

  /** Worked out on demand: a lazy value or the policy that holds the checksum key may come later. */
  public get finalName(): string {
    const { kind, type, hashed } = this.traits;
    const { stem } = this;
    if (!hashed) return stem;
    if (this.revision !== undefined) return revisionName(stem, this.revision);

    this.refresh();
    const key = kind === 'Secret' ? secretKeyFor(this) : undefined;
    const inputs = [stem, key, ...this.entries.map(({ content }) => content)];
    if (!this.#hashed?.inputs.every((input, index) => input === inputs[index])) {
      const contents = this.entries.map((entry) => [entry.key, entry.content] as const);
      this.#hashed = { inputs, name: hashedName({ kind, type, contents, name: stem }, key) };
    }
    return this.#hashed.name;
  }

  public get isPatched(): boolean {
    return this.#patches.length > 0;
  }

  public hasPatchFor(key: string): boolean {
    const places = ['data', 'binaryData', 'stringData'].flatMap((field) => [`/${field}`, `/${field}/${key}`]);
    return this.#patches.map(operationOf).some(({ op, path }) => op !== 'test' && (!path || places.includes(path)));
  }

  /** The name, for code that will keep a copy of it. Synthesis stops if it changes afterwards. */
  public promiseName(): string {
    const name = this.finalName;
    this.#promisedName ??= name;
    return name;
  }

  public addJsonPatch(...patches: JsonPatch[]): void {
    this.#patches.push(...patches);
  }

  public toJson(): JsonObject {
    this.refresh();
    const name = this.finalName;
    if (this.#promisedName !== undefined && this.#promisedName !== name) {
      throw errorAt(
        this,
        `its hashed name was read as ${quote(this.#promisedName)} and has changed since. Read the name only after the ConfigPolicy and every lazy value are in place, or wire it with PodConfig.`,
      );
    }

    const { kind, type, immutable } = this.traits;
    const fieldOf = (field: string): JsonObject | undefined => {
      const held = this.entries.filter((entry) => entry.field === field);
      if (held.length === 0) return undefined;
      // Without a prototype, `__proto__` is a key like any other, and V8 makes no hidden class for each new key.
      const map: JsonObject = Object.create(null);
      for (const { key, written } of held) map[key] = written;
      return Object.setPrototypeOf(map, Object.prototype);
    };
    const metadata: JsonObject = this.first.metadata.toJson();
    const json = compact({
      apiVersion: 'v1',
      kind,
      metadata: name === metadata.name ? metadata : { ...metadata, name },
      binaryData: fieldOf('binaryData'),
      data: fieldOf('data'),
      immutable: immutable || undefined,
      type: resolvedValue(type, this, ['type']),
    });
    return this.#patches.reduce<JsonObject>((patched, patch) => this.applyPatch(patched, patch), json);
  }

  /** Whether its data needs no help to pass through cdk8s's writer. */
  public get isYamlSafe(): boolean {
    return !this.isPatched && this.entries.every((entry) => entry.isYamlSafe);
  }

  /** The object that its manifest holds, and where each key came from. */
  public describe(manifest: Manifest): ConfigObject {
    const own = new Map<string, StoredEntry>();
    for (const entry of this.entries) own.set(entry.key, entry);
    const built = { generated: true, baseName: this.baseName };
    if (!this.isPatched) {
      // There is no need to read back what was just written.
      const { data, binaryData, ...header } = manifest.json;
      const object = readConfigObject({ ...manifest, json: header })!;
      // The header alone has no entries, except those that a controller will add.
      const added = [...object.entries].filter(([key]) => !own.has(key));
      return { ...object, manifest, entries: added.length > 0 ? new Map([...own, ...added]) : own, ...built };
    }
    const object = readConfigObject(manifest)!;
    const entries = new Map(
      [...object.entries].map(([key, entry]): [string, Entry] => {
        const stored = own.get(key);
        const isUntouched = stored?.written === valueAt(manifest.json, [entry.field, key]);
        return [
          key,
          stored && isUntouched && stored.field === entry.field ? stored : { ...entry, origin: stored?.origin },
        ];
      }),
    );
    return { ...object, entries, ...built };
  }

  /** The object as it would be written now. It does not go through synthesis, so no check runs. */
  public current(): ConfigObject {
    return this.traits.unwritten
      ? this.standIn()
      : this.describe(manifestsIn(ConfigPart.prototype.toJson.call(this))[0]);
  }

  /** What is known of it when it is not written: its keys, and never a value. */
  public standIn(): ConfigObject {
    const { kind, type, keysKnown, immutable } = this.traits;
    this.refresh();
    const entries = this.entries.map(({ key, origin, content }): [string, Entry] => [
      key,
      { key, origin, field: 'data', sealedDigest: this.traits.unwritten === 'keyless' ? content.digest : undefined },
    ]);
    return {
      kind,
      type,
      revision: this.revision,
      keysKnown,
      name: this.finalName,
      baseName: this.baseName,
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

  private refresh(): void {
    const mayHoldTokens = stringsMayBeTokens(this);
    this.entries.forEach((entry) => entry.refresh(this, mayHoldTokens));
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
