import { namedEntry, Recipe, SourceContext, SourceEntry } from './entry';
import { notePathAsContent } from './literals';
import { DATA_OPTIONS, DataOptions, isPlainObject, leavesOf, plainData, requireMap, scalarText } from './plain-data';
import { formatPath } from '../data/json';
import { tomlLibrary } from '../formats/libraries';
import { toYaml } from '../formats/yaml/writer';
import { Shape } from '../text/options';
import { printable, quote, unicodeEscape } from '../text/printable';

/** Options for `Source.json`, `yaml`, `toml` and `properties`. */
export interface StructuredOptions extends DataOptions {
  /**
   * Whether keys are written in sorted order, so that reordering your code restarts nothing.
   *
   * @default true
   */
  readonly sortKeys?: boolean;
}

export type StructuredFormat = 'json' | 'yaml' | 'toml' | 'properties';

export const STRUCTURED_OPTIONS: Shape<StructuredOptions> = { ...DATA_OPTIONS, sortKeys: 'flag' };

const PROPERTY_ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t', '\f': '\\f' };

// What these write is hashed into checksums. A library upgrade that changes it is a breaking change.
const WRITERS = {
  json: (data: unknown): string => `${JSON.stringify(data, undefined, 2)}\n`,

  yaml: (data: unknown, _: string, quoted: ReadonlySet<unknown>): string => toYaml(data, quoted),

  toml: (data: unknown, origin: string): string => toToml(data, origin),

  // Nested names are spelt as Spring reads them. The file is ASCII, which Java reads right in either encoding.
  properties(data: unknown, origin: string): string {
    const lines = new Map<string, string>();
    for (const [path, value] of leavesOf(requireMap(data, origin)).filter(([{ length }]) => length > 0)) {
      const name = formatPath(path);
      if (lines.has(name)) throw new Error(`${origin}: property ${quote(name)} is given twice. Remove one of them.`);
      const text =
        Array.isArray(value) || isPlainObject(value) ? '' : scalarText(value, `${origin}: ${printable(name)}`);
      lines.set(name, `${escapeProperty(name, /[\\ =:#!]/g)}=${escapeProperty(text, /\\|^ /g)}\n`);
    }
    return [...lines.values()].join('');
  },
};

export function structuredEntry(
  format: StructuredFormat,
  key: string,
  value: unknown,
  options: StructuredOptions,
  context: SourceContext,
): SourceEntry {
  if (typeof key !== 'string') throw new Error(`Source.${format} takes the file's name first, then its data.`);
  const origin = `Source.${format}(${quote(key)})`;
  const sortKeys = options.sortKeys ?? true;
  const data = plainData(value, origin, { sortKeys, omitUndefined: options.omitUndefined });
  notePathAsContent(key, data, origin, context);
  const recipe = new Recipe((settle) => {
    // The value of a token that YAML would quote is quoted too. That is part of the stored format.
    const quoted = new Set<unknown>();
    const settleLeaf = (leaf: unknown): unknown => {
      const settled = settle(leaf);
      if (format === 'yaml' && typeof leaf === 'string' && settled !== leaf && toYaml(leaf).startsWith('"')) {
        quoted.add(settled);
      }
      return settled;
    };
    return WRITERS[format](plainData(data, origin, { sortKeys, settle: settleLeaf }), origin, quoted);
  });
  return namedEntry(key, recipe, origin);
}

/** With `numbersAsFloat`, only a bigint is written as an integer. */
export function toToml(data: unknown, origin: string, numbersAsFloat = false): string {
  const [path] = leavesOf(requireMap(data, origin)).find(([, value]) => value === null) ?? [];
  if (path) {
    throw new Error(`${origin}: ${formatPath(path)} is null, which TOML cannot hold. Give it a value or leave it out.`);
  }
  return `${tomlLibrary().stringify(data, { numbersAsFloat }).trimEnd()}\n`;
}

function escapeProperty(text: string, special: RegExp): string {
  return text
    .replace(special, '\\$&')
    .replace(/[^ -~]/g, (character) => PROPERTY_ESCAPES[character] ?? unicodeEscape(character));
}
