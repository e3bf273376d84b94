import { resolve } from 'node:path';
import { isStandardSchema } from './complaints';
import { JsonSchema } from './json-schema';
import { Schema } from './schema';
import { SchemaDocuments } from './schema-documents';
import { StandardSchema } from './standard-schema';
import { displayPath, isPath, readWholeFile, toPath } from '../../io/disk';
import { decodeText } from '../../io/text-encoding';
import { isPlainObject, withNullRestored } from '../../sources/plain-data';
import { describeType } from '../../text/options';
import { JudgedContainer } from '../judged-container';
import { CannotRun, sentence, wordsOf } from '../problems';

/** Reads what the user gave as a schema now, and compiles it when a container is first judged. */
export function readSchema(given: unknown, caller: string): (judged: JudgedContainer) => Schema {
  if (isStandardSchema(given)) return () => new StandardSchema(given);

  const path = isPath(given) ? toPath(given) : undefined;
  const text = path === undefined ? jsonOf(given, caller) : decodeText(readWholeFile(path), displayPath(path));
  // A schema from code has no file, and its relative references start at the working directory.
  const file = resolve(path ?? '(schema).json');
  const name = path === undefined ? 'the JSON Schema' : displayPath(path);
  const key = `schema ${file} ${text}`;
  return (judged) => {
    const schema = judged.once(key, () => {
      try {
        return new JsonSchema(new SchemaDocuments(file, text, name));
      } catch (error) {
        const words = sentence(wordsOf(error));
        return new CannotRun(words.startsWith(name) ? words : `${name} cannot be used: ${words}`);
      }
    });
    if (schema instanceof CannotRun) throw schema;
    return schema;
  };
}

function jsonOf(given: unknown, caller: string): string {
  if (!isPlainObject(given)) {
    throw new Error(
      `${caller} takes a JSON Schema, the path of one, or a Standard Schema such as zod 3.24 and later makes, not ${describeType(given)}.`,
    );
  }
  if (
    Object.values(given)
      .flatMap((part) => (isPlainObject(part) ? [part, ...Object.values(part)] : [part]))
      .some(isStandardSchema)
  ) {
    throw new Error(
      `${caller} takes one schema, not a map of schemas. Wrap the map, as in z.object({ ...server, ...client }).`,
    );
  }
  try {
    return JSON.stringify(given, (_, value) => withNullRestored(value));
  } catch {
    throw new Error(`${caller}: the JSON Schema holds itself or a BigInt, and so is not JSON. Use "$ref" and numbers.`);
  }
}
