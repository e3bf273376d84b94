import { isDeepStrictEqual } from 'node:util';
import { asJsonScalar, mapLeaves, mergePatch, readSpelt } from './patch';
import { FieldPath, JsonObject, valueAt } from '../../data/json';
import { parseData } from '../../formats/data-file';
import { jsoncLibrary } from '../../formats/libraries';
import { DataFormat } from '../../formats/syntax';
import { parseToml } from '../../formats/toml/syntax';
import { BlockYaml } from '../../formats/yaml/block-writer';
import { spliced } from '../../formats/yaml/splice';
import { isPlainObject } from '../plain-data';
import { toToml } from '../structured';

/** For each format: the text of a file with a patch applied. Returns undefined if that cannot be done exactly. */
export const MERGERS: Record<DataFormat, (text: string, patch: JsonObject, origin: string) => string | undefined> = {
  yaml(text, patch, origin) {
    const { value } = parseData(text, origin, 'yaml', readSpelt);
    const wanted = mergePatch(value, patch) as JsonObject;
    const whole = text === '' || text.endsWith('\n') ? text : `${text}\n`;
    if (isDeepStrictEqual(value, wanted)) return text;
    if (isPlainObject(value)) return spliced(whole, wanted, { readScalar: readSpelt, layout: 'block' });
    // A file with nothing but comments keeps them.
    return (whole.match(/^\s*#.*\r?\n/gm) ?? []).join('') + new BlockYaml().document(wanted);
  },

  json(text, patch, origin) {
    const read = (json: string): unknown => parseData(json, origin, 'json', readSpelt).value;
    const target = read(text);
    const edited = changesFor(target, patch, []).reduce((json, [path, value]) => setInJson(json, path, value), text);
    const wanted = mergePatch(target, read(stringifySpelt(patch)));
    return isDeepStrictEqual(read(edited), wanted) ? edited : undefined;
  },

  // No library edits TOML in place, so the file is written anew, without its comments.
  toml(text, patch, origin) {
    const target = parseToml(text, origin);
    const typed = mapLeaves(patch, (leaf) => {
      if (typeof leaf !== 'symbol') return leaf;
      const json = asJsonScalar(leaf);
      return /^-?\d+$/.test(json) ? BigInt(json) : JSON.parse(json);
    });
    return toToml(mergePatch(target, typed), origin, true);
  },
};

/** The fields to set, or to remove where the value is undefined. */
function changesFor(target: unknown, patch: unknown, path: FieldPath): [FieldPath, unknown][] {
  if (!isPlainObject(target) || !isPlainObject(patch)) {
    const value = patch === null ? undefined : mergePatch(undefined, patch);
    return isDeepStrictEqual(value, target) ? [] : [[path, value]];
  }
  return Object.entries(patch).flatMap(([name, item]) => changesFor(valueAt(target, [name]), item, [...path, name]));
}

/** Edits the text in place, in its own indentation, so that comments and big numbers elsewhere stay. */
function setInJson(text: string, path: FieldPath, value: unknown): string {
  const { applyEdits, modify } = jsoncLibrary();
  const indent = /^[ \t]+(?=")/m.exec(text)?.[0];
  const formattingOptions = indent ? { insertSpaces: !indent.includes('\t'), tabSize: indent.length } : undefined;
  const edits = modify(text, [...path], withMarkedSymbols(value), { formattingOptions });
  return withSpellings(applyEdits(text, edits));
}

function stringifySpelt(data: unknown): string {
  return withSpellings(JSON.stringify(withMarkedSymbols(data)));
}

// `JSON.stringify` cannot write a number as it was spelt. It writes a string instead, which is then unwrapped.
// The mark is half of a surrogate pair, which no value can hold.

function withMarkedSymbols(data: unknown): unknown {
  return mapLeaves(data, (leaf) => (typeof leaf === 'symbol' ? `\udfff${asJsonScalar(leaf)}` : leaf));
}

function withSpellings(json: string): string {
  return json.replace(/(?<!\\)"\\udfff(?:[^"\\]|\\.)*"/g, (marked) => (JSON.parse(marked) as string).slice(1));
}
