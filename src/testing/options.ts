import { readOptions, Shape } from '../text/options';
import { withRule } from '../text/rule-name';

/** The options of a call that belongs to no synthesis, with its notes printed at once. */
export function optionsOf<T>(given: T, shape: Shape<T>, subject: string): T {
  return readOptions(given, shape, subject, (message) =>
    process.stderr.write(`note: ${withRule('unknown-option', message)}\n`),
  );
}
