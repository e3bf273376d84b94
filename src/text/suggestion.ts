import { quote, quoteSome } from './printable';

/** Real words that are one letter away from another of them, so that neither is a misspelling of the other. */
const LOOKALIKES =
  'cert crt form from internal interval local locale login logon main min mssql mysql pat path redis rediss scope score stage state stats status steam stream store';

const PROTOCOL = /^(?:amqp|ftp|grpc|http|imap|ldap|mqtt|redis|rtmp|smtp|ws)$/;

/** The candidate that is the fewest edits away from `name`, whatever their case, if that is at most `maxEdits`. */
export function nearest(name: string, candidates: Iterable<string>, maxEdits: number): string | undefined {
  return best(candidates, (candidate) => {
    const edits = distance(name.toLowerCase(), candidate.toLowerCase());
    return edits <= maxEdits ? edits : Infinity;
  });
}

/**
 * For a name that is known to be wrong: the candidate that it is a plausible slip for. The words of a name are
 * compared one by one, so `DB_HOTS` leads to `DB_HOST`, and `DATABASE_PORT` does not lead to `DATABASE_HOST`.
 */
export function likelyMeant(name: string, candidates: Iterable<string>): string | undefined {
  return best(candidates, (candidate) => {
    if (Math.abs(name.length - candidate.length) > 4) return Infinity;
    const inWords = differingWords(name, candidate).reduce((sum, pair) => sum + slipsBetween(...pair), 0);
    // In a path, one wrong letter is a slip even within a short word.
    const isPathSlip = name.includes('/') && distance(name, candidate) === 1 && digitsOf(name) === digitsOf(candidate);
    const slips = isPathSlip ? 1 : inWords;
    // Of two candidates that differ only in case or separators, the one that is closer as written wins.
    return slips > 2 ? Infinity : slips + distance(name, candidate) / 1000;
  });
}

/**
 * For a name that may well be right: whether it is a misspelling of `other`, and not its sibling. `S3_BUKET`,
 * `s3-bucket` and `scrape_intervall` are misspellings. `HTTPS_PORT` beside `HTTP_PORT`, and `DB2` beside `DB1`, are not.
 */
export function isMisspelling(name: string, other: string): boolean {
  if (name === other || Math.abs(name.length - other.length) > 4) return false;
  const pairs = differingWords(name, other);
  // Programs disagree on the case of `http_proxy` and its kind, so people set both.
  if (pairs.length === 0) return !/^[a-z]+_proxy$/i.test(name) && digitsOf(name) === digitsOf(other);
  if (pairs.length > 1) return false;
  // `ALLOWED_HOST` has lost its plural. An "s" that is added more often makes a sibling, as does that of a protocol.
  const [word, otherWord] = pairs[0];
  const isSingular = otherWord === `${word}s` && word.length < name.length && !PROTOCOL.test(word);
  return isSingular || isTypo(word, otherWord);
}

/** The sentence that follows "there is no such name": the name that was likely meant, or else the names there are. */
export function suggest(
  name: string,
  candidates: Iterable<string>,
  originOf?: (candidate: string) => string | undefined,
): string {
  const choices = [...candidates];
  const meant = likelyMeant(name, choices);
  if (meant === undefined) return choices.length > 0 ? `Choose from ${quoteSome(choices)}.` : 'Add it first.';
  const origin = originOf?.(meant);
  return `Did you mean ${quote(meant)}${origin ? ` (${origin})` : ''}?`;
}

/** `suggest` for the keys of a config, with the place that the suggested key comes from. */
export function suggestKey(key: string, entries: ReadonlyMap<string, { readonly origin?: string }>): string {
  return suggest(key, entries.keys(), (candidate) => entries.get(candidate)?.origin);
}

function best(candidates: Iterable<string>, costOf: (candidate: string) => number): string | undefined {
  let [found, lowest]: [string | undefined, number] = [undefined, Infinity];
  for (const candidate of candidates) {
    const cost = costOf(candidate);
    if (cost < lowest) [found, lowest] = [candidate, cost];
  }
  return found;
}

/** The words in which two names differ, in pairs. Case and separators are no difference, nor are `yml` and `uri`. */
function differingWords(...names: [string, string]): [string, string][] {
  const [a, b] = names.map((name) =>
    name
      .split(/[-_./\s]+|(?<=[a-z])(?=[A-Z])/)
      .map((word) => word.toLowerCase().replace(/^yml$/, 'yaml').replace(/^uri$/, 'url'))
      .filter(Boolean),
  );
  if (a.join('') === b.join('')) return [];
  if (a.length === b.length) return a.flatMap((word, index) => (word === b[index] ? [] : [[word, b[index]]]));
  // A separator is missing too, so what lies between the shared words is compared as one word.
  for (; a[0] === b[0]; b.shift()) a.shift();
  for (; a.at(-1) === b.at(-1); b.pop()) a.pop();
  return [[a.join(''), b.join('')]];
}

/** How many slips turn one word into the other, or Infinity if they are different words. */
function slipsBetween(a: string, b: string): number {
  const [shorter, longer] = a.length <= b.length ? [a, b] : [b, a];
  if (/\d/.test(a) && /\d/.test(b) && a.replace(/\d/g, '') === b.replace(/\d/g, '')) return Infinity;
  if (areSwapped(a, b) || [`${shorter}es`, shorter.replace(/y$/, 'ies')].includes(longer)) return 1;
  // Long words that differ twice at the start are different words, as `internal` and `external` are.
  const allowed = longer.length >= 8 && a[0] === b[0] ? 2 : longer.length >= (a.length === b.length ? 4 : 3) ? 1 : 0;
  const edits = distance(a, b);
  return edits <= allowed ? edits : Infinity;
}

/** One slip of the finger, of a kind that seldom gives another real word. */
function isTypo(a: string, b: string): boolean {
  const [shorter, longer] = a.length <= b.length ? [a, b] : [b, a];
  if (digitsOf(a) !== digitsOf(b) || [a, b].every((word) => LOOKALIKES.split(' ').includes(word))) return false;
  if (areSwapped(a, b)) return a.length >= (a[0] === b[0] ? 3 : 4);
  // Another first letter makes another word: `async`, `oauth`, `header` and `reader`.
  if (distance(a, b) !== 1 || a[0] !== b[0]) return false;
  if (a.length === b.length) return a.length >= 5 && a.at(-1) === b.at(-1);
  const undoubled = (word: string): string => word.replace(/(.)\1+/g, '$1');
  if (undoubled(a) === undoubled(b)) return longer.length >= 4;
  // So does an ending: `https`, `hosts`, `created`, `router`, `ready`.
  return longer.startsWith(shorter) ? longer.length >= 4 && !/[sdrya-c]$/.test(longer) : longer.length >= 4;
}

/** Whether two neighbouring letters have changed places, and nothing else has changed. */
function areSwapped(a: string, b: string): boolean {
  const at = a.split('').findIndex((letter, index) => letter !== b[index]);
  return at !== -1 && b === a.slice(0, at) + a[at + 1] + a[at] + a.slice(at + 2);
}

function digitsOf(name: string): string {
  return String(name.match(/\d+/g));
}

function distance(a: string, b: string): number {
  return (require('fastest-levenshtein') as typeof import('fastest-levenshtein')).distance(a, b);
}
