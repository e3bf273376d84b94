import { CHECKSUM_RULES } from './checksums';
import { CONTENT_RULES } from './contents';
import { CONTRACT_RULES } from './contracts';
import { DUPLICATE_RULES } from './duplicates';
import { EXISTENCE_RULES } from './existence';
import { FIELD_RULES } from './fields';
import { KEY_RULES } from './keys';
import { MIX_UP_RULES } from './mix-ups';
import { MOUNT_RULES } from './mounts';
import { PATH_RULES } from './paths';
import { PROCESS_RULES } from './process';
import { SIZE_RULES } from './sizes';
import { SOURCE_RULES } from './sources';
import { SYNTHESIS_RULES } from './synthesis';
import { VARIABLE_RULES } from './variables';
import { VOLUME_RULES } from './volumes';
import { quote, quoteSome } from '../../text/printable';
import { likelyMeant } from '../../text/suggestion';
import { Rule, Severity } from '../rule';

/** Every rule, in the order in which their checks run. */
export const RULES = [
  ...EXISTENCE_RULES,
  ...FIELD_RULES,
  ...KEY_RULES,
  ...VARIABLE_RULES,
  ...VOLUME_RULES,
  ...MOUNT_RULES,
  ...MIX_UP_RULES,
  ...PROCESS_RULES,
  ...PATH_RULES,
  ...CONTENT_RULES,
  ...SIZE_RULES,
  ...CHECKSUM_RULES,
  ...DUPLICATE_RULES,
  ...SOURCE_RULES,
  ...SYNTHESIS_RULES,
  ...CONTRACT_RULES,
];

export type RuleName = (typeof RULES)[number]['name'];

export const DEFAULT_SEVERITIES: Readonly<Record<string, Severity>> = Object.fromEntries(
  RULES.map(({ name, severity }) => [name, severity]),
);

/** The rule that a user named. */
export function ruleNamed(name: string): Rule {
  const rule = RULES.find((other) => other.name === name);
  if (rule) return rule;
  const names = Object.keys(DEFAULT_SEVERITIES);
  const slip = likelyMeant(name, names);
  const meant = slip ? [slip] : names.filter((other) => name.length > 2 && other.includes(name.toLowerCase()));
  const fix =
    meant.length > 0
      ? `Did you mean ${meant.length > 1 ? 'one of ' : ''}${quoteSome(meant)}?`
      : '"cdk8s-podconfig explain" lists the rules.';
  throw new Error(`There is no rule ${quote(name)}. ${fix}`);
}
