import { FieldPath, valueAt } from '../../data/json';
import { isAbandonedPromise, wordsOf } from '../problems';

/** @see https://standardschema.dev */
export interface Validator {
  readonly '~standard': { validate(value: unknown): unknown };
}

/** The standard has `message` and `path`. The other fields are how zod, valibot and ArkType say what kind it is. */
interface Issue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[];
  readonly code?: string;
  readonly type?: string;
  readonly expected?: string;
  readonly keys?: readonly string[];
  /** For a union of zod's: the issues of each branch. */
  readonly errors?: readonly (readonly Issue[])[];
}

export interface Complaint {
  readonly path: FieldPath;
  readonly message: string;
  /** The kind of rule, such as `min_length, >=12`, for when the message cannot be shown. */
  readonly rule?: string;
  readonly isExtra?: boolean;
  /** It comes from the user's own code, which may have read any value. */
  readonly isRefinement?: boolean;
  /** The schema threw, or returned a promise. */
  readonly crash?: 'threw' | 'promised';
}

/** Whether a field at the top of the data stands for a value that is not known. */
type OpenTest = (name: string) => boolean;

export function isStandardSchema(value: unknown): value is Validator {
  return typeof (Object(value) as Partial<Validator>)['~standard']?.validate === 'function';
}

/** What a Standard Schema says of some data, in one form for every library. */
export function complaintsOf(validator: Validator, data: unknown, isOpen?: OpenTest): Complaint[] {
  try {
    const result = validator['~standard'].validate(data) as { readonly issues?: readonly Issue[] };
    if (!isAbandonedPromise(result)) {
      const complaints = Array.from(result.issues ?? []).flatMap((issue) => complaintsIn(issue, isOpen));
      return result.issues && complaints.length === 0 ? [{ path: [], message: 'it gives no reason' }] : complaints;
    }
    // When a refinement or a transform throws, zod answers with a promise too. Its own method tells the two apart.
    (validator as { safeParse?(value: unknown): unknown }).safeParse?.(data);
  } catch (error) {
    const message = wordsOf(error);
    if (!/promise during synchronous|async.* synchronous/i.test(message)) {
      return [{ path: [], message, crash: 'threw' }];
    }
  }
  return [{ path: [], message: '', crash: 'promised' }];
}

/** Whether the schema of one field refuses a value. Only zod and valibot show that schema, so it may be undefined. */
export function refusesAlone(validator: Validator, name: string, value: unknown): boolean | undefined {
  const { shape, entries = shape } = validator as { shape?: unknown; entries?: unknown };
  const field = valueAt(entries, [name]);
  return isStandardSchema(field) ? complaintsOf(field, value).length > 0 : undefined;
}

export function haveSamePath(a: Complaint, b: Complaint): boolean {
  return JSON.stringify(a.path) === JSON.stringify(b.path);
}

function complaintsIn(issue: Issue, isOpen?: OpenTest): Complaint[] {
  const { message, code, type, expected, keys, errors } = issue;
  const path = Array.from(issue.path ?? [], (step) => {
    const key = typeof step === 'object' ? step.key : step;
    return typeof key === 'number' ? key : String(key);
  });
  if (code === 'unrecognized_keys' && keys) {
    return keys.map((key) => ({ path: [...path, key], message: 'it does not allow a field', isExtra: true }));
  }
  const branches = code === 'invalid_union' && errors?.map((issues) => issues.flatMap((each) => complaintsIn(each)));
  const certain = branches ? certainAmong(branches, path.length === 0 ? isOpen : undefined) : [];
  if (certain.length > 0) return certain.map((complaint) => ({ ...complaint, path: [...path, ...complaint.path] }));

  const isExtra = (type === 'strict_object' && expected === 'never') || expected === 'removed';
  const isRefinement = /custom|check|predicate/.test(code ?? type ?? 'custom');
  const rule = isRefinement ? undefined : [code ?? type, expected].filter(Boolean).join(', ');
  return [{ path, message: String(message), rule, isExtra, isRefinement }];
}

/** Of a union: the complaints about fields that every branch makes, leaving out the branches that a constant rules out. */
function certainAmong(branches: readonly Complaint[][], isOpen?: OpenTest): Complaint[] {
  const rulesOut = ({ path, rule }: Complaint): boolean =>
    path.length === 0
      ? Boolean(rule?.startsWith('invalid_type'))
      : path.length === 1 && rule === 'invalid_value' && !isOpen?.(String(path[0]));
  const meant = branches.filter((complaints) => !complaints.some(rulesOut));
  const [first = [], ...others] = meant.length > 0 ? meant : branches;
  return first.filter(
    (complaint) =>
      complaint.path.length > 0 && others.every((branch) => branch.some((other) => haveSamePath(complaint, other))),
  );
}
