import { Problem } from '../checks/problem';
import { ConfigObject } from '../kubernetes/objects/config-object';
import { idOf } from '../kubernetes/objects/manifest';
import { groupBy } from '../text/groups';
import { listSome, quote } from '../text/printable';

const REVEAL_VARIABLE = 'CDK8S_PODCONFIG_REVEAL';
const LONGEST_VALUE_SHOWN = 60;

/** What stands in for the words of a validator or a checker that was given a secret. */
export const WITHHELD = `Its words may hold a secret and are withheld. To see them, set ${REVEAL_VARIABLE}=1 where no log is kept.`;

/** Whether the user has asked to see such words. */
export function revealsWords(): boolean {
  return ['1', 'true'].includes(process.env[REVEAL_VARIABLE] ?? '');
}

/** A check that did not run, as for want of its program. It is reported as an error, and never passes. */
export class CannotRun extends Error {}

/** Why something that a container gets cannot be known at synth. */
export interface Doubt {
  /** Such as `Secret "db": the object is managed elsewhere`. */
  readonly why: string;
  /** Doubts of one cause make one note, however many workloads have them. */
  readonly cause: string;
  readonly about?: ConfigObject;
}

/** A fault in one key of `about` is reported once, however many workloads read that key. */
export function broken(message: string, about?: ConfigObject): Problem {
  return { rule: 'broken-contract', message, about, cause: about && `${idOf(about)} ${message}` };
}

export function unchecked(message: string, { cause, about }: Omit<Doubt, 'why'>): Problem {
  return { rule: 'unchecked-contract', message, cause, about };
}

/** One note for each cause, which names the variables and files that `judge` went without. */
export function uncheckedByCause(
  judge: string,
  doubts: Iterable<readonly [name: string, doubt: Doubt]>,
  caveat?: string,
): Problem[] {
  return [...groupBy(doubts, ([, { cause }]) => cause).values()].map((group) => {
    const names = listSome([...new Set(group.map(([name]) => name))], 8);
    const [[, doubt]] = group;
    return unchecked(`${judge} could not judge ${names} (${doubt.why}).${caveat ? ` ${caveat}` : ''}`, doubt);
  });
}

/** A value that is no secret, as a message shows it. */
export function shown(text: string): string {
  return text.length > LONGEST_VALUE_SHOWN ? `${quote(text.slice(0, LONGEST_VALUE_SHOWN))}...` : quote(text);
}

/** Someone else's words, with a full stop if they lack one. */
export function sentence(words: string): string {
  return /[.!?]$/.test(words) ? words : `${words}.`;
}

export function wordsOf(thrown: unknown): string {
  return String((thrown as Error | undefined)?.message ?? thrown);
}

/** Synthesis cannot wait for a promise. A rejection is caught, because Node would print it, secrets and all. */
export function isAbandonedPromise(value: unknown): boolean {
  const { then } = Object(value) as Partial<Promise<unknown>>;
  if (typeof then === 'function') void then.call(value, undefined, () => undefined);
  return typeof then === 'function';
}
