import { Patch } from './patch';
import { FieldPath, formatPath, JsonObject, valueAt } from '../../data/json';
import { DataFormat } from '../../formats/format';
import { holdsMask } from '../../formats/placeholders';
import { childrenOf, foreignTagOf, isMap, mergePatch, Spelt } from '../../formats/spelt';
import { quote } from '../../text/printable';
import { isMisspelling, likelyMeant } from '../../text/suggestion';
import { Warn } from '../entry';

// Comparing each new name with each old one grows with the square. So many names are generated, and not typed.
const MAX_COMPARISONS = 50_000;

/** The file that is patched. */
export interface Base {
  readonly value: unknown;
  readonly format: DataFormat;
  readonly origin: string;
  readonly isSecret: boolean;
  trace(path: FieldPath): string;
}

/** Notes what a patch does by the rules, but may not mean. */
export function noteSurprises(patch: Patch, base: Base, warn: Warn): void {
  const { origin } = base;
  const note = (rule: Parameters<Warn>[0], path: FieldPath, text: string): void =>
    warn(rule, `${patch.placeOf(path)}: ${patch.show(path)} ${text}`, { isNote: true });
  const suggestion = (parent: FieldPath, meant: FieldPath): string =>
    `Did you mean ${base.isSecret ? 'the field' : quote(formatPath(meant))} at ${base.trace([...parent, ...meant])}?`;

  /** Inside a list, `old` is a like item of the base's list, at `oldPath`, and a null is a value like any other. */
  const visit = (value: unknown, old: unknown, path: FieldPath, oldPath: FieldPath, isInList: boolean): void => {
    if (
      patch.format !== base.format &&
      value instanceof Spelt &&
      value.type === 'number' &&
      /^-?0\d/.test(value.text)
    ) {
      const fix = 'Quote it if it is text, or else write it in decimal or after "0o".';
      note(
        'lossy-merge',
        path,
        `starts with a zero, so it may be read as octal, and ${origin} gets the number without the zero. ${fix}`,
      );
    }
    if (Array.isArray(value)) {
      const items = Array.isArray(old) ? old : [];
      value.forEach((item, index) => {
        const like = Math.min(index, items.length - 1);
        visit(item, items[like], [...path, index], [...oldPath, like], true);
      });
    }
    if (!isMap(value)) return;
    if (!isInList && (Array.isArray(old) ? old.length > 0 : standsForMore(old))) {
      const [what, fix] = Array.isArray(old)
        ? ['list', 'Give the whole list']
        : ['tag or placeholder', 'Patch what it stands for'];
      return note(
        'lossy-merge',
        path,
        `is a map, which takes the place of the ${what} at ${base.trace(path)}. ${fix}.`,
      );
    }

    const fields = isMap(old) ? old : {};
    const untouched = Object.keys(fields).filter((name) => !Object.hasOwn(value, name));
    const candidates = untouched.length * Object.keys(value).length > MAX_COMPARISONS ? [] : untouched;
    for (const [name, item] of Object.entries(value)) {
      const [at, exists] = [[...path, name], Object.hasOwn(fields, name)];
      if (item !== null || isInList) {
        const meant = exists ? undefined : fieldMeant(name, item, fields, candidates);
        if (meant) {
          note(
            'misspelt-name',
            at,
            `is added to ${origin}${meant.length > 1 ? ' as it stands, and not nested' : ''}. ${suggestion(oldPath, meant)}${meant.length > 1 ? ' Then write one map for each level.' : ''}`,
          );
        }
        visit(item, valueAt(fields, [name]), at, [...oldPath, name], isInList);
      } else if (!exists) {
        const meant = likelyMeant(name, candidates);
        const fix = meant === undefined ? 'Take it out of the patch.' : suggestion(oldPath, [meant]);
        note('misspelt-name', at, `is removed, but ${origin} has no such field. ${fix}`);
      } else if (patch.isBlank(at)) {
        const fix = 'Write null if that is meant, or else take the key out.';
        note('lossy-merge', at, `has nothing under it, so all of it is removed from ${origin}. ${fix}`);
      }
    }
  };
  visit(patch.data, base.value, [], [], false);
}

/** The path of the field, among or below the `candidates`, that a new name is likely a slip for. */
function fieldMeant(name: string, value: unknown, fields: JsonObject, candidates: string[]): FieldPath | undefined {
  // `host` may stand beside `hosts`, but a list called `rule_file` is meant as the list `rule_files`.
  const isOtherNumber = (other: string): boolean =>
    (other === `${name}s` || name === `${other}s`) && Array.isArray(value) && Array.isArray(fields[other]);
  const misspelt = candidates.find((other) => isMisspelling(name, other) || isOtherNumber(other));
  if (misspelt !== undefined) return [misspelt];

  const steps = name.split(/[.[\]]+/).filter(Boolean);
  if (steps.length > 1 && valueAt(fields, steps) !== undefined) return steps;
  // A name of one word, such as `port`, is at home on many levels.
  const parents = /[-_]|[a-z][A-Z]/.test(name)
    ? candidates.filter((other) => valueAt(fields, [other, name]) !== undefined)
    : [];
  return parents.length === 1 ? [parents[0], name] : undefined;
}

/** `!include more.yaml` and `<%= settings %>` may well turn into maps, whose fields a patch cannot reach. */
function standsForMore(value: unknown): boolean {
  return (
    value instanceof Spelt && (foreignTagOf(value) !== undefined || /^<%/.test(value.text) || holdsMask(value.text))
  );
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
