import { RuleName } from './rules';
import { FieldPath } from '../data/json';
import { Identity } from '../kubernetes/objects/manifest';

/** What a rule found in one object, before any settings apply. */
export interface Problem {
  readonly rule: RuleName;
  /** The cause and the fix. Never a secret value. */
  readonly message: string;
  /** The field at fault, in the object that was checked. */
  readonly at?: { readonly path: FieldPath };
  readonly container?: string;
  /** The ConfigMap or Secret involved. Ignoring the rule for that object silences the problem too. */
  readonly about?: Identity;
  /** Makes it a note, whatever the rule's severity: the harm is not certain, or an earlier release let it pass. */
  readonly isNote?: boolean;
  /** Problems of one rule that have the same cause are reported once, however many workloads show them. */
  readonly cause?: string;
}

export type Problems = Generator<Problem>;
