import { readToml } from './document';
import { idOf, locateFields, parseToml, TomlField, writeToml } from './syntax';
import { FieldPath } from '../../data/json';
import { EditableDocument } from '../format';
import { tomlLibrary } from '../libraries';
import { holdsMask, isVariable, placeholdersIn } from '../placeholders';
import { decimalText, floatText, plainBoolean } from '../scalars';
import { isSame, mapLeaves, mergePatch, Spelt } from '../spelt';

/** A patched file is written anew, without its comments. That layout is a stored format. */
export function openToml(text: string, origin: string): EditableDocument {
  const value = readSpelt(text, origin);
  let located: EditableDocument['lineAt'] | undefined;
  return {
    value,
    lineAt: (path) => (located ??= readToml(text, origin).lineAt)(path),
    patched(patch) {
      const wanted = mergePatch(value, patch);
      const result = writeToml(mapLeaves(wanted, (leaf) => (leaf instanceof Spelt ? verbatim(leaf) : leaf)));
      return isSame(readSpelt(result, origin), wanted) ? result : undefined;
    },
  };
}

/** A string that keeps its quotes, because other quotes would change what a placeholder in it means. */
class Token extends Spelt {
  constructor(
    value: string,
    public readonly written: string,
  ) {
    super(value, 'text', '"');
  }
}

function isFragile(value: string, written: () => string): boolean {
  const inside = placeholdersIn(value);
  if (holdsMask(value) || inside.some((placeholder) => /["\\]/.test(placeholder))) return true;
  return inside.some(isVariable) && written().startsWith("'");
}

function readSpelt(text: string, origin: string): unknown {
  let fields: Map<string, TomlField> | undefined;
  const read = (value: unknown, path: FieldPath): unknown => {
    const written = (): string => (fields ??= locateFields(text)).get(idOf(path))!.written!;
    if (typeof value === 'string') return isFragile(value, written) ? new Token(value, written()) : value;
    if (typeof value === 'number') return speltFloat(value, written());
    if (typeof value !== 'object') return new Spelt(String(value), typeof value === 'bigint' ? 'number' : 'boolean');
    if (value instanceof Date) return speltDate(value, written());
    if (Array.isArray(value)) return value.map((item, index) => read(item, [...path, index]));
    return Object.fromEntries(Object.entries(value!).map(([name, item]) => [name, read(item, [...path, name])]));
  };
  return read(parseToml(text, origin), []);
}

/** A patch from any format, spelt as if it had been read from TOML. It loses its tags. */
export function inTomlSpelling(patch: unknown): unknown {
  return mapLeaves(patch, (leaf) => {
    if (!(leaf instanceof Spelt)) return leaf;
    const { type, text } = leaf;
    if (type === 'boolean') return plainBoolean(leaf);
    if (type === 'number') {
      const decimal = decimalText(leaf);
      if (decimal === undefined) return new Spelt(text.toLowerCase().replace('+', ''), type);
      return /^-?\d+$/.test(decimal) ? new Spelt(String(BigInt(decimal)), type) : speltFloat(Number(decimal), text);
    }
    const date = type === 'date' || type === 'time' ? new (tomlLibrary().TomlDate)(text) : undefined;
    return date?.isValid() ? speltDate(date, text) : text;
  });
}

function speltFloat(value: number, written: string): Spelt {
  // Rounding would destroy the numbers that hide the placeholders of `${MAJOR}.${MINOR}`.
  return new Spelt(holdsMask(written) ? written : floatText(value), 'number');
}

function speltDate(date: Date, written: string): Spelt {
  // A Date ends at the millisecond, so finer digits come from the text.
  const fraction = /\.\d{3}\d*[1-9]/.exec(written)?.[0];
  const text = date.toISOString().replace(/\.\d{3}/, (milliseconds) => fraction ?? milliseconds);
  return /^\d{4}/.test(text) ? new Spelt(text, 'date') : new Spelt(text, 'time', '"');
}

/** The library writes a date as its `toISOString` says, which is the one way to make it write a given spelling. */
function verbatim(leaf: Spelt): Date {
  const text = leaf instanceof Token ? leaf.written : leaf.text.replace(/\.(?=inf|nan)/, '');
  return Object.assign(new Date(0), { toISOString: () => text });
}
