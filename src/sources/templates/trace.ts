import { Piece } from './fill';
import { readDocuments } from '../../formats/documents';
import { DataFormat } from '../../formats/format';
import { Trace } from '../../kubernetes/objects/config-object';

interface TracedTemplate {
  readonly origin: string;
  readonly format?: DataFormat;
  /** Where the value of a variable was written. */
  originOf(variable: string): string | undefined;
}

/** The template's line behind a line or a field of its result, with the variables that filled that line in. */
export function traceTemplate(
  pieces: readonly Piece[],
  { path, line }: Parameters<Trace>[0],
  { origin, format, originOf }: TracedTemplate,
): string | undefined {
  const text = (): string => pieces.map((piece) => piece.text).join('');
  const target = line ?? (path && format && readDocuments(format, text(), origin).at(0)?.lineAt(path));
  if (target === undefined) return undefined;

  const variables = new Set<string>();
  let [resultLine, templateLine] = [1, 1];
  for (const { text: piece, use } of pieces) {
    if (resultLine > target) break;
    const breaks = piece.split('\n').length - 1;
    // A reference has one line in the template, however many its value has.
    if (!use) templateLine += Math.min(breaks, target - resultLine);
    else if (resultLine + breaks >= target && !use.reference.isHidden) variables.add(use.reference.name);
    resultLine += breaks;
  }
  const sources = Array.from(variables, (name) => [name, originOf(name)].filter(Boolean).join(' at '));
  return `${origin}:${templateLine}${sources.length > 0 ? `, from variable ${sources.join(' and ')}` : ''}`;
}
