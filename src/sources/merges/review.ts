import { Patch } from './patch';
import { FieldPath, JsonObject, valueAt } from '../../data/json';
import { DataFormat } from '../../formats/format';
import { childrenOf, foreignTagOf, isMap, mergePatch } from '../../formats/spelt';
import { quote } from '../../text/printable';
import { isMisspelling, likelyMeant } from '../../text/suggestion';
import { Warn } from '../entry';

// Comparing each new name with each old one grows with the square. So many names are generated, and not typed.
const MAX_COMPARISONS = 50_000;

/** The file that is patched. */
export interface Base {
  readonly value: unknown;
  readonly origin: string;
  readonly isSecret: boolean;
  trace(path: FieldPath): string;
}

/** Notes what a patch does by the rules, but may not mean. */
export function noteSurprises(patch: Patch, base: Base, warn: Warn): void {
  const note = (rule: Parameters<Warn>[0], path: FieldPath, text: string): void =>
    warn(rule, `${patch.placeOf(path)}: ${patch.show(path)} ${text}`, { isNote: true });

  const visit = (changes: JsonObject, target: unknown, parent: FieldPath): void => {
    const fields = isMap(target) ? target : {};
    const untouched = Object.keys(fields).filter((name) => !Object.hasOwn(changes, name));
    const candidates = untouched.length * Object.keys(changes).length > MAX_COMPARISONS ? [] : untouched;
    const suggestion = (meant: string): string =>
      `Did you mean ${base.isSecret ? 'the field' : quote(meant)} at ${base.trace([...parent, meant])}?`;

    for (const [name, value] of Object.entries(changes)) {
      const path = [...parent, name];
      const old = valueAt(fields, [name]);
      if (old === undefined && value === null) {
        const meant = likelyMeant(name, candidates);
        const fix = meant === undefined ? 'Take it out of the patch.' : suggestion(meant);
        note('misspelt-name', path, `is removed, but ${base.origin} has no such field. ${fix}`);
      } else if (old === undefined) {
        const meant = candidates.find((other) => isMisspelling(name, other));
        const [, head] = /^([^.[]+)[.[]/.exec(name) ?? [];
        if (meant !== undefined) note('misspelt-name', path, `is added to ${base.origin}. ${suggestion(meant)}`);
        else if (head && valueAt(fields, name.split(/[.[\]]+/).filter(Boolean)) !== undefined) {
          note('misspelt-name', path, `is added to ${base.origin} as one name, and is no path. Nest it in the patch.`);
        }
      } else if (value === null && patch.isBlank(path)) {
        const fix = 'Write null if that is meant, or else take the key out.';
        note('ambiguous-value', path, `has nothing under it, so all of it is removed from ${base.origin}. ${fix}`);
      } else if (isMap(value) && !isMap(old) && (Array.isArray(old) ? old.length > 0 : foreignTagOf(old))) {
        const [what, fix] = Array.isArray(old)
          ? ['list', 'Give the whole list']
          : ['tagged value', 'Patch what it stands for'];
        note('ambiguous-value', path, `is a map, which takes the place of the ${what} at ${base.trace(path)}. ${fix}.`);
        continue;
      }
      if (isMap(value)) visit(value, old, path);
    }
  };
  visit(patch.data, base.value, []);
}

/** Refuses a patch with a value that the format of its base cannot hold, such as a tag in JSON. */
export function requireWritable(patch: Patch, format: DataFormat): void {
  const visit = (value: unknown, path: FieldPath): void => {
    const what = format.cannotHold(value);
    if (what) {
      throw new Error(
        `${patch.placeOf(path)}: ${patch.show(path) || 'the patch'} is ${what}, which ${format.name.toUpperCase()} cannot hold. Give it another value or leave it out.`,
      );
    }
    for (const [step, child] of childrenOf(value)) visit(child, [...path, step]);
  };
  visit(mergePatch(undefined, patch.data), []);
}
