import { Spelt } from './spelt';
import { readPlainScalar } from '../kubernetes/values/yaml-scalars';

const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?$/;

/** A float that no reader takes for an integer. What is not finite is spelt as in YAML. */
export function floatText(value: number): string {
  if (!Number.isFinite(value)) return String(value).replace('Infinity', '.inf').replace('NaN', '.nan');
  return Object.is(value, -0) ? '-0.0' : Number.isInteger(value) ? value.toFixed(1) : String(value);
}

/** `True` and `!!bool yes` as JSON and TOML write them. */
export function plainBoolean({ text }: Spelt): Spelt {
  return new Spelt(String(readPlainScalar(text)), 'boolean');
}

/** A number in JSON's spelling, which TOML shares: `0x1F` is `31`. Returns undefined for infinity and NaN. */
export function decimalText({ text, tag }: Spelt): string | undefined {
  const isFloat = tag === '!!float' || /^[^x]*[.e]/i.test(text);
  if (JSON_NUMBER.test(text)) return isFloat && /^-?\d+$/.test(text) ? `${text}.0` : text;
  const value = Number(readPlainScalar(text));
  if (!Number.isFinite(value)) return undefined;
  if (isFloat || Number.isSafeInteger(value)) return isFloat ? floatText(value) : String(value);
  const digits = text.replace(/[-+_]/g, '').replace(/^0(?=[0-7]+$)/, '0o');
  return `${value < 0 ? '-' : ''}${BigInt(digits)}`;
}
