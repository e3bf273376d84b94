import { readToml } from './document';
import { inTomlSpelling, openToml } from './merge';
import { locateFields, parseToml, STRING_OR_COMMENT } from './syntax';
import { DataFormat } from '../format';
import { DELIBERATE, escapeJson } from '../json/syntax';
import { foreignTagOf } from '../spelt';

export const TOML_FORMAT: DataFormat = {
  name: 'toml',
  extensions: ['toml'],
  // Single quotes have no escapes.
  escape: (text, quote) => (quote === '"' ? escapeJson(text) : text),
  guard: {
    encoder: 'json',
    read(text, origin, onBare) {
      const value = parseToml(text, origin);
      for (const { written = '' } of onBare ? locateFields(text).values() : []) {
        if (/^[\w+-]/.test(written)) onBare!(written);
      }
      return value;
    },
    // A date is meant as one, and TOML's integers lose no digits.
    typeOf: (bare) =>
      /^\d+[-:]|^-?\d{16,}$|^-?inf|^nan/.test(bare) ? undefined : /^[tf]/.test(bare) ? 'boolean' : 'number',
    deliberate: DELIBERATE,
  },
  read: (text, origin) => [readToml(text, origin)],
  // A repeated key is a syntax error in TOML.
  inspect: (text) => parseToml(text, '') && [],
  withoutStrings: (text) => text.replace(new RegExp(STRING_OR_COMMENT, 'g'), '""'),
  open: (text, origin) => [openToml(text, origin)],
  adopt: inTomlSpelling,
  cannotHold: (value) => (value === null ? 'null' : foreignTagOf(value)),
  quotedKey: /(?:"[^"\n]*"|'[^'\n]*')(?=[ \t]*[=.\]])/,
};
