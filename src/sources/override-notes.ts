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
  const additions = [...layer.values()].filter(({ name }) => !earlier.has(name));
  if (additions.length === 0) return [];
  const untouched = [...earlier.values()]
    .filter(({ name }) => !layer.has(name))
    .map((entry) => ({ entry, letters: lettersOf(entry.name) }));
  return additions.flatMap((added): Slip[] => {
    const letters = lettersOf(added.name);
    const meant = untouched.find(
      (other) => differInOneSpot(letters, other.letters) && isMisspelling(added.name, other.entry.name),
    );
    return meant ? [[added, meant.entry]] : [];
  });
}

function lettersOf(name: string): string {
  return name.toLowerCase().replace(/[-_./\s]/g, '');
}

/** A quick test that spares nearly every pair of two large layers the slow one. */
function differInOneSpot(a: string, b: string): boolean {
  if (Math.abs(a.length - b.length) > 1) return false;
  let [start, end] = [0, 0];
  while (start < a.length && a[start] === b[start]) start++;
  while (end < a.length && a[a.length - 1 - end] === b[b.length - 1 - end]) end++;
  return start + end >= a.length - 2;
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
