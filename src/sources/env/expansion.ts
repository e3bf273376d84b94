import { interpolate, namesIn } from './interpolation';
import { cached } from '../../text/groups';
import { printable } from '../../text/printable';
import { withRule } from '../../text/rule-name';
import { exactContent, Recipe, Settle, SourceContext, SourceEntry } from '../entry';
import { Variables, variableText } from '../variables';

/** What the `${NAME}`s of one env file can see. */
export interface Scope {
  readonly likeCompose: boolean;
  readonly variables: Variables;
  readonly context: SourceContext;
  /** The entry that a name stands for, in this file or in another layer. */
  entryOf(name: string): SourceEntry | undefined;
  /** Only with `expandAfterLayers`: whether a layer defines the name, and the config ends up without it. */
  isRemoved(name: string): boolean;
}

const KEEP_HELPER = 'To use a key without storing it, name it in the "exclude" of each env file.';
const KEEP_LITERAL = 'To keep it literal, put the value in single quotes or pass { interpolate: false }.';

/**
 * The value of an assignment with its references filled in. It is a recipe if it needs a key, a lazy value or a token.
 * A line that is left out of the config is filled in only if another needs it, and may be a secret.
 */
export function expandValue(
  text: string,
  subject: string,
  scope: Scope,
  isLeftOut: boolean,
): Pick<SourceEntry, 'value' | 'builtFrom' | 'sealed'> {
  const { likeCompose, variables, context } = scope;
  const builtFrom = new Map<string, SourceEntry | undefined>();
  const values = new Map<string, unknown>();
  for (const name of namesIn(text)) {
    if (!likeCompose && !text.includes(`\${${name}`)) continue;
    // Compose lets the environment, for which `variables` stands, win over the file.
    const entry = likeCompose && variables.get(name) !== undefined ? undefined : scope.entryOf(name);
    values.set(name, entry ? entry.value : variables.get(name));
    if (entry || !variables.names.includes(name)) builtFrom.set(name, entry);
  }

  // What looks like a reference in a secret may be a piece of a password.
  const isSecret = context.secret || isLeftOut;
  const shown = (name: string): string => (isSecret ? 'a ${...}' : `\${${name}}`);
  const noted = new Set<string>();
  const whyRemoved = (name: string): string =>
    `${subject} refers to ${name}, which another layer removes or leaves out`;
  const textOf = (name: string, settle: Settle): string | undefined => {
    const [value, entry] = [values.get(name), builtFrom.get(name)];
    if (value === undefined && scope.isRemoved(name) && !noted.has(name) && noted.add(name)) {
      context.warn('ambiguous-value', `${whyRemoved(name)}, so it counts as not set. ${KEEP_HELPER}`, { isNote: true });
    }
    const content = entry && exactContent(entry.value);
    if (!content) return variableText(value, settle, `${subject}: variable ${name}`);
    if (content.text !== undefined) return content.text;
    throw new Error(`${subject} refers to ${entry.origin}, which is binary. Build the whole value in code instead.`);
  };
  const expand = (settle: Settle, texts = new Map<string, string | undefined>()): string =>
    interpolate(text, {
      likeCompose,
      lookUp: (name) => cached(texts, name, () => textOf(name, settle)),
      unset(name) {
        if (!likeCompose && scope.isRemoved(name)) throw new Error(`${whyRemoved(name)}. ${KEEP_HELPER}`);
        const cause = `${subject} holds ${shown(name)} that no ${context.final ? 'other' : 'earlier'} entry defines`;
        if (!likeCompose) throw new Error(`${cause}. Define it, or pass it in "variables". ${KEEP_LITERAL}`);
        const message = `${cause}, which Compose replaces with nothing. Pass it in "variables", or write $$ for a dollar sign.`;
        if (!noted.has(name) && noted.add(name)) context.warn('ambiguous-value', message, { isNote: true });
        return '';
      },
      unsupported: () =>
        new Error(
          likeCompose
            ? `${subject} holds a \${ that Compose refuses too. Close it, or write $$ for a dollar sign.`
            : `${subject} holds a \${...} that is neither \${NAME} nor \${NAME:-default}, \${NAME-default} or \${NAME:?message}. ${KEEP_LITERAL}`,
        ),
      required: (name, message) =>
        new Error(
          `${subject} requires ${shown(name)}, which is not set${isSecret || message === '' ? '' : `: ${printable(message)}`}. Define it, or pass it in "variables".`,
        ),
      tooLarge: () => tooLarge(subject),
    });

  const isFinal = (value: unknown): boolean =>
    value === undefined || exactContent(value as object) !== undefined || context.isSettled(value);
  return {
    value:
      !isLeftOut && [...values.values()].every(isFinal)
        ? expand((value) => value)
        : new Recipe((settle) => settle(expand(settle)) as string),
    builtFrom,
    sealed: [...builtFrom.values()].some((entry) => entry?.sealed),
  };
}

export function tooLarge(subject: string): Error {
  return new Error(
    withRule('too-large', `${subject} expands past the limit of 1 MiB. Look for references that repeat each other.`),
  );
}
