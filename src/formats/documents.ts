import { DataDocument, DataFormat } from './format';
import { holdsMask, Masks } from './placeholders';
import { FieldPath, isObject, valueAt } from '../data/json';

/**
 * The documents of a file, without the empty ones. Another tool's placeholder, such as `@project.version@`, is read
 * as its own text. Throws a `ParseError` if the file does not parse.
 */
export function readDocuments(format: DataFormat, text: string, origin: string): DataDocument[] {
  const masks = new Masks();
  const clean = text.replace(/^\ufeff/, '');
  return masks.tolerate(clean, (candidate) => {
    const documents = format.read(candidate, origin);
    return candidate === clean ? documents : documents.map((document) => revealed(document, masks));
  });
}

function revealed({ value, lineAt, isOpen }: DataDocument, masks: Masks): DataDocument {
  const isMasked = (item: unknown): boolean => typeof item !== 'object' && holdsMask(String(item));
  const reveal = (item: unknown): unknown => {
    if (Array.isArray(item)) return item.map(reveal);
    if (!isObject(item)) return isMasked(item) ? masks.reveal(String(item)) : item;
    return Object.fromEntries(Object.entries(item).map(([name, child]) => [masks.reveal(name), reveal(child)]));
  };
  const hide = (path: FieldPath): FieldPath =>
    path.map((step) => (typeof step === 'string' ? masks.asHidden(step) : step));
  return {
    value: reveal(value),
    lineAt: (path) => lineAt(hide(path)),
    isOpen: (path) => isOpen(hide(path)) || isMasked(valueAt(value, hide(path))),
  };
}
