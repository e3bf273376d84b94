import { Piece } from './fill';
import { Skeleton, Value } from './skeleton';
import { DataFormat, Format, Guard } from '../../formats/format';
import { holdsLogic } from '../../formats/placeholders';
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
  const values = pieces.filter((piece): piece is Value => piece.use !== undefined);
  const skeleton = guard && (isStrict || values.length > 0) && skeletonOf(pieces, guard, guarding);
  if (!skeleton || values.length === 0) return;

  const alone = skeleton.valuesAlone();
  const about = (value: Value, verdict: string, fix = fixFor(value, format, alone.has(value))): string =>
    `${value.use.reference.place}: the value of ${value.use.reference.label} ${verdict}. ${fix}.`;
  const noted = new Set<Value>();
  const note = (value: Value, verdict: string, fix?: string): void => {
    if (!noted.has(value)) warn('ambiguous-value', about(value, verdict, fix), { isNote: true });
    noted.add(value);
  };

  const isSound = (some: readonly Value[]): boolean => skeleton.isSoundWith(some);
  if (!isSound(values)) {
    const isDeliberate = (value: Value): boolean =>
      !isStrict && !value.use.encoder && (alone.has(value) || guard.deliberate.test(value.text));
    const ordinary = values.filter((value) => !isDeliberate(value));
    const culprit = firstCulprit(ordinary, isSound) ?? firstCulprit(values, (some) => skeleton.parsesWith(some));
    const file = `this ${format.name === 'properties' ? format.name : format.name.toUpperCase()} file`;
    if (culprit)
      throw new Error(about(culprit, `would break ${file}, add a field to it, or be read as something else`));

    for (let rest = values.filter(isDeliberate); noted.size < MAX_NOTES;) {
      const found = firstCulprit(rest, isSound);
      if (!found) break;
      note(found, `is read as part of the syntax of ${file}, and not as the text that was given`);
      rest = rest.filter((value) => value !== found);
    }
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
    note(value, 'loses a line break at its end', 'Start the block with "|", or with "|+" to keep several');
  }
}

function skeletonOf(pieces: readonly Piece[], guard: Guard, guarding: Guarding): Skeleton | undefined {
  const { dataFormat, origin, isStrict } = guarding;
  try {
    return new Skeleton(pieces, guard, origin);
  } catch (error) {
    const literal = pieces.map(({ text, use, isKept }) => (use || isKept ? '0' : text)).join('');
    if (isStrict && !holdsLogic(dataFormat!.withoutStrings(literal))) throw error;
    return undefined;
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

function fixFor({ use: { reference, encoder } }: Value, { name, guard }: Format, isAlone: boolean): string {
  const written = (last: string): string => {
    const encoders = reference.encoders.slice(0, encoder ? -1 : undefined);
    return `\${${[reference.isHidden ? 'NAME' : reference.name, ...encoders, last].join('|')}}`;
  };
  if (guard!.encoder !== 'json') {
    return encoder ? 'It is escaped, so it must stand in ordinary text' : `Write ${written(guard!.encoder)}`;
  }
  const whole = `${written('json')} as the whole value, with no quotes around it`;
  if (encoder === 'json') return 'It brings its own quotes, so it must be the whole value';
  if (encoder === 'escape') return `It must stand inside double quotes. Or write ${whole}`;
  if (encoder === 'indent') {
    return `It must stand under a "|", and neither start with a space nor hold a CR. Or write ${whole}`;
  }
  if (isAlone && name === 'yaml') return `Write ${written('indent')} in a block under a "|", or ${whole}`;
  return `Write ${whole}, ${written('escape')} inside quotes, or ${written('url')} inside a URL`;
}
