import { ApiObjectMetadata } from 'cdk8s';
import { Construct, IConstruct } from 'constructs';
import { isWrittenExactly, stateOf } from './app-state';
import { ConfigPart, ConfigTraits } from './config-part';
import { Clock, Late } from './late-values';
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

/** The configs of one app, by their construct. */
class Stores {
  public readonly byOwner = new Map<IConstruct, ConfigStore>();
}

export function storeOf(construct: IConstruct): ConfigStore | undefined {
  return stateOf(construct, Stores).byOwner.get(construct);
}

/** Every config that was ever made in the app, in the order of their making. */
export function storesOf(app: IConstruct): Iterable<ConfigStore> {
  return stateOf(app, Stores).byOwner.values();
}

/** The inside of a `Config` or `SecretConfig`: its entries, and the objects that hold them. */
export class ConfigStore {
  public readonly traits: ConfigTraits;
  public readonly parts: ConfigPart[] = [];
  /** By name, as far as they are known while the app is being built. */
  public readonly entries = new Map<string, StoredEntry>();
  /** What reading its sources turned up. */
  public readonly problems: readonly Problem[];
  public readonly hasGeneratedName: boolean;

  private partOf?: Map<StoredEntry, ConfigPart>;
  private namesUsedInCode?: Set<string>;
  #checksum?: Late<string>;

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
    for (const entry of entries) this.entries.set(entry.name, StoredEntry.of(holder, entry));
    const all = [...this.entries.values()];
    const traits: ConfigTraits = all.some(({ sealed }) => sealed)
      ? { ...declaredTraits, unwritten: 'keyless' }
      : declaredTraits;
    this.traits = traits;
    this.problems = problems;
    this.hasGeneratedName = metadata?.name === undefined;
    for (const [label, held] of split ? divided(all) : [['', all] as const]) {
      if (!traits.unwritten) this.requireFit(held, split);
      const [first] = this.parts;
      const props = { traits, first, metadata, entries: held, suffix: label && `-${label}` };
      const part = new ConfigPart(owner, first ? `Part${label}` : 'Resource', props);
      // The part was made only so that cdk8s names it. Once it is out of the tree, it can never be written.
      if (traits.unwritten) owner.node.tryRemoveChild(part.node.id);
      this.parts.push(part);
      if (split) held.forEach((entry) => (this.partOf ??= new Map()).set(entry, part));
    }
    stateOf(owner, Stores).byOwner.set(owner, this);
  }

  /** Its name before any hash, and before the suffix of a part. It is resolved, so ask only during synthesis. */
  public get configName(): string {
    return this.parts[0].configName;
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

  /** The checksum of all keys, for the user's code. */
  public handOutChecksum(): string {
    const checksum = (this.#checksum ??= new Late(this.owner, 'its checksum', () => this.checksum()));
    return this.handOut(
      () => checksum.value,
      () => 'its checksum was read,',
    );
  }

  /** The written name of one part, for the user's code. */
  public handOutName(part: ConfigPart): string {
    return this.handOut(
      () => part.writtenName,
      (name) => `its ${this.traits.hashed ? 'hashed ' : ''}name was read as ${quote(name)}`,
    );
  }

  /** The text of one key, for the user's code. */
  public handOutValue(name: string): string {
    const read = (): string => {
      const { part, key } = this.locate(name);
      const entry = this.traits.unwritten === 'existing' ? undefined : this.use(name, true);
      const text = part.hasPatchFor(key) ? part.current().entries.get(key)?.content?.text : entry?.text;
      if (text !== undefined && !entry?.sealed) return text;
      const why = !entry
        ? 'the object is managed elsewhere'
        : entry.sealed
          ? 'keyless mode does not know it'
          : 'it is not UTF-8 text';
      throw errorAt(
        this.owner,
        `the value of key ${quote(name)} is not known at synth: ${why}. Give the pod the key, in env or as a file.`,
      );
    };
    return this.handOut(read, () => `the value of key ${quote(String(name))} was read,`);
  }

  /** An entry whose value the user's code or another config takes, and which is therefore not unused. */
  public use(name: string, isFinal: boolean): StoredEntry | undefined {
    (this.namesUsedInCode ??= new Set()).add(name);
    const entry = this.entries.get(name);
    return isFinal ? entry?.final(this.locate(name).part, stringsMayBeTokens(this.owner)) : entry;
  }

  /** A checksum covers every key, and whatever it is handed to may read any of them. */
  public isUsedInCode(name: string): boolean {
    return this.#checksum !== undefined || Boolean(this.namesUsedInCode?.has(name));
  }

  public locate(name: string, optional = false): KeyLocation {
    const entry = this.entries.get(name);
    if (entry) {
      return { part: this.partOf?.get(entry) ?? this.parts[0], name, key: entry.key, executable: entry.executable };
    }

    if (typeof name !== 'string') throw errorAt(this.owner, `a key must be a string, not ${String(name)}.`);
    if (this.traits.keysKnown && !optional) {
      const message = `${this.description} has no key ${quote(name)}. ${suggestKey(name, this.entries)}`;
      throw errorAt(this.owner, withRule('missing-key', message));
    }
    const fault = this.traits.unwritten === 'existing' && keyFault(name);
    if (fault) {
      throw errorAt(this.owner, withRule('invalid-key', `${quote(name)} is not a valid key: ${fault}. Correct it.`));
    }
    return { part: this.parts[0], name, key: keyForFile(name), executable: false };
  }

  private handOut(read: () => string, describe: (value: string) => string): string {
    return stateOf(this.owner, Clock).handOut(this.owner, read, describe);
  }

  private checksum(): string {
    if (this.traits.unwritten === 'existing' && this.traits.revision === undefined) {
      throw errorAt(
        this.owner,
        `${this.description} is managed elsewhere, so it has no checksum. Give it a "revision".`,
      );
    }
    const object = { kind: this.traits.kind, name: this.configName };
    const rules = checksumRulesFor(this.owner);
    const reads = this.parts.flatMap((part) => readsOfWhole(part.current()));
    return checksumOf(object, reads, rules) ?? hashOfLines(object, [], rules);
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
    const message = `the ${this.traits.kind} ${describeExcess(sizes, MAX_OBJECT_BYTES)} ${fix}`;
    throw errorAt(this.owner, withRule('too-large', message));
  }
}

function divided(entries: readonly StoredEntry[]): (readonly [label: string, entries: StoredEntry[]])[] {
  const parts = splitIntoParts(entries.map((entry) => ({ entry, name: entry.key, size: entry.jsonSize })));
  return [...parts].map(([label, items]) => [label, items.map(({ entry }) => entry)]);
}
