import { JsonObject } from '../../data/json';

// A variable is always text. It is read as another type only where the schema asks for that type, and only if it is
// written as JSON writes it: `80` and `true`, but not `080`, ` 80`, `0x50`, `TRUE` or `1`.

const NUMBER_KEYWORDS = ['minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum', 'multipleOf'];

/** The types that these schemas ask of one value, by `type`, `const` or `enum`, or by a limit on a number. */
export function wantedTypes(schemas: readonly JsonObject[]): Set<string> {
  const types = schemas.flatMap((schema) => {
    // With `['integer', 'string']`, a number is a number, and must keep to the limits on numbers.
    if (Array.isArray(schema.type)) return schema.type.filter((type) => type !== 'string') as string[];
    if (schema.type !== undefined) return schema.type as string;
    return [schema.const, ...((schema.enum ?? []) as unknown[])].filter((value) => value !== undefined).map(typeOf);
  });
  const hasLimits = schemas.some((schema) => NUMBER_KEYWORDS.some((keyword) => keyword in schema));
  return new Set(types.length === 0 && hasLimits ? ['number'] : types);
}

export function readAsWanted(text: string, wanted: ReadonlySet<string>): unknown {
  if (wanted.size === 0 || !/^(?:-?\d\S*|true|false|[[{][^]*)$/.test(text)) return text;
  try {
    const value: unknown = JSON.parse(text);
    const type = typeof value === 'number' && !/^-?\d+$/.test(text) ? 'number' : typeOf(value);
    return wanted.has(type) || (type === 'integer' && wanted.has('number')) ? value : text;
  } catch {
    return text;
  }
}

function typeOf(value: unknown): string {
  if (value === null) return 'null';
  return Array.isArray(value) ? 'array' : Number.isInteger(value) ? 'integer' : typeof value;
}
