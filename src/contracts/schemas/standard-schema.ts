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
  /** The kind of rule, such as `min_length, >=12`, for when the message cannot be shown. */
  readonly rule?: string;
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

/** What a secret is replaced by. No two have the same length or start, and each common rule fails or passes two. */
const STAND_INS = ['', '?', '80', '443', 'x'.repeat(33), 'y'.repeat(64), 'https://example.com/', 'redis://example.com'];

export function isStandardSchema(value: unknown): value is Validator {
  return typeof (Object(value) as Partial<Validator>)['~standard']?.validate === 'function';
}

/**
 * A schema of zod, valibot, ArkType or the like. It is code, and may put anything into a message or a path. So where it
 * was given a secret, a complaint is shown only if the schema makes the same one of two inputs that hold no secret.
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
    const probes = secrets.length > 0 ? STAND_INS.map((text) => run(withStandIn(text), forUnknown)) : undefined;
    const data = Object.fromEntries(known);
    const violations = complaints.map((complaint) => {
      const words = harmlessWords(complaint, probes);
      const name = String(complaint.path[0]);
      const isNamed = known.has(name) || names.includes(name);
      return violationOf(words === undefined ? { ...complaint, path: isNamed ? [name] : [] } : complaint, data, words);
    });
    return { violations, asked: names };
  }

  public judgeData(data: unknown, isSecret: boolean): Violation[] {
    const probesAt = (path: FieldPath): Complaint[][] =>
      path.every((step, depth) => typeof step === 'number' || this.namesAt(path.slice(0, depth)).includes(step))
        ? STAND_INS.map((text) => this.complaintsOf(nested(path, text)))
        : [];
    return this.complaintsOf(data).map((complaint) =>
      violationOf(complaint, data, harmlessWords(complaint, isSecret ? probesAt(complaint.path) : undefined)),
    );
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
      if (!/promise during synchronous|async.* synchronous/i.test(message)) {
        return [{ path: [], message, crash: 'threw' }];
      }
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
  if (code === 'unrecognized_keys' && keys) {
    return keys.map((key) => ({ path: [...path, key], message: '', isExtra: true }));
  }
  const isExtra = (type === 'strict_object' && expected === 'never') || expected === 'removed';
  const isRefinement = /custom|check|predicate/.test(code ?? type ?? 'custom');
  const rule = isRefinement ? undefined : [code ?? type, expected].filter(Boolean).join(', ');
  return [{ path, message: String(message), rule, isExtra, isRefinement }];
}

function violationOf({ path, isExtra, isRefinement, crash }: Complaint, data: unknown, words?: string): Violation {
  if (crash === 'promised') {
    throw new CannotRun(
      'the schema is asynchronous, and synthesis cannot wait. Give the contract its synchronous part.',
    );
  }
  if (isExtra) return { kind: 'extra', path, words: '' };
  if (path.length > 0 && valueAt(data, path) === undefined && typeof valueAt(data, path.slice(0, -1)) === 'object') {
    return { kind: 'missing', path, words: isRefinement && words ? `${REQUIRED} (${words})` : REQUIRED };
  }
  const verdict = crash ? 'on which the schema throws' : 'which the schema refuses';
  return { kind: 'wrong', path, words: words ? `${verdict}: ${sentence(words)}` : `${verdict}. ${WITHHELD}` };
}

/** What can be shown of a complaint. `probes` are the complaints about stand-ins, if the input held a secret. */
function harmlessWords(complaint: Complaint, probes?: readonly Complaint[][]): string | undefined {
  if (!probes || revealsWords()) return complaint.message;
  const isAtPath = ({ path }: Complaint): boolean => JSON.stringify(path) === JSON.stringify(complaint.path);
  const recurs = (part: 'message' | 'rule'): boolean =>
    probes.filter((probe) => probe.some((other) => isAtPath(other) && other[part] === complaint[part])).length > 1;
  if (recurs('message')) return complaint.message;
  return complaint.rule && recurs('rule') ? `it breaks the rule ${complaint.rule}` : undefined;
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
