import type { ErrorObject } from 'ajv';
import { REQUIRED, Violation } from './schema';
import { FieldPath } from '../../data/json';
import { counted } from '../../text/amounts';
import { listSome } from '../../text/printable';

const TYPES: Record<string, string> = {
  integer: 'an integer',
  number: 'a number',
  boolean: 'true or false',
  string: 'a string',
  array: 'a list',
  object: 'a map',
  null: 'null',
};

const json = (value: unknown): string => JSON.stringify(value);

/** What follows "which", by keyword. Each is made from the keyword's value in the schema, and never from the data. */
const WORDS: Record<string, (rule: never, error: ErrorObject) => string> = {
  type: (types: string | string[]) =>
    `is not ${[types]
      .flat()
      .map((type) => TYPES[type])
      .join(' or ')}`,
  const: (value: unknown) => `is not ${json(value)}`,
  enum: (values: unknown[]) => `is not one of ${listSome(values, 12, json)}`,
  format: (format: string) => `is not a valid ${format}`,
  pattern: (pattern: string) => `does not match the pattern ${pattern}`,
  minimum: comparison,
  maximum: comparison,
  exclusiveMinimum: comparison,
  exclusiveMaximum: comparison,
  multipleOf: (factor: number) => `is not a multiple of ${factor}`,
  minLength: (limit: number) => (limit === 1 ? 'must not be empty' : `is shorter than ${counted(limit, 'character')}`),
  maxLength: (limit: number) => `is longer than ${counted(limit, 'character')}`,
  minItems: (limit: number) => `has fewer than ${counted(limit, 'item')}`,
  maxItems: (limit: number) => `has more than ${counted(limit, 'item')}`,
  minProperties: (limit: number) => `has fewer than ${counted(limit, 'name')}`,
  maxProperties: (limit: number) => `has more than ${counted(limit, 'name')}`,
  uniqueItems: () => 'holds the same item twice',
  oneOf: () => 'fits more than one of the forms in the schema\'s "oneOf"',
  not: (schema: unknown) => `the schema rules out with "not": ${json(schema).slice(0, 120)}`,
  'false schema': () => 'the schema does not allow',
};

/** One of ajv's errors, with a path from the value that it is about. */
export function violationOf(error: ErrorObject): Violation {
  const { keyword, schema, params } = error;
  if (params.missingProperty !== undefined) {
    const words = keyword === 'required' ? REQUIRED : `${REQUIRED} beside ${params.property}`;
    return { kind: 'missing', path: [params.missingProperty], words };
  }
  const extra = params.additionalProperty ?? params.unevaluatedProperty ?? params.propertyName;
  if (extra !== undefined) return { kind: 'extra', path: [extra], words: '' };
  const words = WORDS[keyword]?.(schema as never, error) ?? `breaks the schema's "${keyword}"`;
  return { kind: 'wrong', path: [], keyword, words: `which ${words}.` };
}

/** For a value that fits no branch of an `anyOf` or a `oneOf`: the faults of the branch that was meant, if one was. */
export function violationsOfChoice(branches: readonly Violation[][]): Violation[] {
  // A branch was not meant if it is for another type, or if a field such as `kind` has to be another constant.
  const rulesOut = ({ path, keyword }: Violation): boolean =>
    path.length === 0 ? keyword === 'type' : path.length === 1 && (keyword === 'const' || keyword === 'enum');
  const meant = branches.filter((violations) => !violations.some(rulesOut));
  const isScalar = branches.flat().every(({ path }) => path.length === 0);
  if (meant.length === 1 && !isScalar) return meant[0];

  const all = isScalar ? branches.flat() : meant.length > 0 ? meant.flat() : branches.flat().filter(rulesOut);
  const wrong = (words: string, path: FieldPath = []): Violation[] => [
    { kind: 'wrong', path, words: `which ${words}.` },
  ];
  if (all.every(({ kind, path }) => kind === 'wrong' && json(path) === json(all[0].path))) {
    return wrong([...new Set(all.map(({ words }) => words.slice('which '.length, -1)))].join(', and '), all[0].path);
  }
  if (all.every(({ kind, path }) => kind === 'missing' && path.length === 1)) {
    return wrong(`needs ${meant.map((each) => each.map(({ path }) => path[0]).join(' and ')).join(', or ')}`);
  }
  return wrong(`fits none of the ${branches.length} forms that the schema allows`);
}

function comparison(_: unknown, { params }: ErrorObject): string {
  const words = { '>=': 'is below', '>': 'is not above', '<=': 'is above', '<': 'is not below' };
  return `${words[params.comparison as keyof typeof words]} ${params.limit}`;
}
