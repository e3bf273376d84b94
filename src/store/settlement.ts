import { ApiObject } from 'cdk8s';
import { IConstruct } from 'constructs';
import { stateOf } from './app-state';
import { requireThisCopy } from './copies';
import { errorAt } from './place';
import { KeyPlaceholders, KeyReference, mayHoldPlaceholder, referenceOf } from './placeholders';
import { withoutSecrets } from './secret-errors';
import { pinLazyValues, resolvedValue, stringsMayBeTokens } from './tokens';
import { ConfigKind } from '../kubernetes/objects/config-object';
import { Recipe, Settle, SourceEntry, SourceWarning } from '../sources/entry';
import { scalarText } from '../sources/plain-data';
import { quote } from '../text/printable';
import { encodeForUrl } from '../text/url';

/**
 * One attempt to work out the text of an entry.
 *
 * While the app is still being built there is no `part`, and no lazy value is asked for its result. An attempt that
 * needed one is then provisional.
 */
export class Settlement {
  public isProvisional = false;
  /** Whether it read another config, which may change before synthesis. */
  public usedKeys = false;
  /** Whether it read a key that keyless mode left unknown. */
  public sealed = false;
  public readonly warnings: SourceWarning[] = [];

  constructor(
    private readonly config: { readonly owner: IConstruct; readonly kind: ConfigKind },
    private readonly entry: Pick<SourceEntry, 'name' | 'key' | 'origin'>,
    private readonly part?: ApiObject,
  ) {}

  public textOf(value: unknown): string {
    return scalarText(this.settle(value), `the resolved value of key ${quote(this.entry.name)}`);
  }

  private readonly settle: Settle = (value) => {
    if (value instanceof Recipe) {
      return value.make(this.settle, (rule, message, options) => this.warnings.push({ rule, message, ...options }));
    }
    const reference = referenceOf(value);
    if (reference) return this.valueOf(reference);
    const resolved = this.resolve(value);
    if (referenceOf(resolved)) return this.settle(resolved);
    if (typeof resolved !== 'string' || !mayHoldPlaceholder(resolved)) return resolved;
    const placeholders = stateOf(this.config.owner, KeyPlaceholders);
    if (placeholders.foreignNamesIn(resolved).length > 0) {
      this.refuse('holds a key of another App, which nothing here replaces. Build that config in this app too.');
    }
    return placeholders.replaceIn(
      resolved,
      (key) =>
        this.valueOf(key) ??
        this.refuse(`is built from ${key.describe()}, which is optional and absent. Give the key a value.`),
    );
  };

  private resolve(value: unknown): unknown {
    const { owner, kind } = this.config;
    const isLazy = typeof value === 'object' && value !== null;
    if (!isLazy && !stringsMayBeTokens(owner)) return value;
    if (!this.part) {
      requireThisCopy(value);
      pinLazyValues(value);
      this.isProvisional = true;
      return isLazy ? '' : value;
    }
    try {
      return resolvedValue(value, this.part, ['data', this.entry.key]);
    } catch (error) {
      throw kind === 'Secret' ? withoutSecrets(error, owner, `resolving key ${quote(this.entry.name)}`) : error;
    }
  }

  private valueOf(key: KeyReference): string | undefined {
    const refuse = (why: string): never => this.refuse(`is built from ${key.describe()}, ${why}`);
    this.usedKeys = true;
    if (key.kind === 'Secret' && this.config.kind !== 'Secret') {
      refuse('which a ConfigMap would show to all. Use a SecretConfig in place of this Config.');
    }
    const value = key.read(this.part !== undefined);
    if (typeof value === 'string') {
      return refuse(
        `whose value is not known at synth, because it is ${value}. Let Kubernetes fill it in at run time: ` +
          "put the key in PodConfig's env, and write $(VAR) in a later variable.",
      );
    }
    if (!value) return undefined;
    this.isProvisional ||= value.isProvisional;
    this.sealed ||= value.sealed;
    // The real value is unknown in keyless mode, so stand in a number made from its digest. A number is valid in
    // every format, and it changes with the ciphertext.
    if (value.sealed) return `1${BigInt(`0x${value.content.digest.slice(0, 12)}`)}`;
    const text = value.text ?? refuse('which is not UTF-8 text. Mount it as a file of its own.');
    return key.urlEncoded ? encodeForUrl(text) : text;
  }

  private refuse(fault: string): never {
    throw errorAt(this.config.owner, `key ${quote(this.entry.name)} (${this.entry.origin}) ${fault}`);
  }
}

/** Whether a value from code is sure to stay as it is. */
export function isSettled(value: unknown, owner: IConstruct): boolean {
  if (typeof value === 'object' && value !== null) return false;
  return !stringsMayBeTokens(owner) && !(typeof value === 'string' && mayHoldPlaceholder(value));
}
