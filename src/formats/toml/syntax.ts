import { FieldPath, JsonObject } from '../../data/json';
import { ParseError } from '../format';
import { tomlLibrary } from '../libraries';

export const STRING_OR_COMMENT = /"""(?:[^\\]|\\[^])*?"{3,5}|'''[^]*?'{3,5}|"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|#.*/;
// A date and its time may stand apart by a space.
const TOKEN = new RegExp(`${STRING_OR_COMMENT.source}|(?:\\d{4}-\\d\\d-\\d\\d (?=\\d\\d:))?[\\w:.+-]+|\\S`, 'g');

/** Where a field is written. */
export interface TomlField {
  readonly offset: number;
  /** The text of a scalar, with any quotes. */
  readonly written?: string;
}

/** Integers are bigints, so that they can be told from floats. */
export function parseToml(text: string, origin: string): JsonObject {
  try {
    return tomlLibrary().parse(text, { integersAsBigInt: true });
  } catch (error) {
    // The parser's own message quotes the text.
    const reason = 'look for a missing quote or "=", or a repeated key';
    throw new ParseError(origin, (error as { line?: number }).line ?? 1, 'TOML', reason);
  }
}

/** The data must hold no null. */
export function writeToml(data: unknown): string {
  return `${tomlLibrary().stringify(data).trimEnd()}\n`;
}

export function idOf(path: FieldPath): string {
  return JSON.stringify(path.map(String));
}

/** The fields of valid TOML, by the `idOf` their paths. The parser itself keeps no positions and no spellings. */
export function locateFields(text: string): Map<string, TomlField> {
  const tokens = [...text.matchAll(TOKEN)].filter(([token]) => !token.startsWith('#'));
  const fields = new Map<string, TomlField>();
  const lastTables = new Map<string, number>();
  let next = 0;
  const skip = (token: string): boolean => tokens[next]?.[0] === token && ++next > 0;
  const note = (path: FieldPath, offset: number): void => {
    if (!fields.has(idOf(path))) fields.set(idOf(path), { offset });
  };

  /** Reads a dotted key through `end`. In a list of tables, a key stands for the last table. */
  const readKey = (parent: FieldPath, end: string, addsTable = false): FieldPath => {
    const { index } = tokens[next];
    const names: string[] = [];
    while (!skip(end)) {
      const [token] = tokens[next++];
      if (/^["']/.test(token)) names.push(...Object.keys(parseToml(`${token}=0`, '')));
      else names.push(...token.split('.').filter(Boolean));
    }
    return names.reduce((above, name, depth) => {
      const path = [...above, name];
      note(path, index);
      if (addsTable && depth === names.length - 1) lastTables.set(idOf(path), (lastTables.get(idOf(path)) ?? -1) + 1);
      const table = lastTables.get(idOf(path));
      if (table === undefined) return path;
      note([...path, table], index);
      return [...path, table];
    }, parent);
  };

  const readValue = (path: FieldPath): void => {
    const { 0: token, index: offset } = tokens[next++];
    fields.set(idOf(path), { offset, written: /^[[{]/.test(token) ? undefined : token });
    if (token === '[') for (let index = 0; !skip(']'); skip(',')) readValue([...path, index++]);
    if (token === '{') for (; !skip('}'); skip(',')) readValue(readKey(path, '='));
  };

  for (let table: FieldPath = []; next < tokens.length;) {
    if (skip('[')) {
      table = readKey([], ']', skip('['));
      skip(']');
    } else {
      readValue(readKey(table, '='));
    }
  }
  return fields;
}
