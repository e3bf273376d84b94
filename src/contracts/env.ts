import { Judge, JudgedContainer, looksSecret, Variables } from './judged-container';
import { EnvContractOptions } from './options';
import { broken, Doubt, shown, unchecked, uncheckedByCause } from './problems';
import { readSchema } from './schemas/read-schema';
import { oncePerSlip, Violation } from './schemas/schema';
import { Problem } from '../checks/problem';
import { formatPath } from '../data/json';
import { variablesAddedTo } from '../kubernetes/objects/controllers';
import { isMisspelling, likelyMeant, nearest } from '../text/suggestion';

// What a key in `args` or in a template string becomes. The app's schema cannot know these names.
const KEY_VARIABLE = /^CONFIG_\w+_[\dA-F]{6,}$/;
const OFTEN_SET_BY_IMAGES = /(?:_ENV|_VERSION|_HOME|^LANG|^TZ)$/;

export function envJudge(given: unknown, { assume }: EnvContractOptions): Judge {
  const schemaFor = readSchema(given, 'Contract.env');
  return (judged) => {
    const schema = schemaFor(judged);
    const plain = judged.variables(assume);
    // That a secret is empty gives nothing away, and is worth knowing.
    const isSecret = (name: string): boolean =>
      Boolean(plain.known.get(name)) && (plain.isSecret(name) || looksSecret(name, plain.known.get(name)!));
    const variables = { ...plain, isSecret };
    const { violations, asked, caveat } = schema.judgeVariables(variables);
    const isUsersOwn = (name: string): boolean =>
      !KEY_VARIABLE.test(name) && !variablesAddedTo(judged.resolved.workload, judged.container.spec).includes(name);
    const doubts = asked.flatMap((name): [string, Doubt][] => {
      const doubt = variables.unknown.get(name) ?? variables.mayBeSet(name) ?? judged.mayReplace(name);
      return doubt ? [[name, doubt]] : [];
    });
    const unset = asked.filter(
      (name) =>
        !variables.known.has(name) && !violations.some(({ path }) => path[0] === name) && !variables.unknown.has(name),
    );
    const declared = violations.length + unset.length > 0 ? schema.namesAt([]) : [];
    const refused = violations.map(({ path }) => String(path[0]));
    return [
      ...oncePerSlip(violations)
        .filter(({ kind, path }) => kind !== 'extra' || isUsersOwn(String(path[0])))
        .map((violation) => problemOf(violation, judged, variables, declared)),
      ...misspeltVariables(unset, 'the schema', judged, [...declared, ...refused]),
      ...uncheckedByCause('the schema', doubts, caveat),
      ...schema.gaps().map((gap) => unchecked(gap, { cause: gap })),
    ];
  };
}

/** `HOST is not set, and the schema requires it.`, with a variable that nothing asks for and that may be a slip for it. */
export function missingVariable(
  name: string,
  demand: string,
  judged: JudgedContainer,
  expected: readonly string[],
): Problem {
  const strays = straysOf(judged, expected);
  const slip =
    likelyMeant(name, strays) ??
    nearest(name, strays, 1) ??
    strays.find((other) => other.endsWith(`_${name}`) || name.endsWith(`_${other}`));
  const fix =
    slip === undefined
      ? `Set it.${OFTEN_SET_BY_IMAGES.test(name) ? ' If the image does, pass the contract "assume".' : ''}`
      : `${slip} is (${judged.originOf(slip).place}). Did you mean ${name}?`;
  return broken(`${name} is not set, and ${demand}. ${fix}`);
}

/** An optional name that is misspelt breaks no schema: the app just takes its default. */
export function misspeltVariables(
  unset: readonly string[],
  judge: string,
  judged: JudgedContainer,
  expected: readonly string[],
): Problem[] {
  const letters = (name: string): string => [...name].sort().join('');
  return (unset.length > 0 ? straysOf(judged, expected) : []).flatMap((stray) => {
    const meant = likelyMeant(stray, unset);
    if (meant === undefined || !(isMisspelling(stray, meant) || letters(stray) === letters(meant))) return [];
    const { place, object } = judged.originOf(stray);
    const message = `${stray} is set (${place}), and ${judge} has no such name. Did you mean ${meant}?`;
    return { ...broken(message, object), rule: 'misspelt-name' };
  });
}

function straysOf({ container }: JudgedContainer, expected: readonly string[]): string[] {
  return [...container.environment.variables.keys()].filter((name) => !expected.includes(name));
}

function problemOf(
  { kind, path, words }: Violation,
  judged: JudgedContainer,
  { known, isSecret }: Variables,
  declared: readonly string[],
): Problem {
  if (path.length === 0) return broken(`it has an environment ${words}`);
  const name = String(path[0]);
  if (kind === 'missing' && path.length === 1) return missingVariable(name, words, judged, declared);

  const { place, object } = judged.originOf(name);
  if (kind === 'extra' && path.length === 1) {
    const meant = likelyMeant(name, declared);
    const fix = meant === undefined ? 'Remove it.' : `Did you mean ${meant}?`;
    return broken(`${name} is set (${place}), and the schema does not allow it. ${fix}`, object);
  }
  // Below the variable, the path leads into its value, and a secret's field names are part of the secret.
  const part = isSecret(name) ? 'a part' : formatPath(path.slice(1));
  const fault =
    path.length === 1
      ? words
      : { missing: `which lacks ${part}.`, extra: `which must not have ${part}.`, wrong: `with ${part}, ${words}` }[
          kind
        ];
  const doubt = judged.mayReplace(name);
  const unless = doubt ? ` If an object that is managed elsewhere replaces it, list that object's "keys".` : '';
  return broken(
    `${name} is ${isSecret(name) ? 'a secret' : shown(known.get(name) ?? '')} (${place}), ${fault}${unless}`,
    object,
  );
}
