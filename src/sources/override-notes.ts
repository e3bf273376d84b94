import { SourceEntry, SourceWarning } from './entry';
import { quote } from '../text/printable';
import { isMisspelling } from '../text/suggestion';

// Overrides that have less effect than their author will expect.

type Entries = ReadonlyMap<string, SourceEntry>;

/** An entry of an override, and the earlier entries that were built from the key that it sets. */
export type Override = readonly [override: SourceEntry, dependents: readonly SourceEntry[]];

export function staleInterpolations(overridden: readonly Override[], final: Entries): SourceWarning[] {
  return overridden.flatMap(([override, dependents]) =>
    dependents
      .filter((entry) => final.get(entry.name) === entry && final.get(override.name) === override)
      .filter((entry) => entry.builtFrom!.get(override.name)?.value !== override.value)
      .map(({ name, origin }): SourceWarning => ({
        rule: 'stale-interpolation',
        message: `${origin}: ${name} was built from \${${override.name}} before ${override.origin} set that, so it keeps the earlier value. Pass { expandAfterLayers: true } to the config, or repeat ${name} in the later layer.`,
      })),
  );
}

/** An entry that an override adds, and the earlier entry that it seems meant to replace. */
export type Slip = readonly [added: SourceEntry, meant: SourceEntry];

/** A layer that sets both names knows them to be two. */
export function slipsIn(layer: Entries, earlier: Entries): Slip[] {
  const untouched = [...earlier.values()].filter(({ name }) => !layer.has(name));
  return [...layer.values()].flatMap((added): Slip[] => {
    const meant = earlier.has(added.name) ? undefined : untouched.find(({ name }) => isMisspelling(added.name, name));
    return meant ? [[added, meant]] : [];
  });
}

/** An override that removes the old name renames the key, which is no slip. */
export function misspeltNames(slips: readonly Slip[], final: Entries): SourceWarning[] {
  return slips
    .filter((pair) => pair.every(({ name }) => final.has(name)))
    .map(([added, meant]) => ({
      rule: 'misspelt-name',
      message: `${added.origin}: ${quote(added.name)} is a new key, and overrides nothing. Did you mean ${quote(meant.name)} (${meant.origin})?`,
    }));
}
