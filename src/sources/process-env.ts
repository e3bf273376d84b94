import { keyedEntry, SourceEntry } from './entry';
import { Shape } from '../text/options';
import { quote } from '../text/printable';

/** Options for `Source.fromEnv`. */
export interface FromEnvOptions {
  /**
   * Accept a variable that is set but empty. That is how CI systems pass a secret that is undefined or withheld.
   *
   * @default false
   */
  readonly allowEmpty?: boolean;
}

export const FROM_ENV_OPTIONS: Shape<FromEnvOptions> = { allowEmpty: 'flag' };

export function processEnvEntries(names: readonly string[], { allowEmpty }: FromEnvOptions): SourceEntry[] {
  if (!Array.isArray(names) || names.length === 0 || names.some((name) => typeof name !== 'string')) {
    throw new Error('Source.fromEnv takes a list of one or more variable names.');
  }
  const missing = names.filter(
    (name) => !Object.hasOwn(process.env, name) || (process.env[name] === '' && !allowEmpty),
  );
  if (missing.length > 0) {
    throw new Error(
      `Source.fromEnv: the environment has no value for ${missing.map(quote).join(', ')}. Set it in the shell or the CI job. If it may be empty, pass { allowEmpty: true }.`,
    );
  }
  return names.map((name) => keyedEntry(name, process.env[name]!, `the environment variable ${name}`));
}
