import { ApiObject } from 'cdk8s';
import { IConstruct } from 'constructs';
import { mayHoldPlaceholder } from './key-references';
import { errorAt, PlacedError, withPlace } from './place';
import { Settlement } from './settlement';
import { stringsMayBeTokens, withoutDeployTokens } from './tokens';
import { Content } from '../data/content';
import { goString } from '../data/go-json';
import { ConfigKind, Entry, Trace } from '../kubernetes/objects/config-object';
import { yamlSafety } from '../kubernetes/values/yaml-scalars';
import { exactContent, SourceEntry } from '../sources/entry';
import { scalarText } from '../sources/plain-data';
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

/** One entry of a config. Its value is `#private`, so that logging a construct shows no secret. */
export class StoredEntry implements Entry {
  public readonly name: string;
  public readonly key: string;
  public readonly origin: string;
  public readonly trace?: Trace;
  public readonly executable: boolean;
  /** It is encrypted, or built from a key that is. */
  public sealed: boolean;
  /** It needs a lazy value or a token that has not been resolved yet, and may be empty until then. */
  public isProvisional = false;
  /** What checksums and checks see. */
  public content!: Content;
  public field!: 'data' | 'binaryData';
  /** Whether cdk8s writes its key and text right without any help. */
  public isYamlSafe!: boolean;
  public holdsDeployToken = false;
  #exact!: Content;
  /** The text, or the base64, that goes into the manifest. */
  #written!: string;
  /** What is settled at each synthesis. The bytes of a file are final, and never reach a resolver. */
  readonly #value?: string | object;
  #mayChange = false;
  #isRefreshing = false;

  constructor(
    private readonly holder: EntryHolder,
    { name, key, origin, trace, value, executable = false, sealed = false }: SourceEntry,
  ) {
    this.name = name;
    this.key = key;
    this.origin = origin;
    this.trace = trace;
    this.executable = executable;
    this.sealed = sealed;
    const finalContent = exactContent(value);
    if (finalContent) {
      this.hold(finalContent);
    } else {
      this.#value = value;
      this.holdText(typeof value === 'string' && !mayHoldPlaceholder(value) ? value : this.settleEarly());
      this.isProvisional ||= holder.mayHoldTokens;
    }
  }

  /** Undefined if the bytes are not UTF-8. */
  public get text(): string | undefined {
    return this.#exact.text;
  }

  public get written(): string {
    return this.#written;
  }

  /** What it adds to the object as JSON, with the colon and the comma. */
  public get jsonSize(): number {
    return Buffer.byteLength(goString(this.key) + goString(this.#written)) + 2;
  }

  /** Settles its lazy values, tokens and keys anew. If the text comes out the same, `content` and its hash are kept. */
  public refresh(part: ApiObject, mayHoldTokens = stringsMayBeTokens(part)): void {
    if (this.#value === undefined || !(this.#mayChange || mayHoldTokens)) return;
    const { owner } = this.holder;
    if (this.#isRefreshing) throw errorAt(owner, `key ${quote(this.name)} is built from itself. Break the cycle.`);
    this.#isRefreshing = true;
    try {
      const settlement = new Settlement(this.holder, this, part);
      const text = withPlace(owner, () => this.settleWith(settlement));
      if (settlement.sealed && !this.sealed) {
        throw errorAt(
          owner,
          `key ${quote(this.name)} gets an encrypted key through a lazy value, which keyless mode cannot follow. Use the key directly.`,
        );
      }
      this.isProvisional = false;
      if (text !== this.text) this.holdText(text);
    } finally {
      this.#isRefreshing = false;
    }
  }

  /** Mistakes show at the user's own line, unless a value that is not there yet could be the cause. */
  private settleEarly(): string {
    const settlement = new Settlement(this.holder, this);
    let text = '';
    try {
      text = this.settleWith(settlement);
    } catch (error) {
      if (!settlement.provisional || error instanceof PlacedError) throw error;
    }
    this.isProvisional = settlement.provisional;
    this.sealed ||= settlement.sealed;
    this.#mayChange = settlement.provisional || settlement.usedKeys;
    return text;
  }

  private settleWith({ settle }: Settlement): string {
    return scalarText(settle(this.#value), `the resolved value of key ${quote(this.name)}`);
  }

  private holdText(text: string): void {
    this.hold(new Content(text));
    const stable = withoutDeployTokens(text);
    this.holdsDeployToken = stable !== text;
    if (this.holdsDeployToken) this.content = new Content(stable);
  }

  private hold(content: Content): void {
    this.content = this.#exact = content;
    const { kind, immutable } = this.holder;
    // A key of an immutable object cannot move to another field, so its files stay where a plain App puts them.
    const isExact = this.holder.isExact && !(immutable && this.#value === undefined);
    const safetyOf = isExact ? () => 'safe' : yamlSafety;
    // Text that cdk8s cannot write exactly travels as base64, like any binary file.
    const text = kind === 'ConfigMap' ? content.text : undefined;
    const safety = text === undefined ? 'impossible' : safetyOf(text);
    const isText = safety !== 'impossible';
    this.field = isText || kind === 'Secret' ? 'data' : 'binaryData';
    this.#written = isText ? text! : content.base64;
    this.isYamlSafe = (isText ? safety : safetyOf(this.#written)) === 'safe' && safetyOf(this.key) === 'safe';
  }
}
