import { patchFromCode, patchFromFile } from './patch';
import { noteSurprises, requireWritable } from './review';
import { traceBase, traceMerge } from './trace';
import { FieldPath, JsonObject } from '../../data/json';
import { DataFormat, EditableDocument } from '../../formats/format';
import { holdsLogic, Masks } from '../../formats/placeholders';
import { isMap, mapLeaves } from '../../formats/spelt';
import { dataFormatOf } from '../../formats/table';
import { BlockYaml } from '../../formats/yaml/block-writer';
import { displayPath, isPath, toPath } from '../../io/disk';
import { decodeText, withoutOldMacLineEnds } from '../../io/text-encoding';
import { Trace } from '../../kubernetes/objects/config-object';
import { counted } from '../../text/amounts';
import { describeType, Shape } from '../../text/options';
import { quote } from '../../text/printable';
import { exactContent, Recipe, SourceContext, SourceEntry } from '../entry';
import { DATA_OPTIONS, scalarText } from '../plain-data';
import { SUBSTITUTION_OPTIONS, SubstitutionOptions } from '../templates/template';

/** Options for `Source.merge`. With `variables`, a patch file is first filled in as a template. */
export interface MergeOptions extends SubstitutionOptions {
  // It does not extend `DataOptions`: in a union of the two, jsii would take it for that type and drop the other fields.
  /**
   * Leave out the fields whose value is `undefined`, in place of refusing them.
   *
   * @default false
   */
  readonly omitUndefined?: boolean;

  /**
   * The format of the file that is patched: `json`, `yaml` or `toml`. It also serves for a patch file whose name tells
   * none.
   *
   * @default - as its name says, with or without `.tpl`, `.tmpl` or `.template` after that
   */
  readonly format?: string;

  /**
   * Which of several YAML documents to patch, counting from 0. Empty documents do not count.
   *
   * @default - the only one
   */
  readonly document?: number;
}

export const MERGE_OPTIONS: Shape<MergeOptions> = {
  ...DATA_OPTIONS,
  ...SUBSTITUTION_OPTIONS,
  format: 'text',
  document: 'any',
};

export function mergedEntry(
  name: string,
  patchOrPath: unknown,
  options: MergeOptions,
  context: SourceContext,
): SourceEntry {
  const base = context.take(name, 'Source.merge');
  const place = `Source.merge(${quote(name)})`;
  const format = dataFormatOf([name], options.format) ?? base.format;
  if (!format) {
    throw new Error(
      `${place}: only a JSON, YAML or TOML file can be merged, and its name does not say that it is one. Pass "format", as in { format: 'toml' }, or use a template.`,
    );
  }

  const path = isPath(patchOrPath) ? toPath(patchOrPath) : undefined;
  if (path === undefined && options.variables) {
    context.warn(
      'unknown-option',
      `${place}: the patch is no file, so "variables" is ignored. Put the values into it.`,
    );
  }
  const readPatch =
    path === undefined
      ? patchFromCode(patchOrPath, place, options.omitUndefined)
      : patchFromFile(path, format, options, context);

  let trace: Trace | undefined;
  const recipe = new Recipe((settle, warn) => {
    const masks = new Masks();
    const patch = readPatch(settle, masks);
    const content = exactContent(base.value);
    const whole = content
      ? (content.text ?? decodeText(Buffer.from(content.base64, 'base64'), base.origin))
      : scalarText(settle(base.value), place);
    // An encrypted file is never written. Its stand-in only has to change when it or the patch does.
    if (base.sealed) return whole + new BlockYaml().document(patch.data);

    const mark = whole.startsWith('\ufeff') ? '\ufeff' : '';
    const baseText = withoutOldMacLineEnds(whole.slice(mark.length));
    const { documents, hide } = openBase(baseText, format, base.origin, masks);
    const index = chosenIndex(documents, options.document, `${place}: ${base.origin}`);
    const { value, lineAt, patched } = documents[index];
    if (!isMap(value ?? {})) {
      const what = Array.isArray(value) ? 'a list' : 'a single value';
      throw new Error(`${place}: ${base.origin} holds ${what}, and only a map has fields to change. Replace the file.`);
    }
    requireWritable(patch, format);

    const data = patch.format === format ? patch.data : format.adopt(patch.data);
    const result = patched(mapLeaves(data, (leaf) => leaf, hide) as JsonObject);
    if (result === undefined) {
      throw new Error(
        `${place}: ${base.origin} cannot be patched without changing something else in it. Write the patched part of it as plain "key: value" lines, or use a template.`,
      );
    }
    const text = masks.reveal(result);
    const revealed = mapLeaves(
      value,
      (leaf) => leaf,
      (key) => masks.reveal(key),
    );
    const traceField = (field: FieldPath): string => traceBase(base, field, lineAt(field));
    noteSurprises(
      patch,
      { value: revealed, format, origin: base.origin, isSecret: context.secret, trace: traceField },
      warn,
    );
    trace = traceMerge({ format, base, baseText, patch, document: index, text });
    return mark + text;
  });
  return {
    ...base,
    value: recipe,
    format,
    origin: `${base.origin}, merged with ${path === undefined ? 'data from code' : displayPath(path)}`,
    trace: (at) => trace?.(at),
  };
}

/** If the file parses only with other tools' placeholders hidden, `hide` turns a name into what the documents have. */
function openBase(
  text: string,
  format: DataFormat,
  origin: string,
  masks: Masks,
): { documents: EditableDocument[]; hide(name: string): string } {
  const open = (candidate: string): ReturnType<typeof openBase> => {
    if (candidate === text) return { documents: format.open(text, origin, 'base'), hide: (name) => name };
    if (holdsLogic(format.withoutStrings(text))) {
      throw new Error(
        `${origin} holds another tool's conditions, loops or inserted lines, so its fields are not known. Change it with a template.`,
      );
    }
    const hide = (name: string): string => (format.quotedKey ? name : masks.asHidden(name));
    return { documents: format.open(candidate, origin, 'base'), hide };
  };
  return masks.tolerate(text, open, format.quotedKey);
}

function chosenIndex(documents: readonly EditableDocument[], index: number | undefined, subject: string): number {
  if (index === undefined ? documents.length === 1 : Number.isInteger(index) && documents[index]) return index ?? 0;
  if (typeof (index ?? 0) !== 'number') {
    throw new Error(`${subject}: "document" must be a number, not ${describeType(index)}.`);
  }
  const last = documents.length - 1;
  throw new Error(
    `${subject} holds ${counted(documents.length, 'document')}. ` +
      (last > 0 ? `Choose one, from { document: 0 } to { document: ${last} }.` : 'Leave "document" out.'),
  );
}
