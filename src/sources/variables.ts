import { Settle } from './entry';
import { scalarText } from './plain-data';

// A `variables` option has the type `any`, because jsii would take a config for a map in a union of the two.

/** What a `variables` option holds, whether that is a map or a config. */
export interface Variables {
  readonly names: readonly string[];
  /** The value, not yet settled. Undefined if there is no such variable. */
  get(name: string): unknown;
}

/** A `Config` or a `SecretConfig`. Each of its keys is a variable. */
interface KeyedConfig {
  readonly keys: string[];
  key(name: string, options: { optional: boolean }): unknown;
}

export function variablesOf(given: object | undefined): Variables {
  if (typeof (given as Partial<KeyedConfig> | undefined)?.key === 'function') {
    const config = given as KeyedConfig;
    // A config that lists no keys may be managed elsewhere, and asking it for one gives the error that says so.
    const names = config.keys;
    const known = new Set(names);
    const get = (name: string): unknown =>
      names.length === 0 || known.has(name) ? config.key(name, { optional: true }) : undefined;
    return { names, get };
  }
  if (given && '_envFrom' in given) {
    throw new Error('"variables" takes the config itself, and not its variables() or withPrefix(). Remove that call.');
  }
  // A copy is kept, because the value may be asked for again at synthesis.
  const map = new Map(Object.entries(given ?? {}).filter(([, value]) => value !== undefined && value !== null));
  return { names: [...map.keys()], get: (name) => map.get(name) };
}

/** The text of a variable. Returns undefined if it is not set, as an optional key may not be. */
export function variableText(value: unknown, settle: Settle, subject: string): string | undefined {
  const settled = value === undefined ? undefined : settle(value);
  return settled === undefined ? undefined : scalarText(settled, subject);
}
