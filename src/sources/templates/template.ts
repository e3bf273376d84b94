import { basename } from 'node:path';
import { fill, Piece } from './fill';
import { guardShellValues, guardValues } from './guard';
import { Grammar, parseTemplate, Reference } from './references';
import { traceTemplate } from './trace';
import { SHEBANG, SHELL_FORMAT } from '../../formats/shell';
import { inspectFile } from '../../formats/syntax';
import { dataFormatOf, formatOf } from '../../formats/table';
import { decodeText } from '../../io/text-encoding';
import { Shape } from '../../text/options';
import { exactContent, Recipe, SourceContext, SourceEntry } from '../entry';
import { FILE_OPTIONS, FileOptions } from '../file';
import { variablesOf } from '../variables';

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
export interface TemplateOptions extends FileOptions, SubstitutionOptions {
  /**
   * How the app reads the file: `json`, `yaml`, `toml`, `xml`, `properties`, `shell`, or `text`, of which nothing is checked.
   *
   * @default - as its key says, or else its own name, with or without `.tpl`, `.tmpl` or `.template` after that
   */
  readonly format?: string;
}

export const SUBSTITUTION_OPTIONS: Shape<SubstitutionOptions> = {
  variables: 'map',
  keep: 'texts',
  delimiters: 'texts',
};
export const TEMPLATE_OPTIONS: Shape<TemplateOptions> = { ...FILE_OPTIONS, ...SUBSTITUTION_OPTIONS, format: 'text' };

/** The entry of a file, with its references filled in. Its own bytes reach no resolver, and no value is scanned. */
export function asTemplate(file: SourceEntry, options: TemplateOptions, context: SourceContext): SourceEntry {
  const { origin, name } = file;
  const content = exactContent(file.value)!;
  const text =
    content.text?.includes('\0') === false ? content.text : decodeText(Buffer.from(content.base64, 'base64'), origin);
  if (/^sops_mac=ENC\[|^\s*"?mac"?: "?ENC\[/m.test(text)) {
    throw new Error(`${origin} is encrypted with SOPS. Read it with Source.sops.`);
  }

  const variables = variablesOf(options.variables);
  const format = formatOf([name, basename(origin), SHEBANG.test(text) ? '.sh' : ''], options.format);
  const grammar = { ...grammarOf(options, origin, context), isShell: format === SHELL_FORMAT };
  const nodes = parseTemplate(text, origin, grammar);
  const dataFormat = format && dataFormatOf([`.${format.name}`]);
  // Only here is it certain that the file must parse, and that a value is never a piece of syntax.
  const isStrict = dataFormat !== undefined && (options.format !== undefined || /\.(?:json|ya?ml|toml)$/i.test(name));

  let pieces: Piece[] = [];
  const recipe = new Recipe((settle, warn) => {
    pieces = fill(nodes, { variables, settle, format, grammar });
    const result = pieces.map((piece) => piece.text).join('');
    if (grammar.isShell) guardShellValues(pieces, warn);
    if (format) guardValues(pieces, { format, dataFormat, origin, isStrict, isSecret: context.secret, warn });
    // The checks know only the key, so they cannot tell the format of this one.
    const fault = dataFormat && !isStrict && !dataFormatOf([name]) && inspectFile(origin, result, dataFormat).fault;
    if (fault) warn('invalid-syntax', `${origin} is not valid ${fault.format} at line ${fault.line}: ${fault.reason}.`);
    return result;
  });
  const originOf = (variable: string): string | undefined => context.originOf?.(variables.get(variable));
  return {
    ...file,
    value: recipe,
    format: dataFormat,
    trace: (at) => traceTemplate(pieces, at, { origin, format: dataFormat, originOf }),
  };
}

/** Notes each file that uses one of the variables, although it is not among the templates. */
export function noteMissedTemplates(files: SourceEntry[], options: SubstitutionOptions, context: SourceContext): void {
  const grammar = grammarOf(options, 'Source.directory', context);
  for (const { name, origin, value } of files) {
    const text = exactContent(value)?.text;
    // A shell fills in its own variables, which often have the same names.
    if (!text?.includes(grammar.open) || SHEBANG.test(text) || formatOf([name]) === SHELL_FORMAT) continue;
    const used = firstUse(text, origin, grammar);
    if (!used) continue;
    context.warn(
      'placeholder-value',
      `${used.place}: ${used.label} is not filled in, because the file is not among the "templates". Add it there, or add '${used.name}' to "keep" if the app fills it in.`,
    );
  }
}

function firstUse(text: string, origin: string, grammar: Grammar): Reference | undefined {
  try {
    return parseTemplate(text, origin, grammar).find(
      (node) => 'name' in node && grammar.names.has(node.name),
    ) as Reference;
  } catch {
    // What is no valid template was not meant as one.
    return undefined;
  }
}

function grammarOf(options: SubstitutionOptions, origin: string, { secret }: SourceContext): Grammar {
  const { keep = [], delimiters = ['${', '}'] } = options;
  if (delimiters.length !== 2 || delimiters.includes('')) {
    throw new Error(`${origin}: "delimiters" takes what opens and what closes a reference, such as ['<%', '%>'].`);
  }
  const [open, close] = delimiters;
  return { open, close, keep, names: new Set(variablesOf(options.variables).names), isSecret: secret };
}
