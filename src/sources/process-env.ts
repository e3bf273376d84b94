import { keyedEntry, SourceEntry } from './entry';
import { isKeyless, KEYLESS_ADVICE } from './keyless';
import { Shape } from '../text/options';
import { quote } from '../text/printable';
import { likelyMeant } from '../text/suggestion';

/** Options for `Source.fromEnv`. */
export interface FromEnvOptions {
  /**
   * Accept a variable that is set but empty. That is how CI systems pass a secret that is undefined or withheld.
   *
   * @default false
   */
  readonly allowEmpty?: boolean;

  /**
   * What stands before each name in the environment, and not in its key: `PROD_` reads `PROD_PW` into the key `PW`.
   *
   * @default - none
   */
  readonly prefix?: string;

  /**
   * Take a variable that has no value as unknown, and leave the object out of the output.
   *
   * @default - true if `CDK8S_PODCONFIG_KEYLESS` is `1` or `true`
   */
  readonly keyless?: boolean;
}

export const FROM_ENV_OPTIONS: Shape<FromEnvOptions> = { allowEmpty: 'flag', prefix: 'text', keyless: 'flag' };

const ORIGIN = 'the environment variable ';

export function isFromVariable({ origin }: Pick<SourceEntry, 'origin'>): boolean {
  return origin.startsWith(ORIGIN);
}

export function processEnvEntries(
  names: readonly string[],
  { allowEmpty, prefix = '', keyless }: FromEnvOptions,
): SourceEntry[] {
  if (!Array.isArray(names) || names.length === 0 || names.some((name) => typeof name !== 'string')) {
    throw new Error('Source.fromEnv takes a list of one or more variable names.');
  }
  const missing = names
    .map((name) => prefix + name)
    .filter((variable) => !Object.hasOwn(process.env, variable) || (process.env[variable] === '' && !allowEmpty));
  if (missing.length > 0 && !isKeyless(keyless)) {
    const meant = likelyMeant(
      missing[0],
      Object.keys(process.env).filter((variable) => variable !== missing[0]),
    );
    throw new Error(
      `Source.fromEnv: the environment has no value for ${missing.map(quote).join(', ')}. ${meant ? `Did you mean ${quote(meant)}? ` : ''}Set it in the shell or the CI job. If it may be empty, pass { allowEmpty: true }. ${KEYLESS_ADVICE}`,
    );
  }
  return names.map((name) => {
    const variable = prefix + name;
    const origin = ORIGIN + variable;
    // The variable's name stands in for its value, so that a plan shows a key that is now read from another variable.
    return missing.includes(variable)
      ? { ...keyedEntry(name, Buffer.from(variable), origin), sealed: true }
      : keyedEntry(name, process.env[variable]!, origin);
  });
}
