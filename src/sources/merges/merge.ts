import { MERGERS } from './formats';
import { readSpelt, spelt } from './patch';
import { JsonObject, textAt } from '../../data/json';
import { parseData } from '../../formats/data-file';
import { formatOfName } from '../../formats/syntax';
import { parseToml } from '../../formats/toml/syntax';
import { BlockYaml } from '../../formats/yaml/block-writer';
import { displayPath, isPath, readWholeFile, toPath } from '../../io/disk';
import { decodeText, withoutOldMacLineEnds } from '../../io/text-encoding';
import { quote } from '../../text/printable';
import { exactContent, Recipe, SourceContext, SourceEntry } from '../entry';
import { DataOptions, plainData, requireMap, scalarText } from '../plain-data';

export function mergedEntry(
  name: string,
  patchOrPath: unknown,
  { omitUndefined }: DataOptions,
  context: SourceContext,
): SourceEntry {
  const earlier = context.take(name, 'Source.merge');
  const place = `Source.merge(${quote(name)})`;
  const format = formatOfName(name);
  if (!format) {
    throw new Error(
      `${place}: only a file named .json, .yaml, .yml or .toml can be merged. Replace it as a whole, or use a template.`,
    );
  }

  const path = isPath(patchOrPath) ? toPath(patchOrPath) : undefined;
  const patchOrigin = path === undefined ? place : displayPath(path);
  const data = requireMap(
    path === undefined
      ? plainData(patchOrPath, place, { sortKeys: false, omitUndefined })
      : readPatchFile(path, patchOrigin),
    patchOrigin,
  );

  const recipe = new Recipe((settle) => {
    const patch = spelt(path === undefined ? plainData(data, place, { sortKeys: false, settle }) : data) as JsonObject;
    const content = exactContent(earlier.value);
    const text = content
      ? (content.text ?? decodeText(Buffer.from(content.base64, 'base64'), earlier.origin))
      : scalarText(settle(earlier.value), place);
    // An encrypted file is never written. Its stand-in only has to change when it or the patch does.
    if (earlier.sealed) return text + new BlockYaml().document(patch);

    const [, mark, body] = /^(\ufeff?)([^]*)$/.exec(text)!;
    const merged = MERGERS[format](withoutOldMacLineEnds(body), patch, earlier.origin);
    if (merged !== undefined) return mark + merged;
    throw new Error(
      `${place}: ${earlier.origin} cannot be patched without changing other fields. Write the patched part of it without anchors, "<<" or repeated keys.`,
    );
  });
  return {
    ...earlier,
    value: recipe,
    origin: `${earlier.origin}, merged with ${path === undefined ? 'data from code' : patchOrigin}`,
  };
}

function readPatchFile(path: string, origin: string): unknown {
  const text = decodeText(readWholeFile(path), origin);
  const format = formatOfName(path) ?? 'yaml';
  const data = format === 'toml' ? parseToml(text, origin) : (parseData(text, origin, format, readSpelt).value ?? {});
  if (textAt(data, ['sops', 'mac'])) {
    throw new Error(`${origin} is encrypted with SOPS. Read it with Source.sops, and put its keys into the patch.`);
  }
  return data;
}
