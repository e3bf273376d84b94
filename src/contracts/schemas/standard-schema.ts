import { REQUIRED, Schema, Violation } from './schema';
import { FieldPath, JsonObject, valueAt } from '../../data/json';
import { Variables } from '../judged-container';
import { CannotRun, isAbandonedPromise, revealsWords, sentence, WITHHELD, wordsOf } from '../problems';

/** @see https://standardschema.dev */
interface Validator {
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
}

interface Complaint {
  readonly path: FieldPath;
  readonly message: string;
  readonly isExtra?: boolean;
  /** It comes from the user's own code, which may have read any value. */
  readonly isRefinement?: boolean;
  /** The schema threw, or returned a promise. */
  readonly crash?: 'threw' | 'promised';
}

/**
 * Stands for a value that is not known. It is of no type that a schema takes, and a validator skips the refinements
 * of an object that has such a field. So no rule that spans several variables judges a made-up value.
 */
const UNKNOWN = Object.freeze(Object.create(null) as object);

/** What a secret is replaced by, to learn which of the validator's words do not depend on it. */
const STAND_INS = ['', '?', '0', 'x'.repeat(64), 'https://example.com/'];

export function isStandardSchema(value: unknown): value is Validator {
  return typeof (Object(value) as Partial<Validator>)['~standard']?.validate === 'function';
}

/**
 * A schema of zod, valibot, ArkType or the like. It is code, and may put anything into a message or a path. So where it
 * was given a secret, a complaint is shown only if the schema makes the same one of input that holds no secret.
 */
export class StandardSchema implements Schema {
  constructor(private readonly validator: Validator) {}

  public judgeVariables(variables: Variables): ReturnType<Schema['judgeVariables']> {
    const { known, unknown, mayBeSet, isSecret } = variables;
    const asked = new Set<string>();
    const isOpen = (name: string): boolean => unknown.has(name) || mayBeSet(name) !== undefined;
    const run = (values: Iterable<[string, string]>, forUnknown: unknown): Complaint[] => {
      const env = Object.fromEntries([...values, ...[...unknown.keys()].map((name) => [name, forUnknown])]);
      return this.complaintsOf(watched(env, asked, (name) => (isOpen(name) ? forUnknown : undefined)));
    };

    let forUnknown: unknown = UNKNOWN;
    let complaints = run(known, forUnknown);
    const open = [...asked].filter(isOpen);
    // Code that runs before a field's type is checked may trip over UNKNOWN, and then text has to do.
    for (const text of open.length > 0 ? STAND_INS : []) {
      if (complaints[0]?.crash) complaints = run(known, (forUnknown = text));
    }
    if (open.length > 0) {
      const refinementsWereSkipped =
        forUnknown === UNKNOWN && open.every((name) => complaints.some(({ path }) => path[0] === name));
      complaints = complaints.filter(
        ({ path, isExtra, isRefinement }) =>
          isExtra || (path.length > 0 && !isOpen(String(path[0])) && (refinementsWereSkipped || !isRefinement)),
      );
    }
    if (complaints.length === 0) return { violations: [], asked: [...asked] };

    const names = [...asked];
    const secrets = [...known.keys()].filter(isSecret);
    const withStandIn = (text: string): [string, string][] =>
      [...known].map(([name, value]) => [name, secrets.includes(name) ? text : value]);
    const harmless = secrets.length > 0 ? STAND_INS.flatMap((text) => run(withStandIn(text), forUnknown)) : complaints;
    const data = Object.fromEntries(known);
    const violations = complaints.map((complaint) => {
      const isShown = revealsWords() || harmless.some((other) => isSame(complaint, other));
      const name = String(complaint.path[0]);
      const isNamed = known.has(name) || names.includes(name);
      return violationOf(isShown ? complaint : { ...complaint, path: isNamed ? [name] : [] }, data, isShown);
    });
    return { violations, asked: names };
  }

  public judgeData(data: unknown, isSecret: boolean): Violation[] {
    return this.complaintsOf(data).map((complaint) => {
      const { path } = complaint;
      const isHarmless = (): boolean =>
        path.every((step, depth) => typeof step === 'number' || this.namesAt(path.slice(0, depth)).includes(step)) &&
        [undefined, 0, ...STAND_INS].some((standIn) =>
          this.complaintsOf(nested(path, standIn)).some((other) => isSame(complaint, other)),
        );
      return violationOf(complaint, data, !isSecret || revealsWords() || isHarmless());
    });
  }

  /** The names that the schema looks up in an empty map at that path. */
  public namesAt(path: FieldPath): string[] {
    const asked = new Set<string>();
    const empty = watched({}, asked, () => undefined);
    this.complaintsOf(nested(path, empty));
    return [...asked];
  }

  public gaps(): string[] {
    return [];
  }

  private complaintsOf(data: unknown): Complaint[] {
    try {
      const result = this.validator['~standard'].validate(data) as { readonly issues?: readonly Issue[] };
      if (!isAbandonedPromise(result)) {
        const complaints = Array.from(result.issues ?? []).flatMap(complaintsIn);
        return result.issues && complaints.length === 0 ? [{ path: [], message: 'it gives no reason' }] : complaints;
      }
      // When a refinement or a transform throws, zod answers with a promise too. Its own method tells the two apart.
      (this.validator as { safeParse?(value: unknown): unknown }).safeParse?.(data);
    } catch (error) {
      const message = wordsOf(error);
      if (!/promise during synchronous|async.* synchronous/i.test(message))
        return [{ path: [], message, crash: 'threw' }];
    }
    return [{ path: [], message: '', crash: 'promised' }];
  }
}

function complaintsIn(issue: Issue): Complaint[] {
  const { message, code, type, expected, keys } = issue;
  const path = Array.from(issue.path ?? [], (step) => {
    const key = typeof step === 'object' ? step.key : step;
    return typeof key === 'number' ? key : String(key);
  });
  if (code === 'unrecognized_keys' && keys)
    return keys.map((key) => ({ path: [...path, key], message: '', isExtra: true }));
  const isExtra = (type === 'strict_object' && expected === 'never') || expected === 'removed';
  return [
    { path, message: String(message), isExtra, isRefinement: /custom|check|predicate/.test(code ?? type ?? 'custom') },
  ];
}

function violationOf(
  { path, message, isExtra, isRefinement, crash }: Complaint,
  data: unknown,
  isShown: boolean,
): Violation {
  if (crash === 'promised') {
    throw new CannotRun(
      'the schema is asynchronous, and synthesis cannot wait. Give the contract its synchronous part.',
    );
  }
  if (isExtra) return { kind: 'extra', path, words: '' };
  if (path.length > 0 && valueAt(data, path) === undefined && typeof valueAt(data, path.slice(0, -1)) === 'object') {
    return { kind: 'missing', path, words: isRefinement && isShown ? `${REQUIRED} (${message})` : REQUIRED };
  }
  const verdict = crash ? 'on which the schema throws' : 'which the schema refuses';
  return { kind: 'wrong', path, words: isShown ? `${verdict}: ${sentence(message)}` : `${verdict}. ${WITHHELD}` };
}

function isSame(a: Complaint, b: Complaint): boolean {
  return a.message === b.message && JSON.stringify(a.path) === JSON.stringify(b.path);
}

/** A map that records in `asked` which names are looked up in it. `fallback` answers for the names that it lacks. */
function watched(map: JsonObject, asked: Set<string>, fallback: (name: string) => unknown): JsonObject {
  const lookUp = (name: string | symbol): unknown => {
    if (
      typeof name === 'symbol' ||
      (!Object.hasOwn(map, name) && (name in map || name === 'then' || name === 'toJSON'))
    ) {
      return Reflect.get(map, name);
    }
    asked.add(name);
    return map[name] ?? fallback(name);
  };
  return new Proxy(map, { get: (_, name) => lookUp(name), has: (_, name) => lookUp(name) !== undefined });
}

/** Data that holds nothing but `value`, at `path`. */
function nested(path: FieldPath, value: unknown): unknown {
  return path.reduceRight(
    (inner, step) => (typeof step === 'number' ? Object.assign([], { [step]: inner }) : { [step]: inner }),
    value,
  );
}
