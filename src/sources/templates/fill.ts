import { Encoder, ENCODERS, UNWRITABLE } from './encoders';
import { Grammar, Literal, Reference, TemplateNode } from './references';
import { Format } from '../../formats/format';
import { printable, quoteSome } from '../../text/printable';
import { suggest } from '../../text/suggestion';
import { Settle } from '../entry';
import { Variables, variableText } from '../variables';

/** A stretch of a filled-in template. */
export interface Piece extends Literal {
  /** Present if it is a variable's value. */
  readonly use?: Use;
}

export interface Use {
  readonly reference: Reference;
  /** Its last encoder, if that is one which the reader of the file undoes. */
  readonly encoder?: Encoder;
  /** What the app should read, which is the value before that encoder. */
  readonly meant: string;
}

export interface Filling {
  readonly variables: Variables;
  readonly settle: Settle;
  readonly format?: Format;
  readonly grammar: Grammar;
}

export function fill(nodes: readonly TemplateNode[], filling: Filling): Piece[] {
  return nodes.flatMap((node) => ('name' in node ? evaluate(node, filling) : [node]));
}

function evaluate(reference: Reference, filling: Filling): Piece[] {
  const { name, place, label, fallback, requirement, encoders } = reference;
  const { variables, settle, grammar } = filling;
  // Only a config that is managed elsewhere has no names. Its error would repeat the name that it is asked for.
  const asked = reference.isHidden && variables.names.length === 0 ? 'NAME' : name;
  const value = variableText(variables.get(asked), settle, `${place}: ${label}`);

  // As in the shell, an empty value counts as none for both forms.
  if (!value && requirement !== undefined) {
    const why = (!grammar.isSecret && printable(requirement.trim())) || 'it is required';
    throw new Error(`${place}: ${label} is not set, or is empty: ${why}. Pass it in "variables".`);
  }
  if (!value && fallback) {
    const pieces = fill(fallback, filling);
    return encoders.length === 0 ? pieces : [encoded(reference, pieces.map(({ text }) => text).join(''), filling)];
  }
  if (value === undefined) throw unknownVariable(reference, filling);
  return [encoded(reference, value, filling)];
}

function unknownVariable({ name, place, isHidden }: Reference, { variables: { names }, grammar }: Filling): Error {
  const canEscape = grammar.open === '${';
  if (isHidden) {
    return new Error(
      `${place}: the reference here names no variable. Its name is not shown, because it may be part of a secret. ` +
        `${names.length > 0 ? `Choose from ${quoteSome(names)}.` : 'Pass it in "variables".'} ` +
        `To leave it as it is, add the name to "keep"${canEscape ? ', or double its "$"' : ''}.`,
    );
  }
  return new Error(
    `${place}: there is no variable ${name}. ${names.length > 0 ? suggest(name, names) : 'Pass it in "variables".'} ` +
      `To leave it for the app, add '${name}' to "keep"${canEscape ? `, or write $\${${name}}` : ''}.`,
  );
}

function encoded(reference: Reference, value: string, { format }: Filling): Piece {
  let [before, text] = [value, value];
  for (const encoder of reference.encoders) {
    if (UNWRITABLE[encoder]?.test(text)) {
      throw new Error(
        `${reference.place}: the value of ${reference.label} holds a control character that |${encoder} cannot write. Use |base64, and decode it in the app.`,
      );
    }
    if (encoder === 'escape' && reference.quote === "'" && !format) {
      throw new Error(
        `${reference.place}: each format escapes the inside of single quotes in its own way, and this file's name tells none. Use double quotes, or pass "format", as in { format: 'shell' }.`,
      );
    }
    [before, text] = [text, ENCODERS[encoder](text, reference, format)];
  }
  const encoder = reference.encoders.at(-1);
  const isUndone =
    encoder === 'escape' || encoder === format?.guard?.encoder || (encoder === 'indent' && format?.name === 'yaml');
  if (!encoder || !isUndone) return { text, use: { reference, meant: text } };
  return { text, use: { reference, encoder, meant: before } };
}
