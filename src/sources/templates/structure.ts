import { isDeepStrictEqual } from 'node:util';
import { Literal, Reference } from './references';
import { valueAt } from '../../data/json';
import { asStrictJson } from '../../formats/json/syntax';
import { DataFormat } from '../../formats/syntax';
import { parseToml } from '../../formats/toml/syntax';
import { YamlDocument } from '../../formats/yaml/document';
import { isPlainObject } from '../plain-data';

/** A stretch of a filled-in template. */
export interface Piece extends Literal {
  /** Present if it is a variable's value. `inner` is that value as the app should read it, without `|json`'s quotes. */
  readonly use?: { readonly reference: Reference; readonly inner: string; readonly isQuoted: boolean };
}

// A number parses wherever a value can stand, in quotes or not, in all three formats.
const MARKER_START = '7301';
const MARKER = /"7301(\d{5})8462"|7301(\d{5})8462/g;

/**
 * Requires that the file parses, and that each value is read as itself and changes nothing around it.
 *
 * The file is parsed twice: with the values, and with a marker in place of each. The two results must be the same
 * but for the markers. A value that ends a string, starts a comment or adds a field makes them differ.
 */
export function requireSoundStructure(pieces: readonly Piece[], format: DataFormat, origin: string): void {
  const markerFor = (index: number): string => `${MARKER_START}${String(index).padStart(5, '0')}8462`;
  const read = (isReal: (piece: Piece) => boolean): unknown => {
    const texts = pieces.map((piece, index) => {
      if (piece.use ? isReal(piece) : !piece.isKept) return piece.text;
      return piece.use?.isQuoted ? `"${markerFor(index)}"` : markerFor(index);
    });
    return parse(texts.join('').replace(/^\ufeff/, ''), format, origin);
  };
  const skeleton = read(() => false);

  const isSoundWith = (isReal: (piece: Piece) => boolean): boolean => {
    const fill = (text: string): string =>
      text.replace(MARKER, (marker, quotedIndex?: string, bareIndex?: string) => {
        const piece = pieces[Number(quotedIndex ?? bareIndex)] as Piece | undefined;
        if (!piece?.use || !isReal(piece)) return marker;
        // Inside a block scalar, the quotes of `|json` are part of the text.
        return quotedIndex === undefined ? piece.use.inner : piece.use.isQuoted ? piece.text : `"${piece.text}"`;
      });
    try {
      return matches(skeleton, read(isReal), fill);
    } catch {
      return false;
    }
  };
  const uses = pieces.filter(({ use }) => use);
  if (uses.length === 0 || isSoundWith(() => true)) return;

  const { reference, isQuoted } = (uses.find((piece) => !isSoundWith((other) => other === piece)) ?? uses[0]).use!;
  const fix = isQuoted
    ? 'It brings its own quotes, so it must be the whole value'
    : `Write \${${reference.name}|json} as the whole value, with no quotes around it, or \${${reference.name}|url} inside a URL`;
  throw new Error(
    `${reference.place}: the value of variable ${reference.name} would break this ${format.toUpperCase()} file, add a field to it, or be read as something else. ${fix}.`,
  );
}

function parse(text: string, format: DataFormat, origin: string): unknown {
  if (format === 'json') return JSON.parse(asStrictJson(text, origin));
  if (format === 'toml') return parseToml(text, origin);
  return Array.from(YamlDocument.parseAll(text, origin), (document) => document.toValue(({ source = '' }) => source));
}

function matches(skeleton: unknown, actual: unknown, fill: (text: string) => string): boolean {
  if (typeof skeleton === 'string') return fill(skeleton) === actual;
  if (Array.isArray(skeleton)) {
    return (
      Array.isArray(actual) &&
      actual.length === skeleton.length &&
      skeleton.every((item, index) => matches(item, actual[index], fill))
    );
  }
  if (isPlainObject(skeleton)) {
    const fields = Object.entries(skeleton);
    return (
      isPlainObject(actual) &&
      Object.keys(actual).length === fields.length &&
      fields.every(([name, item]) => matches(item, valueAt(actual, [fill(name)]), fill))
    );
  }
  // A marker outside quotes may become any number, boolean, date or null.
  const isScalar =
    actual !== undefined && typeof actual !== 'string' && !Array.isArray(actual) && !isPlainObject(actual);
  return String(skeleton).replace('.', '').includes(MARKER_START) ? isScalar : isDeepStrictEqual(skeleton, actual);
}
