import { asStrictJson } from './json/syntax';
import { ScalarReader, YamlDocument } from './yaml/document';
import { FieldPath } from '../data/json';
import { readPlainScalar } from '../kubernetes/values/yaml-scalars';
import { quote } from '../text/printable';

/** Nested data, and where each part of it was written. */
export interface LocatedData {
  readonly value: unknown;
  originOf(path: FieldPath): string;
}

/** Reads JSON or YAML. Scalars keep their spelling, so `1.10`, `007` and `no` arrive as they were typed. */
export function parseData(text: string, origin: string, format: 'json' | 'yaml'): LocatedData {
  // The YAML parser would take a `// comment` for part of a key.
  const documents = YamlDocument.parseAll(format === 'json' ? asStrictJson(text, origin) : text, origin);
  const [document, second] = [...documents].filter(({ isEmpty }) => !isEmpty) as (YamlDocument | undefined)[];
  if (second) {
    throw new Error(`${origin}:${second.lineAt([])}: a second document starts here. Keep one document to a file.`);
  }

  const value = document?.toValue(readAsText, {
    onRepeatedKey(key, place) {
      throw new Error(`${place}: key ${quote(key)} is repeated. Remove one of them.`);
    },
  });
  return { value, originOf: (path) => `${origin}:${document?.lineAt(path) ?? 1}` };
}

const readAsText: ScalarReader = ({ source = '', type }) =>
  type === 'PLAIN' && readPlainScalar(source) === null ? null : source;
