import { ApiObject, ApiObjectMetadata, JsonPatch } from 'cdk8s';
import { Construct } from 'constructs';
import { errorAt } from './place';
import { secretKeyFor } from './policies';
import { StoredEntry } from './stored-entry';
import { stringsMayBeTokens } from './tokens';
import { Problem } from '../checks/problem';
import { ConfigKind, ConfigObject, Entry, readConfigObject } from '../kubernetes/config-object';
import { hashedName, revisionName } from '../kubernetes/hashed-names';
import { compact, JsonObject } from '../kubernetes/json';
import { Manifest } from '../kubernetes/manifest';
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
  public entries: readonly StoredEntry[];
  public readonly problems: readonly Problem[];
  /** Its name before any hash. */
  public readonly stem: string;
  public readonly latePatches: JsonPatch[] = [];
  private readonly first: ConfigPart;
  #hashed?: { readonly name: string; readonly key?: string };
  #promisedName?: string;

  constructor(scope: Construct, id: string, { traits, entries, metadata, label, first, problems }: ConfigPartProps) {
    super(scope, id, { apiVersion: 'v1', kind: traits.kind, metadata });
    this.traits = traits;
    this.entries = entries;
    this.problems = problems;
    this.first = first ?? this;
    this.stem = label === '' ? this.first.name : `${this.first.name}-${label}`;
  }

  /** Worked out on demand: a lazy value or the policy that holds the checksum key may come later. */
  public get finalName(): string {
    const { kind, type, hashed, revision } = this.traits;
    if (!hashed) return this.stem;
    if (revision !== undefined) return revisionName(this.stem, revision);

    this.refresh();
    const key = kind === 'Secret' ? secretKeyFor(this) : undefined;
    if (!this.#hashed || this.#hashed.key !== key) {
      const contents = this.entries.map((entry) => [entry.key, entry.content] as const);
      this.#hashed = { key, name: hashedName({ kind, type, contents, name: this.stem }, key) };
    }
    return this.#hashed.name;
  }

  /** The name, for code that will keep a copy of it. Synthesis stops if it changes afterwards. */
  public promiseName(): string {
    const name = this.finalName;
    this.#promisedName ??= name;
    return name;
  }

  public addJsonPatch(...patches: JsonPatch[]): void {
    this.latePatches.push(...patches);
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
      return held.length > 0 ? Object.fromEntries(held.map(({ key, written }) => [key, written])) : undefined;
    };
    const metadata: JsonObject = this.first.metadata.toJson();
    const json = compact({
      apiVersion: 'v1',
      kind,
      metadata: name === this.first.name ? metadata : { ...metadata, name },
      binaryData: fieldOf('binaryData'),
      data: fieldOf('data'),
      immutable: immutable || undefined,
      type,
    });
    return this.latePatches.length > 0 ? JsonPatch.apply(json, ...this.latePatches) : json;
  }

  /** Whether its data needs no help to pass through cdk8s's writer. */
  public get isYamlSafe(): boolean {
    return this.latePatches.length === 0 && this.entries.every((entry) => entry.isYamlSafe);
  }

  /** The object that its manifest holds, and where each key came from. */
  public describe(manifest: Manifest): ConfigObject {
    const own = new Map<string, Entry>(this.entries.map((entry) => [entry.key, entry]));
    if (this.latePatches.length === 0) {
      // There is no need to read back what was just written.
      const { data, binaryData, ...header } = manifest.json;
      return { ...readConfigObject({ ...manifest, json: header })!, manifest, entries: own, generated: true };
    }
    const object = readConfigObject(manifest)!;
    const entries = new Map(
      [...object.entries].map(([key, entry]) => [key, { ...entry, origin: own.get(key)?.origin }]),
    );
    return { ...object, entries, generated: true };
  }

  /** What is known of it when it is not written: its keys, and never a value. */
  public standIn(): ConfigObject {
    const { kind, type, revision, keysKnown, immutable } = this.traits;
    const entries = this.entries.map(({ key, origin, content }): [string, Entry] => [
      key,
      { key, origin, field: 'data', sealedDigest: this.traits.unwritten === 'keyless' ? content.digest : undefined },
    ]);
    return {
      kind,
      type,
      revision,
      keysKnown,
      name: this.finalName,
      namespace: this.metadata.namespace,
      immutable,
      entries: new Map(entries),
      presence: 'external',
      generated: true,
    };
  }

  private refresh(): void {
    const tokens = stringsMayBeTokens(this);
    const entries = this.entries.map((entry) => entry.resolved(this, tokens));
    if (entries.every((entry, index) => entry === this.entries[index])) return;
    this.entries = entries;
    this.#hashed = undefined;
  }
}
