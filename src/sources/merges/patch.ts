import { basename } from 'node:path';
import { FieldPath, JsonObject, textAt } from '../../data/json';
import { DataFormat } from '../../formats/format';
import { Masks } from '../../formats/placeholders';
import { isMap, mapLeaves, spelt } from '../../formats/spelt';
import { dataFormatOf } from '../../formats/table';
import { YAML_FORMAT } from '../../formats/yaml/format';
import { displayPath, readWholeFile } from '../../io/disk';
import { decodeText, withoutOldMacLineEnds } from '../../io/text-encoding';
import { Settle, SourceContext } from '../entry';
import { plainData, requireMap, showPath } from '../plain-data';
import { asTemplate, SubstitutionOptions } from '../templates/template';

/** The changes that a merge makes, and where each was written. */
export interface Patch {
  /** In the form that `formats/spelt.ts` describes. */
  readonly data: JsonObject;
  /** Undefined for data from code. */
  readonly format?: DataFormat;
  /** How a message about a field starts. */
  placeOf(path: FieldPath): string;
  /** `placeOf`, with the variables that filled the line in. */
  trace(path: FieldPath): string;
  /** A field's path for a message. */
  show(path: FieldPath): string;
  /** Whether a field is null only because nothing follows its key. */
  isBlank(path: FieldPath): boolean;
}

/** Reads a patch with the values of one synthesis. What `masks` hides in it is still hidden in the merged text. */
export type PatchReader = (settle: Settle, masks: Masks) => Patch;

export function patchFromCode(given: unknown, place: string, omitUndefined?: boolean): PatchReader {
  const data = requireMap(plainData(given, place, { sortKeys: false, omitUndefined }), place);
  return (settle) => {
    const lateNames = new Set<string>();
    return {
      data: spelt(requireMap(plainData(data, place, { sortKeys: false, settle, lateNames }), place)) as JsonObject,
      placeOf: () => place,
      trace: () => place,
      show: (path) => showPath(path, lateNames),
      isBlank: () => false,
    };
  };
}

export function patchFromFile(
  path: string,
  target: DataFormat,
  options: SubstitutionOptions & { readonly format?: string },
  context: SourceContext,
): PatchReader {
  const origin = displayPath(path);
  const name = basename(path);
  const format = dataFormatOf([name]) ?? (options.format === undefined ? YAML_FORMAT : target);
  const written = withoutOldMacLineEnds(decodeText(readWholeFile(path), origin));
  // Without `variables`, a `${NAME}` belongs to the app.
  const template =
    options.variables &&
    asTemplate({ name, key: name, value: Buffer.from(written), origin }, { ...options, format: format.name }, context);

  return (settle, masks) => {
    const text = template ? (settle(template.value) as string) : written;
    const open = (candidate: string): ReturnType<DataFormat['open']> => format.open(candidate, origin, 'patch');
    // A placeholder without quotes has no meaning in another format.
    const [document, second] = format === target ? masks.tolerate(text, open, format.quotedKey) : open(text);
    if (second) {
      throw new Error(`${origin}:${second.lineAt([])}: a second document starts here. Keep one document to a patch.`);
    }
    const value = document.value ?? {};
    if (!isMap(value)) throw new Error(`${origin}: the patch is not a map of names to values. Put it under a name.`);
    if (textAt(value, ['sops', 'mac'])) {
      throw new Error(`${origin} is encrypted with SOPS. Read it with Source.sops, and put its keys into the patch.`);
    }

    const trace = (field: FieldPath): string => {
      const line = document.lineAt(field);
      return template?.trace?.({ line }) ?? `${origin}:${line}`;
    };
    return {
      data: mapLeaves(
        value,
        (leaf) => leaf,
        (key) => masks.reveal(key),
      ) as JsonObject,
      format,
      placeOf: (field) => trace(field).replace(/, from variable .*/, ''),
      trace,
      // Any name in a secret's file may be a secret.
      show: (field) => (context.secret ? 'this field' : masks.reveal(showPath(field, new Set()))),
      isBlank: (field) => document.isBlank?.(field) ?? false,
    };
  };
}
