import { isDeepStrictEqual } from 'node:util';
import { ownLines } from './encoders';
import { Piece, Use } from './fill';
import { valueAt } from '../../data/json';
import { Guard } from '../../formats/format';
import { Masks, withoutLogicLines } from '../../formats/placeholders';
import { isPlainObject } from '../plain-data';

export type Value = Piece & { readonly use: Use };

// A number parses wherever a value can stand, in quotes or not, in every format.
const MARKER_START = '7301';
const MARKER = /"7301(\d{6})8462"|7301(\d{6})8462/g;

/**
 * A template with a marker in place of each value. The file with some of its values must read the same as the
 * skeleton, but for their markers. A value that ends a string, starts a comment or adds a field makes the two differ.
 */
export class Skeleton {
  /** The scalars without quotes that hold a value, as they will be written. */
  public readonly bare: { readonly text: string; readonly value: Value }[] = [];
  /** The values of `|indent` that lose CRs, or line breaks at their end. */
  public readonly chomped = new Set<Value>();
  private readonly text: string;
  private readonly data: unknown;

  /** Throws if the template does not parse, even with other tools' placeholders and logic put aside. */
  constructor(
    private readonly pieces: readonly Piece[],
    private readonly guard: Guard,
    origin: string,
  ) {
    const markers = pieces.map(({ text, use, isKept }, index) => {
      // Where there are no types, an empty value can do no harm.
      if (text === '' && guard.encoder !== 'json') return text;
      const marker = `${MARKER_START}${String(index).padStart(6, '0')}8462`;
      return use?.encoder === 'json' ? `"${marker}"` : use || isKept ? marker : text;
    });
    const onBare = (scalar: string): void => {
      const [value] = this.valuesIn(scalar);
      if (value) this.bare.push({ value, text: this.filled(scalar, () => true) });
    };
    this.text = markers.join('').replace(/^\ufeff/, '');
    try {
      this.data = guard.read(this.text, origin, onBare);
    } catch {
      this.bare.length = 0;
      this.text = new Masks().hide(withoutLogicLines(this.text));
      this.data = guard.read(this.text, origin, onBare);
    }
  }

  public parsesWith(values: readonly Value[]): boolean {
    try {
      new Masks().tolerate(this.textWith(new Set(values)), (text) => this.guard.read(text, ''));
      return true;
    } catch {
      return false;
    }
  }

  public isSoundWith(values: readonly Value[]): boolean {
    const real = new Set(values);
    try {
      return this.matches(this.data, this.guard.read(this.textWith(real), ''), (value) => real.has(value));
    } catch {
      return false;
    }
  }

  /** The values that start their lines, where they may stand for whole lines. */
  public valuesAtLineStart(): Set<Value> {
    return new Set((this.text.match(/^[ \t]*\d+/gm) ?? []).flatMap((line) => this.valuesIn(line)));
  }

  private valuesIn(text: string): Value[] {
    const pieces = Array.from(text.matchAll(MARKER), ([, quoted, bare]) => this.pieces[Number(quoted ?? bare)]);
    return pieces.filter((piece): piece is Value => piece?.use !== undefined);
  }

  private textWith(real: ReadonlySet<Value>): string {
    return this.filled(
      this.text,
      (value) => real.has(value),
      ({ text }) => text,
    );
  }

  /** By default, with each value as the app should read it. */
  private filled(text: string, isReal: (value: Value) => boolean, textOf = meantText): string {
    return text.replace(MARKER, (marker, quoted?: string, bare?: string) => {
      const value = this.pieces[Number(quoted ?? bare)] as Value | undefined;
      if (!value?.use || !isReal(value)) return marker;
      if (quoted === undefined) return textOf(value);
      // Quotes that are still there, as inside a block scalar, are part of the text. So are the escapes between them.
      return value.use.encoder === 'json' ? value.text : `"${textOf(value)}"`;
    });
  }

  private matches(skeleton: unknown, actual: unknown, isReal: (value: Value) => boolean): boolean {
    if (typeof skeleton === 'string') return typeof actual === 'string' && this.matchesText(skeleton, actual, isReal);
    if (Array.isArray(skeleton)) {
      return (
        Array.isArray(actual) &&
        actual.length === skeleton.length &&
        skeleton.every((item, index) => this.matches(item, actual[index], isReal))
      );
    }
    if (isPlainObject(skeleton)) {
      const fields = Object.entries(skeleton);
      return (
        isPlainObject(actual) &&
        Object.keys(actual).length === fields.length &&
        fields.every(([name, item]) => this.matches(item, valueAt(actual, [this.filled(name, isReal)]), isReal))
      );
    }
    // A marker outside quotes may become any number, boolean, date or null.
    const isScalar =
      actual !== undefined && typeof actual !== 'string' && !Array.isArray(actual) && !isPlainObject(actual);
    return String(skeleton).replace('.', '').includes(MARKER_START) ? isScalar : isDeepStrictEqual(skeleton, actual);
  }

  private matchesText(skeleton: string, actual: string, isReal: (value: Value) => boolean): boolean {
    if (!skeleton.includes(MARKER_START)) return skeleton === actual;
    const expected = this.filled(skeleton, isReal);
    const lines = (text: string): string => text.replaceAll('\r\n', '\n').replace(/\n+$/, '');
    const indented = this.valuesIn(skeleton).filter((value) => value.use.encoder === 'indent' && isReal(value));
    // A block scalar has no CRs, and its header decides how many line breaks it ends in.
    if (indented.length > 0 && lines(expected) === lines(actual)) {
      indented.filter(({ use }) => !actual.includes(use.meant)).forEach((value) => this.chomped.add(value));
      return true;
    }
    // The quotes around `|escape` may belong to a text inside the file, such as JSON in a block scalar.
    const asEmbedded = (value: Value): string =>
      value.use.encoder === 'escape' && value.use.reference.quote && /(["'])[^]*\1/.test(skeleton)
        ? value.text
        : meantText(value);
    return expected === actual || this.filled(skeleton, isReal, asEmbedded) === actual;
  }
}

function meantText({ use }: Value): string {
  return use.encoder === 'indent' ? ownLines(use.meant, use.reference) : use.meant;
}
