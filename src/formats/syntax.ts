import { ParseError, RepeatedKey } from './format';
import { holdsLogic, Masks } from './placeholders';
import { dataFormatOf } from './table';

/** Why a text does not parse, in words that do not quote it. */
export interface SyntaxFault {
  /** `YAML`. */
  readonly format: string;
  readonly line: number;
  readonly reason: string;
}

export interface Inspection {
  readonly fault?: SyntaxFault;
  readonly repeatedKeys: readonly RepeatedKey[];
}

/** What is wrong with a file, going by its name. What some apps accept passes, and so do another tool's placeholders. */
export function inspectFile(name: string, text: string, format = dataFormatOf([name])): Inspection {
  if (!format) return { repeatedKeys: [] };
  const clean = text.replace(/^\ufeff/, '');
  // Nothing can be said of the result of a template's logic. Logic inside a string shapes only that string.
  const isShapedByLogic = (): boolean => holdsLogic(clean) && holdsLogic(format.withoutStrings(clean));
  try {
    const masks = new Masks();
    const repeatedKeys = masks
      .tolerate(clean, (candidate) => format.inspect(candidate, name))
      .map((repeat) => ({ ...repeat, key: masks.reveal(repeat.key) }));
    return { repeatedKeys: repeatedKeys.length > 0 && isShapedByLogic() ? [] : repeatedKeys };
  } catch (error) {
    // Any other error is one of this library's limits, which are not the app's.
    if (!(error instanceof ParseError) || isShapedByLogic()) return { repeatedKeys: [] };
    return { fault: { format: format.name.toUpperCase(), line: error.line, reason: error.reason }, repeatedKeys: [] };
  }
}
