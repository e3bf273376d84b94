import { ApiObject, resolve } from 'cdk8s';
import { IConstruct } from 'constructs';
import {
  describeReference,
  KeyPlaceholders,
  KeyReference,
  mayHoldPlaceholder,
  referencesOfKeys,
} from './key-references';
import { errorAt } from './place';
import { withoutSecrets } from './secret-errors';
import { stringsMayBeTokens } from './tokens';
import { ConfigKind } from '../kubernetes/objects/config-object';
import { Recipe, Settle, SourceEntry } from '../sources/entry';
import { quote } from '../text/printable';
import { encodeForUrl } from '../text/url';

/**
 * One attempt to work out the text of an entry.
 *
 * While the app is still being built there is no `part`, and nothing lazy is asked for its value: the attempt is then
 * `provisional` if it needed any.
 */
export class Settlement {
  public provisional = false;
  /** It read another config, which may change before synthesis. */
  public usedKeys = false;
  /** It read a key that keyless mode left encrypted. */
  public sealed = false;

  constructor(
    private readonly config: { readonly owner: IConstruct; readonly kind: ConfigKind },
    private readonly entry: Pick<SourceEntry, 'name' | 'key' | 'origin'>,
    private readonly part?: ApiObject,
  ) {}

  public readonly settle: Settle = (value) => {
    if (value instanceof Recipe) return value.make(this.settle);
    const reference = referencesOfKeys.get(value as object);
    if (reference) return this.valueOf(reference);

    const resolved = this.resolve(value);
    if (referencesOfKeys.has(resolved as object)) return this.settle(resolved);
    if (typeof resolved !== 'string' || !mayHoldPlaceholder(resolved)) return resolved;
    const placeholders = KeyPlaceholders.of(this.config.owner);
    if (placeholders.holdsKeyOfAnotherApp(resolved)) {
      throw errorAt(
        this.config.owner,
        `key ${quote(this.entry.name)} (${this.entry.origin}) holds a key of another App, which nothing here replaces. Build that config in this app too.`,
      );
    }
    return placeholders.replaceIn(
      resolved,
      (key) => this.valueOf(key) ?? this.refuse(key, 'which is optional and absent. Give the key a value.'),
    );
  };

  private resolve(value: unknown): unknown {
    const { owner, kind } = this.config;
    const isLazy = typeof value === 'object' && value !== null;
    if (!isLazy && !stringsMayBeTokens(owner)) return value;
    if (!this.part) {
      this.provisional = true;
      return isLazy ? '' : value;
    }
    try {
      return resolve(['data', this.entry.key], value, this.part);
    } catch (error) {
      throw kind === 'Secret' ? withoutSecrets(error, owner, `resolving key ${quote(this.entry.name)}`) : error;
    }
  }

  private valueOf(reference: KeyReference): string | undefined {
    const { store, location, urlEncoded } = reference;
    this.usedKeys = true;
    if (store.traits.kind === 'Secret' && this.config.kind !== 'Secret') {
      this.refuse(reference, 'which a ConfigMap would show to all. Use a SecretConfig in place of this Config.');
    }
    if (store.traits.unwritten === 'existing' || location.part.hasPatchFor(location.key)) {
      this.refuse(
        reference,
        `whose value is not known at synth, because it is ${location.part.isPatched ? 'patched' : 'managed elsewhere'}. Let Kubernetes fill it in at run time: ` +
          "put the key in PodConfig's env, and write $(VAR) in a later variable.",
      );
    }
    const entry = store.entries.get(location.name);
    if (!entry) return undefined;
    if (this.part) entry.refresh(location.part);
    this.provisional ||= entry.isProvisional;
    this.sealed ||= entry.sealed;

    // Digits fit into any format, and these change when the ciphertext does.
    if (entry.sealed) return `1${BigInt(`0x${entry.content.digest.slice(0, 12)}`)}`;
    const text = entry.text ?? this.refuse(reference, 'which is not UTF-8 text. Mount it as a file of its own.');
    return urlEncoded ? encodeForUrl(text) : text;
  }

  private refuse(reference: KeyReference, why: string): never {
    const { name, origin } = this.entry;
    throw errorAt(
      this.config.owner,
      `key ${quote(name)} (${origin}) is built from ${describeReference(reference)}, ${why}`,
    );
  }
}

/** Whether a value from code is sure to stay as it is. */
export function isSettled(value: unknown, owner: IConstruct): boolean {
  if (typeof value === 'object' && value !== null) return false;
  return !stringsMayBeTokens(owner) && !(typeof value === 'string' && mayHoldPlaceholder(value));
}
