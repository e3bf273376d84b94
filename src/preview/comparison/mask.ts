import { Contents } from './container-contents';
import { credentialsIn, maskCredentials } from '../../text/credentials';
import { MASK } from '../container-preview';

/** A shorter text turns up in other values by chance. */
const MIN_LENGTH = 4;

/** Hides parts of the value of a variable or a file, and keeps its number of lines. */
export type Mask = (name: string, text: string) => string;

/**
 * Hides what looks like a credential. What is hidden in a plain variable is hidden everywhere, because `$(NAME)` or a
 * template may have copied it. That includes a variable which is plain on one side and a secret on the other.
 */
export function maskFor(variables: readonly Contents[]): Mask {
  const hidden = variables.flatMap(({ items }) =>
    [...items].flatMap(([name, { value = '', isSecret }]) => {
      if (isSecret) return [];
      const hasSecretTwin = variables.some((side) => side.items.get(name)?.isSecret);
      return hasSecretTwin ? [value] : credentialsIn(name, value).map(({ start, end }) => value.slice(start, end));
    }),
  );
  const lines = hidden
    .flatMap((text) => text.split('\n'))
    .filter((line) => line.length >= MIN_LENGTH)
    .sort((a, b) => b.length - a.length);
  return (name, text) => lines.reduce((rest, line) => rest.replaceAll(line, MASK), maskCredentials(name, text, MASK));
}
