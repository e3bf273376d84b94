import { Complaint, complaintsOf, haveSamePath, refusesAlone, Validator } from './complaints';
import { REQUIRED, Schema, Violation } from './schema';
import { FieldPath, JsonObject, mapStrings, valueAt } from '../../data/json';
import { Variables } from '../judged-container';
import { CannotRun, revealsWords, sentence, WITHHELD } from '../problems';

type Pair = readonly [name: string, value: unknown];

/**
 * Stands for a value that is not known. It is of no type that a schema takes, and a validator skips the refinements
 * of an object that has such a field. So no rule that spans several variables judges a made-up value.
 */
const UNKNOWN = Object.freeze(Object.create(null) as object);

/** What a secret is replaced by. No two have the same length or start, and each common rule fails or passes two. */
const STAND_INS = ['', '?', '80', '443', 'x'.repeat(33), 'y'.repeat(64), 'https://example.com/', 'redis://example.com'];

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
    const run = (values: Iterable<Pair>, forUnknown: unknown): Complaint[] =>
      withCulprits([...values], (pairs) => {
        const env = Object.fromEntries([...pairs, ...[...unknown.keys()].map((name) => [name, forUnknown])]);
        const fallback = (name: string): unknown => (isOpen(name) ? forUnknown : undefined);
        return complaintsOf(this.validator, watched(env, asked, fallback), isOpen);
      });

    let forUnknown: unknown = UNKNOWN;
    let complaints = run(known, forUnknown);
    const open = [...asked].filter(isOpen);
    // Code that runs before a field's type is checked may trip over UNKNOWN, and then text has to do.
    for (const text of open.length > 0 ? STAND_INS : []) {
      if (complaints[0]?.crash && complaints[0].path.length === 0) complaints = run(known, (forUnknown = text));
    }
    const isApplied = !complaints.some(({ path }) => path.length === 0);
    const caveat = isApplied ? 'Nor could its rules that span several variables.' : 'Without that, none of it applies.';
    if (open.length > 0) {
      const refinementsWereSkipped =
        forUnknown === UNKNOWN && open.every((name) => complaints.some(({ path }) => path[0] === name));
      const isCertain = (complaint: Complaint, name = String(complaint.path[0])): boolean =>
        complaint.path.length > 0 &&
        !isOpen(name) &&
        (refinementsWereSkipped || (refusesAlone(this.validator, name, known.get(name)) ?? !complaint.isRefinement));
      complaints = complaints.filter(
        (complaint) => complaint.isExtra || complaint.crash === 'promised' || isCertain(complaint),
      );
    }
    if (complaints.length === 0) return { violations: [], asked: [...asked], caveat };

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
      const isExtra = complaint.isExtra && known.has(name) && complaint.path.length === 1;
      return violationOf(
        words === undefined ? { ...complaint, isExtra, path: isNamed ? [name] : [] } : complaint,
        data,
        words,
      );
    });
    return { violations, asked: names, caveat };
  }

  public judgeData(data: unknown, isSecret: boolean): Violation[] {
    const probesAt = (path: FieldPath): Complaint[][] =>
      path.every((step, depth) => typeof step === 'number' || this.namesAt(path.slice(0, depth)).includes(step))
        ? STAND_INS.map((text) => complaintsOf(this.validator, nested(path, text)))
        : [];
    // The schema gets a copy, because it may change its input, and other contracts judge the same data.
    const copy = mapStrings(data, (text) => text);
    return complaintsOf(this.validator, copy).map((complaint) =>
      violationOf(complaint, data, harmlessWords(complaint, isSecret ? probesAt(complaint.path) : undefined)),
    );
  }

  /** The names that the schema looks up in an empty map at that path. */
  public namesAt(path: FieldPath): string[] {
    const asked = new Set<string>();
    const empty = watched({}, asked, () => undefined);
    complaintsOf(this.validator, nested(path, empty));
    return [...asked];
  }

  public gaps(): string[] {
    return [];
  }
}

/** A schema that throws names no variable and hides the other faults, so each variable is then tried on its own. */
function withCulprits(pairs: readonly Pair[], run: (pairs: readonly Pair[]) => Complaint[]): Complaint[] {
  const only = (isKept: (name: string) => boolean): Complaint[] =>
    run(pairs.map(([name, value]) => [name, isKept(name) ? value : UNKNOWN]));
  const complaints = run(pairs);
  if (complaints[0]?.crash !== 'threw' || only(() => false)[0]?.crash) return complaints;

  const crashes = pairs.flatMap(([name]) =>
    only((other) => other === name).flatMap((complaint) => (complaint.crash ? { ...complaint, path: [name] } : [])),
  );
  const isSound = (name: unknown): boolean => !crashes.some(({ path }) => path[0] === name);
  if (crashes.length === 0) return complaints;
  return [...crashes, ...only(isSound).filter(({ path }) => path.length > 0 && isSound(path[0]))];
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
  const recurs = (part: 'message' | 'rule'): boolean =>
    probes.filter((probe) => probe.some((other) => haveSamePath(complaint, other) && other[part] === complaint[part]))
      .length > 1;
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
