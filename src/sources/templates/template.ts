import { ENCODERS, parseTemplate, Reference, TemplateNode } from './references';
import { Piece, requireSoundStructure } from './structure';
import { formatOfName } from '../../formats/syntax';
import { decodeText } from '../../io/text-encoding';
import { Shape } from '../../text/options';
import { printable } from '../../text/printable';
import { suggest } from '../../text/suggestion';
import { exactContent, Recipe, Settle, SourceEntry } from '../entry';
import { FILE_OPTIONS, FileOptions } from '../file';
import { Variables, variablesOf, variableText } from '../variables';

/** What a template's `${NAME}`s stand for. */
export interface SubstitutionOptions {
  /**
   * A map of strings, numbers, booleans and keys, or a whole `Config` or `SecretConfig`.
   *
   * @default - none
   */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any
  readonly variables?: any;

  /**
   * Names whose `${NAME}` stays as it is, for the app to fill in.
   *
   * @default - none
   */
  readonly keep?: string[];

  /**
   * What opens and what closes a reference, for a file that is full of `${...}` of its own, such as `['<%', '%>']`.
   *
   * @default ['${', '}']
   */
  readonly delimiters?: string[];
}

/** Options for `Source.template`. */
export interface TemplateOptions extends FileOptions, SubstitutionOptions {}

export const SUBSTITUTION_OPTIONS: Shape<SubstitutionOptions> = {
  variables: 'map',
  keep: 'texts',
  delimiters: 'texts',
};
export const TEMPLATE_OPTIONS: Shape<TemplateOptions> = { ...FILE_OPTIONS, ...SUBSTITUTION_OPTIONS };

/** The entry of a file, with its references filled in. Its own bytes reach no resolver, and no value is scanned. */
export function asTemplate(file: SourceEntry, options: SubstitutionOptions): SourceEntry {
  const { origin, name } = file;
  const content = exactContent(file.value)!;
  const text =
    content.text?.includes('\0') === false ? content.text : decodeText(Buffer.from(content.base64, 'base64'), origin);
  if (/^sops_mac=ENC\[|^\s*"?mac"?: "?ENC\[/m.test(text)) {
    throw new Error(`${origin} is encrypted with SOPS. Read it with Source.sops.`);
  }

  const variables = variablesOf(options.variables);
  const { keep = [], delimiters = ['${', '}'] } = options;
  if (delimiters.length !== 2 || delimiters.includes('')) {
    throw new Error(`${origin}: "delimiters" takes what opens and what closes a reference, such as ['<%', '%>'].`);
  }
  const nodes = parseTemplate(text, origin, {
    open: delimiters[0],
    close: delimiters[1],
    keep,
    names: variables.names,
  });
  const format = formatOfName(name);

  const recipe = new Recipe((settle) => {
    const pieces = nodes.flatMap((node) => evaluate(node, variables, settle));
    if (format) requireSoundStructure(pieces, format, origin);
    return pieces.map((piece) => piece.text).join('');
  });
  return { ...file, value: recipe };
}

function evaluate(node: TemplateNode, variables: Variables, settle: Settle): Piece[] {
  if (!('name' in node)) return [node];
  const { name, place, fallback, requirement, encoders } = node;
  const value = variableText(variables.get(name), settle, `${place}: variable ${name}`);

  // As in the shell, an empty value counts as none for both forms.
  if (!value && requirement !== undefined) {
    throw new Error(
      `${place}: variable ${name} is not set, or is empty: ${printable(requirement.trim()) || 'it is required'}. Pass it in "variables".`,
    );
  }
  if (!value && fallback) {
    const pieces = fallback.flatMap((inner) => evaluate(inner, variables, settle));
    return encoders.length === 0 ? pieces : [encoded(node, pieces.map((piece) => piece.text).join(''))];
  }
  if (value !== undefined) return [encoded(node, value)];
  throw new Error(
    `${place}: there is no variable ${name}. ${variables.names.length > 0 ? suggest(name, variables.names) : 'Pass it in "variables".'} ` +
      `To leave it for the app, add '${name}' to "keep"${node.escape ? `, or write ${node.escape}` : ''}.`,
  );
}

function encoded(reference: Reference, value: string): Piece {
  const { encoders } = reference;
  const isQuoted = encoders.at(-1) === 'json';
  const inner = (isQuoted ? encoders.slice(0, -1) : encoders).reduce((text, encoder) => ENCODERS[encoder](text), value);
  return { text: isQuoted ? ENCODERS.json(inner) : inner, use: { reference, inner, isQuoted } };
}
