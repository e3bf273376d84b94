import { ApiObjectMetadata } from 'cdk8s';
import { Construct, IConstruct } from 'constructs';
import { ConfigPart, ConfigTraits } from './config-part';
import { isWrittenExactly } from './exact-apps';
import { errorAt, placeOf } from './place';
import { checksumRulesFor } from './policies';
import { StoredEntry } from './stored-entry';
import { stringsMayBeTokens } from './tokens';
import { Problem } from '../checks/problem';
import { describeObject } from '../kubernetes/objects/config-object';
import { readsOfWhole } from '../kubernetes/resolve/resolver';
import { describeExcess, MAX_OBJECT_BYTES, totalSize } from '../kubernetes/values/limits';
import { keyFault } from '../kubernetes/values/names';
import { checksumOf, hashOfLines } from '../rollout/checksums';
import { SourceEntry } from '../sources/entry';
import { keyForFile } from '../sources/file-key';
import { splitIntoParts } from '../sources/split';
import { quote } from '../text/printable';
import { withRule } from '../text/rule-name';
import { suggestKey } from '../text/suggestion';

export interface ConfigStoreProps {
  readonly traits: ConfigTraits;
  readonly entries: Iterable<SourceEntry>;
  readonly problems: readonly Problem[];
  readonly metadata?: ApiObjectMetadata;
  readonly split: boolean;
}

/** Where an entry is stored: `conf.d/site.conf` is the key `conf.d_site-0dbe6546.conf` of one of the parts. */
export interface KeyLocation {
  readonly part: ConfigPart;
  readonly name: string;
  readonly key: string;
  readonly executable: boolean;
}

const stores = new WeakMap<IConstruct, ConfigStore>();

export function storeOf(construct: IConstruct): ConfigStore | undefined {
  return stores.get(construct);
}

/** The inside of a `Config` or `SecretConfig`: its entries, and the objects that hold them. */
export class ConfigStore {
  public readonly traits: ConfigTraits;
  public readonly parts: ConfigPart[] = [];
  public readonly entries = new Map<string, StoredEntry>();
  public readonly hasGeneratedName: boolean;
  readonly #promises = new Map<string, { readonly value: string; read(): string }>();
  private readonly partOf = new Map<StoredEntry, ConfigPart>();

  constructor(
    public readonly owner: Construct,
    { traits: declaredTraits, entries, problems, metadata, split }: ConfigStoreProps,
  ) {
    const holder = {
      owner,
      kind: declaredTraits.kind,
      immutable: declaredTraits.immutable,
      isExact: isWrittenExactly(owner),
      mayHoldTokens: stringsMayBeTokens(owner),
    };
    for (const entry of entries) this.entries.set(entry.name, new StoredEntry(holder, entry));
    const isSealed = [...this.entries.values()].some((entry) => entry.sealed);
    const traits: ConfigTraits = isSealed ? { ...declaredTraits, unwritten: 'keyless' } : declaredTraits;
    this.traits = traits;
    this.hasGeneratedName = metadata?.name === undefined;

    for (const [label, held] of this.divide(split)) {
      if (!traits.unwritten) this.requireFit(held, split);
      const [first] = this.parts;
      const props = { traits, label, first, metadata, entries: held, problems: first ? [] : problems };
      const part = new ConfigPart(owner, first ? `Part${label}` : 'Resource', props);
      // The part was made only so that cdk8s names it. Once it is out of the tree, it can never be written.
      if (traits.unwritten) owner.node.tryRemoveChild(part.node.id);
      this.parts.push(part);
      if (split) held.forEach((entry) => this.partOf.set(entry, part));
    }
    stores.set(owner, this);
  }

  /** Its name before any hash, and before the label of a part. It is resolved, so ask only during synthesis. */
  public get baseName(): string {
    return this.parts[0].baseName;
  }

  public get stableName(): string {
    return this.parts[0].stableName;
  }

  public get isSplit(): boolean {
    return this.parts.length > 1;
  }

  /** It is resolved, so ask only during synthesis. */
  public get namespace(): string | undefined {
    return this.parts[0].namespace;
  }

  /** As it was given: it may be a lazy value or a token. */
  public get declaredNamespace(): string | undefined {
    return this.parts[0].metadata.namespace;
  }

  /** `ConfigMap "settings"`. */
  public get description(): string {
    const { declaredName } = this.parts[0];
    return describeObject({
      kind: this.traits.kind,
      name: typeof declaredName === 'string' ? declaredName : placeOf(this.owner),
    });
  }

  /** The checksum of all keys, for code that will keep a copy of it. */
  public promiseChecksum(): string {
    return this.promise('its checksum', () => this.checksum());
  }

  public promiseValue(name: string): string {
    return this.promise(`the value of key ${quote(String(name))}`, () => {
      const { part, key } = this.locate(name);
      const entry = this.traits.unwritten ? undefined : this.entries.get(name);
      entry?.refresh(part);
      const text = part.hasPatchFor(key) ? part.current().entries.get(key)?.content?.text : entry?.text;
      if (text !== undefined) return text;
      const why = this.traits.unwritten ? 'the object is managed elsewhere' : 'it is not UTF-8 text';
      throw errorAt(
        this.owner,
        `the value of key ${quote(name)} is not known at synth: ${why}. Give the pod the key, in env or as a file.`,
      );
    });
  }

  /** Stops synthesis if something that code has kept a copy of has changed since. */
  public requirePromisesKept(): void {
    for (const [what, { value, read }] of this.#promises) {
      if (read() === value) continue;
      throw errorAt(
        this.owner,
        `${what} was read, and has changed since. Read it only after the ConfigPolicy, every patch and every lazy value are in place.`,
      );
    }
  }

  public locate(name: string, optional = false): KeyLocation {
    const entry = this.entries.get(name);
    if (entry) {
      return { part: this.partOf.get(entry) ?? this.parts[0], name, key: entry.key, executable: entry.executable };
    }
    if (typeof name !== 'string') throw errorAt(this.owner, `a key must be a string, not ${String(name)}.`);
    if (this.traits.keysKnown && !optional) {
      throw errorAt(
        this.owner,
        withRule('missing-key', `${this.description} has no key ${quote(name)}. ${suggestKey(name, this.entries)}`),
      );
    }
    const fault = this.traits.unwritten === 'existing' && keyFault(name);
    if (fault) {
      throw errorAt(this.owner, withRule('invalid-key', `${quote(name)} is not a valid key: ${fault}. Correct it.`));
    }
    return { part: this.parts[0], name, key: keyForFile(name), executable: false };
  }

  private promise(what: string, read: () => string): string {
    const value = read();
    if (!this.#promises.has(what)) this.#promises.set(what, { value, read });
    return value;
  }

  private checksum(): string {
    if (this.traits.unwritten === 'existing' && this.traits.revision === undefined) {
      throw errorAt(
        this.owner,
        `${this.description} is managed elsewhere, so it has no checksum. Give it a "revision".`,
      );
    }
    const object = { kind: this.traits.kind, name: this.baseName };
    const rules = checksumRulesFor(this.owner);
    return (
      checksumOf(
        object,
        this.parts.flatMap((part) => readsOfWhole(part.current())),
        rules,
      ) ?? hashOfLines(object, [], rules)
    );
  }

  private divide(split: boolean): [label: string, entries: StoredEntry[]][] {
    const entries = [...this.entries.values()];
    if (!split) return [['', entries]];
    const parts = splitIntoParts(entries.map((entry) => ({ entry, name: entry.key, size: entry.jsonSize })));
    return [...parts].map(([label, items]) => [label, items.map(({ entry }) => entry)]);
  }

  private requireFit(entries: readonly StoredEntry[], split: boolean): void {
    const sizes = entries.map(({ name, content }) => ({ name, size: content.size }));
    if (totalSize(sizes) <= MAX_OBJECT_BYTES) return;
    const fix =
      this.traits.kind === 'Secret'
        ? 'Spread it over several SecretConfigs.'
        : split
          ? 'A single file cannot be split: put it in an image or on a volume.'
          : 'Leave some out, or pass { split: true } to spread files of up to 1 MiB over several ConfigMaps.';
    throw errorAt(
      this.owner,
      withRule('too-large', `the ${this.traits.kind} ${describeExcess(sizes, MAX_OBJECT_BYTES)} ${fix}`),
    );
  }
}
