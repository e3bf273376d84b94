import { ApiObject, resolve } from 'cdk8s';
import { withPlace } from './place';
import { ConfigKind, Entry } from '../kubernetes/config-object';
import { Content } from '../kubernetes/content';
import { goString } from '../kubernetes/go-json';
import { yamlSafety } from '../kubernetes/yaml-scalars';
import { exactContent, SourceEntry } from '../sources/entry';
import { scalarText } from '../sources/plain-data';
import { quote } from '../text/printable';

/** One entry of a config. Its value is `#private`, so that logging a construct shows no secret. */
export class StoredEntry implements Entry {
  public readonly name: string;
  public readonly key: string;
  public readonly origin: string;
  public readonly executable: boolean;
  /** Before it is first resolved, a lazy value counts as empty. */
  public readonly content: Content;
  public readonly field: 'data' | 'binaryData';
  /** Whether cdk8s writes its key and text right without any help. */
  public readonly isYamlSafe: boolean;
  /** The text, or the base64, that goes into the manifest. */
  readonly #written: string;
  /** What the app's resolvers get to see. The bytes of a file never are. */
  readonly #resolvable?: string | object;

  constructor(
    private readonly kind: ConfigKind,
    { name, key, origin, value, executable = false }: SourceEntry,
    resolved?: string,
  ) {
    const finalContent = exactContent(value);
    this.name = name;
    this.key = key;
    this.origin = origin;
    this.executable = executable;
    this.content = finalContent ?? new Content(resolved ?? (typeof value === 'string' ? value : ''));
    this.#resolvable = finalContent ? undefined : value;

    // Text that cdk8s cannot write exactly travels as base64, like any binary file.
    const text = kind === 'ConfigMap' ? this.content.text : undefined;
    const safety = text === undefined ? 'impossible' : yamlSafety(text);
    const isText = safety !== 'impossible';
    this.field = isText || kind === 'Secret' ? 'data' : 'binaryData';
    this.#written = isText ? text! : this.content.base64;
    this.isYamlSafe = (isText ? safety : yamlSafety(this.#written)) === 'safe' && yamlSafety(key) === 'safe';
  }

  public get written(): string {
    return this.#written;
  }

  /** What it adds to the object as JSON, with the colon and the comma. */
  public get jsonSize(): number {
    return Buffer.byteLength(goString(this.key) + goString(this.#written)) + 2;
  }

  /** With its lazy value or token resolved anew. The same entry, hashes and all, if nothing changed. */
  public resolved(owner: ApiObject, stringsMayBeTokens: boolean): StoredEntry {
    const value = this.#resolvable;
    if (value === undefined || (typeof value === 'string' && !stringsMayBeTokens)) return this;
    const result: unknown = resolve(['data', this.key], value, owner);
    const text = withPlace(owner, () => scalarText(result, `the resolved value of key ${quote(this.name)}`));
    return text === this.content.text ? this : new StoredEntry(this.kind, { ...this, value }, text);
  }
}
