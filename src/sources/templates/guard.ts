import { fixFor, messageAbout, withEncoder } from './advice';
import { Piece } from './fill';
import { Skeleton, Value } from './skeleton';
import { DataFormat, Format, Guard } from '../../formats/format';
import { holdsLogic } from '../../formats/placeholders';
import { SHELL_FORMAT } from '../../formats/shell';
import { Warn } from '../entry';

const MAX_NOTES = 10;
const NAMES_A_SECRET = /(?:pass(?:word|wd|phrase)?|pwd?|secret|token)$/i;

export interface Guarding {
  readonly format: Format;
  readonly dataFormat?: DataFormat;
  readonly origin: string;
  /** The template must parse, and no value may be a piece of its syntax. */
  readonly isStrict: boolean;
  readonly isSecret: boolean;
  readonly warn: Warn;
}

/**
 * Tells the user of each value that the app would read as something other than its text. Certain damage is an error.
 * What may be meant, such as `mode: 0644` or a piece of XML, is a note. No message shows a value.
 */
export function guardValues(pieces: readonly Piece[], guarding: Guarding): void {
  const { format, isStrict, isSecret, warn } = guarding;
  const { guard } = format;
  const values = valuesOf(pieces);
  const skeleton = guard && (isStrict || values.length > 0) && skeletonOf(pieces, guard, guarding);
  if (!skeleton || values.length === 0) return;

  const atLineStart = skeleton.valuesAtLineStart();
  const about = (value: Value, verdict: string, fix = fixFor(value, format, atLineStart.has(value))): string =>
    messageAbout(value, verdict, fix);
  const noted = new Set<Value>();
  const note = (value: Value, verdict: string, fix?: string): void => {
    if (!noted.has(value)) warn('ambiguous-value', about(value, verdict, fix), { isNote: true });
    noted.add(value);
  };

  const isSound = (some: readonly Value[]): boolean => skeleton.isSoundWith(some);
  if (!isSound(values)) {
    const isDeliberate = (value: Value): boolean =>
      !isStrict && !value.use.encoder && (atLineStart.has(value) || guard.deliberate.test(value.text));
    const ordinary = values.filter((value) => !isDeliberate(value));
    const parses = (some: readonly Value[]): boolean => skeleton.parsesWith(some);
    // Pieces of syntax may parse only together, as an opening and a closing tag do.
    const culprit = firstCulprit(ordinary, isSound) ?? (parses(values) ? undefined : firstCulprit(values, parses));
    const file = `this ${format.name === 'properties' ? format.name : format.name.toUpperCase()} file`;
    if (culprit) {
      throw new Error(about(culprit, `would break ${file}, add a field to it, or be read as something else`));
    }

    for (let rest = values.filter(isDeliberate); noted.size < MAX_NOTES;) {
      const found = firstCulprit(rest, isSound);
      if (!found) break;
      note(found, `is read as part of the syntax of ${file}, and not as the text that was given`);
      rest = rest.filter((value) => value !== found);
    }
  }

  const inSingleQuotes = valuesOf(
    pieces.filter((_, at) => pieces[at - 1]?.text.endsWith("'") && pieces[at + 1]?.text.startsWith("'")),
  );
  for (const value of [...inSingleQuotes, ...skeleton.bare.map((scalar) => scalar.value)]) {
    if (value.use.encoder === 'json') note(value, 'is read with the quotes of |json around it');
  }
  for (const { text, value } of skeleton.bare) {
    const type = guard.typeOf?.(text);
    const isPassword = type === 'number' && NAMES_A_SECRET.test(value.use.reference.name);
    if (!type || (keepsItsText(text) && !isPassword)) continue;
    // Of a boolean or a null, the type would tell nearly all.
    const what = isSecret ? 'a number, a boolean, a date or null' : type === 'null' ? type : `a ${type}`;
    note(value, `has no quotes, so the app may read it as ${what}, and not as the text that was given`);
  }
  for (const value of values.filter(({ text }) => guard.fragile?.test(text))) {
    note(value, 'holds a character that some readers refuse or change', fixFor(value, format, false));
  }
  for (const value of skeleton.chomped) {
    if (value.use.meant.includes('\r')) {
      note(value, 'loses its CRs', `To keep them, write ${withEncoder(value, 'json')} as the whole value`);
    } else {
      note(value, 'loses a line break at its end', 'Start the block with "|", or with "|+" to keep several');
    }
  }
}

/** The same for a shell script, going by the quotes on each value's line. */
export function guardShellValues(pieces: readonly Piece[], warn: Warn): void {
  for (const value of valuesOf(pieces)) {
    const { quote, encoders } = value.use.reference;
    const fix = `Write ${withEncoder(value, quote ? 'escape' : 'shell')}`;
    if (quote && encoders.at(-1) === 'shell') throw new Error(messageAbout(value, 'gets quotes inside quotes', fix));
    const isSpecial = quote
      ? SHELL_FORMAT.escape(value.text, quote) !== value.text
      : /[\s"$&'()*;<>\\`|]/.test(value.text);
    if (isSpecial && (encoders.length === 0 || (!quote && encoders.at(-1) === 'escape'))) {
      warn('ambiguous-value', messageAbout(value, 'holds a character that the shell acts on', fix), { isNote: true });
    }
  }
}

function valuesOf(pieces: readonly Piece[]): Value[] {
  return pieces.filter((piece): piece is Value => piece.use !== undefined);
}

function skeletonOf(pieces: readonly Piece[], guard: Guard, guarding: Guarding): Skeleton | undefined {
  const { dataFormat, origin, isStrict } = guarding;
  try {
    return new Skeleton(pieces, guard, origin);
  } catch (error) {
    const literal = pieces.map(({ text, use, isKept }) => (use || isKept ? '0' : text)).join('');
    const quotedTwice = valuesOf(pieces).find(({ use }) => use.encoder === 'json' && use.reference.quote === '"');
    if (!isStrict || holdsLogic(dataFormat!.withoutStrings(literal))) return undefined;
    if (!quotedTwice) throw error;
    throw new Error(messageAbout(quotedTwice, 'stands inside quotes', fixFor(quotedTwice, guarding.format, false)));
  }
}

/** `8080`, `1.5`, `2.0` and `true` are read as another type, which is written the same way. */
function keepsItsText(bare: string): boolean {
  const number = Number(bare);
  const isExact = Math.abs(number) <= Number.MAX_SAFE_INTEGER && [String(number), number.toFixed(1)].includes(bare);
  return isExact || bare === 'true' || bare === 'false';
}

/**
 * The value at which a growing list first fails a test. The test parses the whole file, so it is run seldom: the
 * likely values go first, and the list doubles in length and is then halved.
 */
function firstCulprit(values: readonly Value[], passes: (some: readonly Value[]) => boolean): Value | undefined {
  const isWord = ({ text, use }: Value): boolean => use.encoder === 'json' || /^[\w./:-]+$/.test(text);
  const suspects = [...values.filter((value) => !isWord(value)), ...values.filter(isWord)];
  let [good, bad] = [0, 1];
  for (; good < suspects.length && passes(suspects.slice(0, bad)); bad *= 2) good = bad;
  if (good >= suspects.length) return undefined;
  bad = Math.min(bad, suspects.length);
  while (bad - good > 1) {
    const middle = (good + bad) >> 1;
    if (passes(suspects.slice(0, middle))) good = middle;
    else bad = middle;
  }
  return suspects[good];
}
