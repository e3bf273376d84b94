import { YamlDocument } from './yaml-document';
import { FieldPath } from '../kubernetes/json';
import { readPlainScalar } from '../kubernetes/yaml-scalars';
import { quote } from '../text/printable';

/** Nested data, and where each part of it was written. */
export interface LocatedData {
  readonly value: unknown;
  originOf(path: FieldPath): string;
}

/** Reads JSON or YAML. Scalars keep their spelling, so `1.10`, `007` and `no` arrive as they were typed. */
export function parseData(text: string, origin: string, format: 'json' | 'yaml'): LocatedData {
  if (format === 'json') requireJson(text, origin);
  const [document, second] = YamlDocument.parseAll(text, origin);
  if (second) {
    throw new Error(`${origin}:${second.lineAt([])}: a second document starts here. Keep one document to a file.`);
  }

  const value = document?.toValue(
    ({ source = '', type }) => (type === 'PLAIN' && readPlainScalar(source) === null ? null : source),
    (key, place) => {
      throw new Error(`${place}: key ${quote(key)} is repeated. Remove one of them.`);
    },
  );
  return { value, originOf: (path) => `${origin}:${document?.lineAt(path) ?? 1}` };
}

/** The YAML parser would take a `// comment` for part of a key. */
function requireJson(text: string, origin: string): void {
  try {
    JSON.parse(text);
  } catch (error) {
    // Only the position is taken from the message, because the rest of it quotes the text.
    const position = /at position (\d+)/.exec((error as Error).message)?.[1];
    const line = position === undefined ? '' : `:${text.slice(0, Number(position)).split('\n').length}`;
    throw new Error(
      `${origin}${line}: this is not valid JSON. Look for a comment, a trailing comma or a missing quote.`,
    );
  }
}
