import { DataFormat, Format } from './format';
import { JSON_FORMAT } from './json/format';
import { escapeJson } from './json/syntax';
import { PROPERTIES_FORMAT } from './properties';
import { SHELL_FORMAT } from './shell';
import { TOML_FORMAT } from './toml/format';
import { XML_FORMAT } from './xml';
import { YAML_FORMAT } from './yaml/format';
import { printable, quote } from '../text/printable';

/** Any other file. Only the `format` option gives it. */
const TEXT_FORMAT: Format = { name: 'text', extensions: [], escape: escapeJson };

const DATA_FORMATS: readonly DataFormat[] = [JSON_FORMAT, YAML_FORMAT, TOML_FORMAT];
const FORMATS: readonly Format[] = [...DATA_FORMATS, XML_FORMAT, PROPERTIES_FORMAT, SHELL_FORMAT, TEXT_FORMAT];

/**
 * The format that a `format` option names, or else that of the first file name that tells one.
 * `app.yaml.tpl` is YAML, and so it is with `.tmpl` and `.template`.
 */
export function formatOf(names: readonly string[], option?: string): Format | undefined {
  return pick(FORMATS, names, option);
}

/** `formatOf`, among the formats of nested data. */
export function dataFormatOf(names: readonly string[], option?: string): DataFormat | undefined {
  return pick(DATA_FORMATS, names, option);
}

function pick<T extends Format>(formats: readonly T[], names: readonly string[], option?: string): T | undefined {
  const named = (word?: string): T | undefined =>
    formats.find(({ extensions }) => extensions.includes(String(word).toLowerCase()));
  if (option === undefined) {
    return names.map((name) => named(/\.(\w+)(?:\.(?:tpl|tmpl|template))*$/i.exec(name)?.[1])).find(Boolean);
  }
  const format = formats.find(({ name }) => name === option) ?? named(option);
  if (format) return format;
  throw new Error(
    `${printable(names[0])}: "format" cannot be ${quote(String(option))}. Use ${formats.map(({ name }) => name).join(', ')}.`,
  );
}
