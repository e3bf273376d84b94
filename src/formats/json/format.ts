import { readJson } from './document';
import { inJsonSpelling, openJson } from './merge';
import { asStrictJson, COMMENT, DELIBERATE, escapeJson, inspectJson, STRING } from './syntax';
import { DataFormat } from '../format';
import { decimalText } from '../scalars';
import { foreignTagOf, Spelt } from '../spelt';

const BARE = new RegExp(`${STRING.source}|([\\w.+-]+)`, 'g');

export const JSON_FORMAT: DataFormat = {
  name: 'json',
  extensions: ['json', 'jsonc'],
  escape: escapeJson,
  guard: {
    encoder: 'json',
    read(text, origin, onBare) {
      const strict = asStrictJson(text, origin);
      if (onBare) for (const [, bare] of strict.matchAll(BARE)) if (bare) onBare(bare);
      return JSON.parse(strict);
    },
    typeOf: (bare) => (bare === 'null' ? 'null' : /^[tf]/.test(bare) ? 'boolean' : 'number'),
    deliberate: DELIBERATE,
  },
  read: (text, origin) => [readJson(text, origin)],
  inspect: inspectJson,
  withoutStrings: (text) => text.replace(new RegExp(`${STRING.source}|${COMMENT.source}`, 'g'), '""'),
  open: (text, origin) => [openJson(text, origin)],
  adopt: inJsonSpelling,
  cannotHold: (value) =>
    value instanceof Spelt && value.type === 'number' && !decimalText(value) ? 'infinity or NaN' : foreignTagOf(value),
};
