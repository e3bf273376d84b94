import { ExampleInput, inputOf } from './example';
import { Rule, Severity } from './rule';
import { RULES } from './rules';
import { sortedBy } from '../text/order';

/** The rules of each severity, gravest first, and by name within it. */
export function rulesBySeverity(): [Severity, Rule[]][] {
  const sorted = sortedBy<Rule>(RULES, ({ name }) => name);
  return [Severity.ERROR, Severity.WARNING, Severity.NOTE].map((severity) => [
    severity,
    sorted.filter((rule) => rule.severity === severity),
  ]);
}

/** The parts of a rule's page, which the reference and `explain` each set in their own way. */
export interface RulePage {
  /** Paragraphs of Markdown. */
  readonly paragraphs: readonly string[];
  readonly isSynthOnly: boolean;
  readonly wrong: ExampleInput;
  /** It has only the files that differ from the wrong ones. */
  readonly right: ExampleInput;
}

const EFFECTS: Record<string, string> = {
  error: 'An error, which always fails a build.',
  warning: 'A warning, which fails a build with `warningsAsErrors` or `strict`.',
  note: 'A note, which fails a build only with `strict`.',
};

export function pageOf(rule: Rule): RulePage {
  const [wrong, right] = [inputOf(rule.wrong), inputOf(rule.wrong, rule.right)];
  const changed = Object.entries(right.files).filter(([path, text]) => text !== wrong.files[path]);
  const isSynthOnly = !Object.values(rule).some((member) => typeof member === 'function');
  const effect = `${EFFECTS[rule.severity]}${isSynthOnly ? ' It appears at synth only.' : ''}`;
  return {
    paragraphs: [rule.description, rule.details ?? [], effect].flat(),
    isSynthOnly,
    wrong,
    right: { ...right, files: Object.fromEntries(changed) },
  };
}
