import { ApiObject, resolve } from 'cdk8s';
import { at } from './place';
import { ConfigKind } from '../kubernetes/config-object';
import { Content } from '../kubernetes/content';
import { goString } from '../kubernetes/go-json';
import { yamlSafety } from '../kubernetes/yaml-scalars';
import { SourceEntry } from '../sources/entry';
import { scalarText } from '../sources/plain-data';
import { quote } from '../text/printable';

/** A value as it is written into a manifest. */
export interface Encoded {
  readonly field: 'data' | 'binaryData';
  readonly text: string;
}

/** One entry of a config. Its value is `#private`, so that logging a construct shows no secret. */
export class StoredEntry {
  public readonly name: string;
  public readonly key: string;
  public readonly origin: string;
  public readonly executable: boolean;
  public readonly sealed: boolean;
  /** What the app's resolvers get to see. The bytes of a file never are. */
  readonly #resolvable?: string | object;
  #content: Content;
  #encoded?: Encoded;

  constructor(
    private readonly kind: ConfigKind,
    { name, key, origin, value, executable = false, sealed = false }: SourceEntry,
  ) {
    this.name = name;
    this.key = key;
    this.origin = origin;
    this.executable = executable;
    this.sealed = sealed;
    this.#resolvable = Buffer.isBuffer(value) ? undefined : value;
    this.#content = new Content(Buffer.isBuffer(value) || typeof value === 'string' ? value : '');
  }

  /** As of the last `refresh`. Before the first, a lazy value counts as empty. */
  public get content(): Content {
    return this.#content;
  }

  /** Text that cdk8s cannot write exactly travels as base64, like any binary file. */
  public get encoded(): Encoded {
    const { text } = this.#content;
    return (this.#encoded ??=
      this.kind === 'ConfigMap' && text !== undefined && yamlSafety(text) !== 'impossible'
        ? { field: 'data', text }
        : { field: this.kind === 'Secret' ? 'data' : 'binaryData', text: this.#content.base64 });
  }

  /** What it adds to the object as JSON, with the colon and the comma. */
  public get jsonSize(): number {
    return Buffer.byteLength(goString(this.key) + goString(this.encoded.text)) + 2;
  }

  /** Resolves a lazy value or a token anew, and tells whether the content changed. */
  public refresh(owner: ApiObject): boolean {
    if (this.#resolvable === undefined) return false;
    const resolved: unknown = resolve(['data', this.key], this.#resolvable, owner);
    if (resolved === this.#content.text) return false;
    const text = at(owner, () => scalarText(resolved, `the resolved value of key ${quote(this.name)}`));
    if (text === this.#content.text) return false;
    this.#content = new Content(text);
    this.#encoded = undefined;
    return true;
  }
}
