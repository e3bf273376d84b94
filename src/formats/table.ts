import { DataFormat } from './format';
import { JSON_FORMAT } from './json/format';
import { TOML_FORMAT } from './toml/format';
import { YAML_FORMAT } from './yaml/format';
import { quote } from '../text/printable';

const DATA_FORMATS: readonly DataFormat[] = [JSON_FORMAT, YAML_FORMAT, TOML_FORMAT];

/**
 * The format that a `format` option names, or else that of the first file name that tells one.
 * `app.yaml.tpl` is YAML, and so it is with `.tmpl` and `.template`.
 */
export function dataFormatOf(names: readonly string[], option?: string): DataFormat | undefined {
  return pick(DATA_FORMATS, names, option);
}

function pick<T extends DataFormat>(formats: readonly T[], names: readonly string[], option?: string): T | undefined {
  const named = (word?: string): T | undefined =>
    formats.find(({ name, extensions }) => [name, ...extensions].includes(String(word).toLowerCase()));
  if (option === undefined) {
    return names.map((name) => named(/\.(\w+)(?:\.(?:tpl|tmpl|template))*$/i.exec(name)?.[1])).find(Boolean);
  }
  const format = named(option);
  if (format) return format;
  throw new Error(`"format" cannot be ${quote(String(option))}. Use ${formats.map(({ name }) => name).join(', ')}.`);
}
