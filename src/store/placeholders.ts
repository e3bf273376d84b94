import { IConstruct } from 'constructs';
import { Content } from '../data/content';
import { JsonObject } from '../data/json';
import { ConfigKind } from '../kubernetes/objects/config-object';
import { cached } from '../text/groups';

/** What a key holds, for a value that is built from it. */
export interface KeyValue {
  readonly content: Content;
  readonly text?: string;
  readonly sealed: boolean;
  readonly isProvisional: boolean;
}

/** One key of a config, as `key()` names it. */
export interface KeyReference {
  /** The `Config` or `SecretConfig`. */
  readonly owner: IConstruct;
  readonly kind: ConfigKind;
  readonly name: string;
  readonly urlEncoded?: boolean;
  /** The variable through which a container gets it in a `$(VAR)`. */
  variable(): string;
  /** `key "HOST" of ConfigMap "settings"`. */
  describe(): string;
  /** The `valueFrom` of a variable that reads it. */
  valueFrom(objectName?: string): JsonObject;
  /** Gives undefined for an optional key that is absent, and a string that says why if the value cannot be known. */
  read(isFinal: boolean): KeyValue | string | undefined;
}

/** The property under which a `ConfigKey` shows its reference to the layers that do not know that class. */
export const REFERENCE = Symbol('reference');

export function referenceOf(value: unknown): KeyReference | undefined {
  return (value as { [REFERENCE]?: KeyReference } | undefined)?.[REFERENCE];
}

const PLACEHOLDER = /\$\((CONFIG_\w+)\)/g;
// A placeholder that went through `toLowerCase` or `encodeURIComponent` is no longer one, but is still recognised.
const TRACE = /(?:\(|%28)(CONFIG_\w+)(?:\)|%29)/gi;

/** A placeholder is plain text, which may travel from one app to another. Only a list for all apps can tell. */
const issuedByAnyApp = new Set<string>();

/** The `$(CONFIG_...)` texts that the keys of one app have turned into. */
export class KeyPlaceholders {
  private readonly byName = new Map<string, KeyReference>();
  private readonly byVariable = new Map<string, KeyReference[]>();

  /** Whether any key, of this app or another, has been put into a string. */
  public get mayOccur(): boolean {
    return issuedByAnyApp.size > 0;
  }

  /** Configs of one name in several namespaces share a variable, so all but the first get a number after it. */
  public textFor(reference: KeyReference): string {
    const variable = reference.variable() + (reference.urlEncoded ? '_URL' : '');
    const sharers = cached(this.byVariable, variable, () => []);
    const known = sharers.findIndex(({ owner }) => owner === reference.owner);
    const index = known === -1 ? sharers.push(reference) - 1 : known;
    const name = index === 0 ? variable : `${variable}_${index + 1}`;
    this.byName.set(name, reference);
    issuedByAnyApp.add(name);
    return `$(${name})`;
  }

  public named(name: string): KeyReference | undefined {
    return this.byName.get(name);
  }

  /** The keys of all configs that share this key's variable. */
  public sharersOf(reference: KeyReference): readonly KeyReference[] {
    return this.byVariable.get(reference.variable()) ?? [];
  }

  /** The keys that left a trace in a text. */
  public tracesIn(text: string): KeyReference[] {
    return namesIn(text).flatMap((name) => this.byName.get(name) ?? []);
  }

  /** The names of the placeholders in a text that only another app could replace. */
  public foreignNamesIn(text: string): string[] {
    return namesIn(text).filter((name) => issuedByAnyApp.has(name) && !this.byName.has(name));
  }

  public replaceIn(text: string, replace: (reference: KeyReference) => string): string {
    return text.replace(PLACEHOLDER, (placeholder, name: string) => {
      const reference = this.byName.get(name);
      return reference ? replace(reference) : placeholder;
    });
  }
}

export function mayHoldPlaceholder(text: string): boolean {
  return text.includes('$(CONFIG_');
}

function namesIn(text: string): string[] {
  return /CONFIG_/i.test(text) ? [...text.matchAll(TRACE)].map(([, name]) => name.toUpperCase()) : [];
}
