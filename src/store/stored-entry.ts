import { ApiObject } from 'cdk8s';
import { IConstruct } from 'constructs';
import { Late } from './late-values';
import { errorAt, PlacedError } from './place';
import { KeyValue, mayHoldPlaceholder } from './placeholders';
import { Settlement } from './settlement';
import { withoutDeployTokens } from './tokens';
import { Content } from '../data/content';
import { goString } from '../data/go-json';
import { ConfigKind, Entry, Trace } from '../kubernetes/objects/config-object';
import { yamlSafety } from '../kubernetes/values/yaml-scalars';
import { exactContent, SourceEntry, SourceWarning } from '../sources/entry';
import { quote } from '../text/printable';

/** The config that an entry belongs to. */
export interface EntryHolder {
  readonly owner: IConstruct;
  readonly kind: ConfigKind;
  readonly immutable: boolean;
  /** Whether its app is a `ConfigApp`. */
  readonly isExact: boolean;
  /** Whether its app had a resolver that may replace a plain string, when the config was made. */
  readonly mayHoldTokens: boolean;
}

interface Making {
  readonly source: SourceEntry;
  readonly settlement?: Settlement;
  final?: Late<StoredEntry>;
}

/**
 * One entry of a config, with one value that never changes. An entry that depends on a lazy value, a token or another
 * key gives a new entry in each synthesis. The value is `#private`, so that logging a construct shows no secret.
 */
export class StoredEntry implements Entry, KeyValue {
  /** The entry as far as it is known while the app is being built. */
  public static of(holder: EntryHolder, source: SourceEntry): StoredEntry {
    const { value } = source;
    const content =
      exactContent(value) ?? (typeof value === 'string' && !mayHoldPlaceholder(value) && new Content(value));
    if (content) return new StoredEntry(holder, source, content);

    const settlement = new Settlement(holder, source);
    let text = '';
    try {
      text = settlement.textOf(value);
    } catch (error) {
      // A mistake shows now, at the user's own line, unless a value that is not there yet could be its cause.
      if (!settlement.isProvisional || error instanceof PlacedError) throw error;
    }
    return new StoredEntry(holder, source, new Content(text), settlement);
  }

  public readonly name: string;
  public readonly key: string;
  public readonly origin: string;
  public readonly executable: boolean;
  /** Whether keyless mode left it unknown, or it is built from such a key. */
  public readonly sealed: boolean;
  /** What checksums and checks see. It differs from what is written only in the numbers of aws-cdk's tokens. */
  public readonly content: Content;
  public readonly field: 'data' | 'binaryData';

  readonly #holder: EntryHolder;
  readonly #written: Content;
  /** The bytes of a file are final, and never reach a resolver. */
  readonly #isFile: boolean;
  /** How its value was made. Most entries are a plain text or a file, and keep no such record. */
  #making?: Making;

  private constructor(holder: EntryHolder, source: SourceEntry, content: Content, settlement?: Settlement) {
    this.name = source.name;
    this.key = source.key;
    this.executable = source.executable ?? false;
    this.sealed = Boolean(source.sealed || settlement?.sealed);
    this.#holder = holder;
    this.origin = source.origin;
    this.#written = content;
    this.#isFile = source.value instanceof Content || Buffer.isBuffer(source.value);
    if (settlement || source.trace || source.builtFrom) this.#making = { source, settlement };

    const { text } = content;
    const stable = this.#isFile ? text : withoutDeployTokens(text!);
    this.content = stable === text ? content : new Content(stable!);
    // A key of an immutable object cannot move to another field, so its files stay where a plain App puts them.
    const isAnyTextFine = holder.isExact && !(holder.immutable && this.#isFile);
    // Text that cdk8s cannot write exactly travels as base64, like any binary file.
    const fitsData =
      holder.kind === 'Secret' || (text !== undefined && (isAnyTextFine || yamlSafety(text) !== 'impossible'));
    this.field = fitsData ? 'data' : 'binaryData';
  }

  public get trace(): Trace | undefined {
    return this.#making?.source.trace;
  }

  /** The names of its config's other keys that its `${NAME}`s asked for. */
  public get builtFrom(): Iterable<string> {
    return this.#making?.source.builtFrom?.keys() ?? [];
  }

  /** Undefined if the bytes are not UTF-8. */
  public get text(): string | undefined {
    return this.#written.text;
  }

  /** The text, or the base64, that goes into the manifest. */
  public get written(): string {
    return this.#holder.kind === 'ConfigMap' && this.field === 'data' ? this.#written.text! : this.#written.base64;
  }

  /** What it adds to the object as JSON, with the colon and the comma. */
  public get jsonSize(): number {
    return Buffer.byteLength(goString(this.key) + goString(this.written)) + 2;
  }

  public get holdsDeployToken(): boolean {
    return this.content !== this.#written;
  }

  /** Whether it needs a lazy value or a token that has not been resolved yet. It may be empty until then. */
  public get isProvisional(): boolean {
    return this.#making?.settlement?.isProvisional ?? (this.#holder.mayHoldTokens && !this.#isFile);
  }

  /** Whether it depends on a lazy value or on another config. */
  public get mayChange(): boolean {
    const settlement = this.#making?.settlement;
    return settlement !== undefined && (settlement.isProvisional || settlement.usedKeys);
  }

  /** What making its value turned up. */
  public get warnings(): readonly SourceWarning[] | undefined {
    return this.#making?.settlement?.warnings;
  }

  /** The entry as this synthesis writes it. */
  public final(part: ApiObject, mayHoldTokens: boolean): StoredEntry {
    if (!(mayHoldTokens || this.mayChange) || this.#isFile) return this;
    const { name, key, origin } = this;
    const making = (this.#making ??= { source: { name, key, origin, value: this.text! } });
    making.final ??= new Late(this.#holder.owner, `key ${quote(name)}`, () => this.settle(making.source, part));
    return making.final.value;
  }

  private settle(source: SourceEntry, part: ApiObject): StoredEntry {
    const { owner } = this.#holder;
    const settlement = new Settlement(this.#holder, source, part);
    let text;
    try {
      text = settlement.textOf(source.value);
    } catch (cause) {
      // The cause is kept, because its stack leads into the user's own lazy value or resolver.
      throw cause instanceof PlacedError
        ? cause
        : errorAt(owner, (cause as Error)?.message ?? String(cause), { cause });
    }
    if (settlement.sealed && !this.sealed) {
      throw errorAt(
        owner,
        `key ${quote(this.name)} gets a key that is unknown in keyless mode through a lazy value, which that mode cannot follow. Use the key directly.`,
      );
    }
    return new StoredEntry(this.#holder, source, new Content(text), settlement);
  }
}
