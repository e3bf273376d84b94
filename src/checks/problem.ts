import { Violation } from './rule';
import { RuleName } from './rules';

/** A violation with the name of its rule, before any settings apply. */
export interface Problem extends Violation {
  readonly rule: RuleName;
}

export type Problems = Generator<Problem>;
