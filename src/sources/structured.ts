import { namedEntry, Recipe, SourceContext, SourceEntry } from './entry';
import { notePathAsContent } from './literals';
import {
  DATA_OPTIONS,
  DataOptions,
  isPlainObject,
  leavesOf,
  plainData,
  requireMap,
  scalarText,
  showPath,
} from './plain-data';
import { FieldPath, formatPath } from '../data/json';
import { escapeProperty } from '../formats/properties';
import { dataFormatOf } from '../formats/table';
import { writeToml } from '../formats/toml/syntax';
import { toYaml } from '../formats/yaml/writer';
import { Shape } from '../text/options';
import { quote } from '../text/printable';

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

/** What a writer needs besides the data. */
interface Writing {
  readonly origin: string;
  /** Strings that get quotes in YAML, although they need none. */
  readonly quoted: ReadonlySet<unknown>;
  show(path: FieldPath): string;
}

// What these write is hashed into checksums. A library upgrade that changes it is a breaking change.
const WRITERS: Record<StructuredFormat, (data: unknown, writing: Writing) => string> = {
  json: (data) => `${JSON.stringify(data, undefined, 2)}\n`,

  yaml: (data, { quoted }) => toYaml(data, quoted),

  toml(data, { origin, show }) {
    const [path] = leavesOf(requireMap(data, origin)).find(([, value]) => value === null) ?? [];
    if (!path) return writeToml(data);
    throw new Error(`${origin}: ${show(path)} is null, which TOML cannot hold. Give it a value or leave it out.`);
  },

  // Nested names are spelt as Spring reads them.
  properties(data, { origin, show }) {
    const lines = new Map<string, { path: FieldPath; line: string }>();
    for (const [path, value] of leavesOf(requireMap(data, origin)).filter(([{ length }]) => length > 0)) {
      const name = formatPath(path);
      const first = lines.get(name)?.path;
      if (first) {
        // If one of the two names is masked, the other would give it away.
        const shown = show(path) === show(first) ? show(path) : '***';
        throw new Error(`${origin}: property "${shown}" is given twice. Remove one of them.`);
      }
      const text = Array.isArray(value) || isPlainObject(value) ? '' : scalarText(value, `${origin}: ${show(path)}`);
      lines.set(name, { path, line: `${escapeProperty(name)}=${escapeProperty(text, /\\|^ /g)}\n` });
    }
    return Array.from(lines.values(), ({ line }) => line).join('');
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
    const lateNames = new Set<string>();
    const settled = plainData(data, origin, { sortKeys, settle: settleLeaf, lateNames });
    return WRITERS[format](settled, { origin, quoted, show: (path) => showPath(path, lateNames) });
  });
  // Data from code has no lines to point at.
  return { ...namedEntry(key, recipe, origin), format: dataFormatOf([`.${format}`]), trace: () => origin };
}
