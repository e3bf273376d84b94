import { IConstruct } from 'constructs';
import type { ConfigStore, KeyLocation } from './config-store';
import { shortHash } from '../data/digest';
import { compact, JsonObject } from '../data/json';
import { cached } from '../text/groups';
import { quote } from '../text/printable';

/** One key of a config, as `key()` names it. */
export interface KeyReference {
  readonly store: ConfigStore;
  readonly location: KeyLocation;
  readonly optional: boolean;
  readonly urlEncoded?: boolean;
}

const PLACEHOLDER = /\$\((CONFIG_\w+)\)/g;
// A placeholder that went through `toLowerCase` or `encodeURIComponent` is no longer one, but is still recognised.
const TRACE = /(?:\(|%28)(CONFIG_\w+)(?:\)|%29)/gi;

/** The reference behind each `ConfigKey`, for the layers that do not know that class. */
export const referencesOfKeys = new WeakMap<object, KeyReference>();

const namesInAnyApp = new Set<string>();
const placeholdersOfApps = new WeakMap<IConstruct, KeyPlaceholders>();

/** The `$(CONFIG_...)` texts that the keys of one app have turned into. */
export class KeyPlaceholders {
  public static of(construct: IConstruct): KeyPlaceholders {
    const { root } = construct.node;
    if (!placeholdersOfApps.has(root)) placeholdersOfApps.set(root, new KeyPlaceholders());
    return placeholdersOfApps.get(root)!;
  }

  private readonly byName = new Map<string, KeyReference>();
  private readonly byVariable = new Map<string, KeyReference[]>();

  public get isEmpty(): boolean {
    return this.byName.size === 0;
  }

  /** Configs of one name in several namespaces share a variable, so all but the first get a number after it. */
  public textFor(reference: KeyReference): string {
    const variable = variableFor(reference) + (reference.urlEncoded ? '_URL' : '');
    const sharers = cached(this.byVariable, variable, () => []);
    const known = sharers.findIndex(({ store }) => store === reference.store);
    const index = known === -1 ? sharers.push(reference) - 1 : known;
    const name = index === 0 ? variable : `${variable}_${index + 1}`;
    this.byName.set(name, reference);
    namesInAnyApp.add(name);
    return `$(${name})`;
  }

  public named(name: string): KeyReference | undefined {
    return this.byName.get(name);
  }

  /** The keys of all configs that share this key's variable. */
  public sharersOf(reference: KeyReference): readonly KeyReference[] {
    return this.byVariable.get(variableFor(reference)) ?? [];
  }

  /** The keys that left a trace in a text. */
  public tracesIn(text: string): KeyReference[] {
    if (!/CONFIG_/i.test(text)) return [];
    return [...text.matchAll(TRACE)].flatMap(([, name]) => this.byName.get(name.toUpperCase()) ?? []);
  }

  public holdsKeyOfAnotherApp(text: string): boolean {
    return [...text.matchAll(PLACEHOLDER)].some(([, name]) => namesInAnyApp.has(name) && !this.byName.has(name));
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

/** The name is a stored format. Its hash keeps it apart from the app's own variables, and from other configs'. */
export function variableFor({ store, location: { key }, optional }: KeyReference): string {
  const identity = `${store.traits.kind}/${store.stableName}/${key}${optional ? '?' : ''}`;
  return `CONFIG_${key.toUpperCase().replace(/[^A-Z0-9]/g, '_')}_${shortHash(identity).toUpperCase()}`;
}

export function valueFromKey({ store, location, optional }: KeyReference, name = location.part.finalName): JsonObject {
  const selector = compact({ name, key: location.key, optional: optional || undefined });
  return store.traits.kind === 'Secret' ? { secretKeyRef: selector } : { configMapKeyRef: selector };
}

/** `key "HOST" of ConfigMap "settings"`. */
export function describeReference({ store, location }: KeyReference): string {
  return `key ${quote(location.name)} of ${store.description}`;
}
