import { FieldPath } from '../../data/json';
import { likelyMeant } from '../../text/suggestion';
import { Variables } from '../judged-container';

/** One thing that is certain to be wrong. */
export interface Violation {
  readonly kind: 'missing' | 'extra' | 'wrong';
  /** The field that is missing, extra or wrong. In a secret, its steps may be parts of that secret. */
  readonly path: FieldPath;
  /**
   * Words that hold no secret. For a wrong value they end a sentence: `which is not an integer.` For a missing one
   * they say who wants it: `the schema requires it`.
   */
  readonly words: string;
  /** The keyword of JSON Schema that a wrong value breaks. */
  readonly keyword?: string;
}

export const REQUIRED = 'the schema requires it';

/** A JSON Schema or a Standard Schema, ready to judge. */
export interface Schema {
  judgeVariables(variables: Variables): {
    readonly violations: Violation[];
    /** The names that the schema has rules for, whether or not they are set. */
    readonly asked: readonly string[];
    /** A sentence on what else goes unjudged if one of them is unknown. */
    readonly caveat?: string;
  };
  judgeData(data: unknown, isSecret: boolean): Violation[];
  /** The names that the schema itself gives to the fields of the map at `path`. They are no secret. */
  namesAt(path: FieldPath): readonly string[];
  /** A sentence for each part of the schema that could not be applied. */
  gaps(): string[];
}

/** A misspelt name is both missing and extra. The message about the missing name covers both, so the other is dropped. */
export function oncePerSlip(violations: readonly Violation[]): Violation[] {
  const parentOf = ({ path }: Violation): string => JSON.stringify(path.slice(0, -1));
  const nameOf = ({ path }: Violation): string => String(path.at(-1));
  const extras = violations.filter(({ kind }) => kind === 'extra');
  const slips = violations.flatMap((missing) => {
    const siblings = missing.kind === 'missing' ? extras.filter((extra) => parentOf(extra) === parentOf(missing)) : [];
    const slip = likelyMeant(nameOf(missing), siblings.map(nameOf));
    return siblings.filter((extra) => nameOf(extra) === slip);
  });
  return violations.filter((violation) => !slips.includes(violation));
}
