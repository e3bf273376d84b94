import { idOf, locateFields, parseToml, TomlField } from './syntax';
import { FieldPath } from '../../data/json';
import { DataDocument } from '../format';
import { lineFinder } from '../lines';

export function readToml(text: string, origin: string): DataDocument {
  const lineOf = lineFinder(text);
  let fields: Map<string, TomlField> | undefined;
  const lineAt = (path: FieldPath): number => {
    const field = (fields ??= locateFields(text)).get(idOf(path));
    return field ? lineOf(field.offset) : path.length > 0 ? lineAt(path.slice(0, -1)) : 1;
  };
  return { value: asJson(parseToml(text, origin)), lineAt, isOpen: () => false };
}

function asJson(value: unknown): unknown {
  if (typeof value === 'bigint') return Number(value);
  if (typeof value !== 'object') return value;
  if (value instanceof Date) return value.toISOString();
  if (Array.isArray(value)) return value.map(asJson);
  return Object.fromEntries(Object.entries(value!).map(([name, item]) => [name, asJson(item)]));
}
