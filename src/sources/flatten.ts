import { keyedEntry, SourceContext, SourceEntry } from './entry';
import {
  DATA_OPTIONS,
  DataOptions,
  isDeferred,
  isPlainObject,
  leavesOf,
  plainData,
  requireMap,
  scalarText,
} from './plain-data';
import { formatPath, textAt } from '../data/json';
import { LocatedData, parseData } from '../formats/data-file';
import { dataFormatOf } from '../formats/table';
import { displayPath, isPath, readWholeFile, toPath } from '../io/disk';
import { decodeText } from '../io/text-encoding';
import { Shape } from '../text/options';
import { printable, quote } from '../text/printable';

/** How `Source.flatten` spells each part of a name. */
export enum KeyCase {
  /** `maxRetries` becomes `MAX_RETRIES`. */
  UPPER = 'upper',

  /** `maxRetries` becomes `max_retries`. */
  LOWER = 'lower',

  /** `maxRetries` becomes `MaxRetries`. */
  PASCAL = 'pascal',

  /** As written. */
  PRESERVE = 'preserve',
}

/** Options for `Source.flatten`. */
export interface FlattenOptions extends DataOptions {
  /**
   * What joins the parts of a name. .NET expects `__`.
   *
   * @default '_'
   */
  readonly separator?: string;

  /**
   * How each part is spelt.
   *
   * @default KeyCase.UPPER
   */
  readonly keyCase?: KeyCase;

  /**
   * Put before every name, as it is.
   *
   * @default - none
   */
  readonly keyPrefix?: string;

  /**
   * Give no key for a `null`, in place of refusing it.
   *
   * @default false
   */
  readonly omitNull?: boolean;
}

export const FLATTEN_OPTIONS: Shape<FlattenOptions> = {
  ...DATA_OPTIONS,
  omitNull: 'flag',
  separator: 'text',
  keyCase: 'any',
  keyPrefix: 'text',
};

const SPELLINGS: Record<KeyCase, (part: string) => string> = {
  upper: (part) => words(part).join('_').toUpperCase(),
  lower: (part) => words(part).join('_').toLowerCase(),
  pascal: (part) =>
    words(part)
      .map((word) => word.charAt(0).toUpperCase() + word.slice(1))
      .join(''),
  preserve: (part) => part,
};

export function readFlattened(dataOrPath: unknown, options: FlattenOptions, context: SourceContext): SourceEntry[] {
  if (!isPath(dataOrPath)) {
    const value = plainData(dataOrPath, 'Source.flatten', { sortKeys: false, omitUndefined: options.omitUndefined });
    return flattenedEntries(
      { value, originOf: (path) => `Source.flatten ${printable(formatPath(path))}`.trim() },
      options,
      context,
    );
  }
  const path = toPath(dataOrPath);
  const origin = displayPath(path);
  const data = parseData(
    decodeText(readWholeFile(path), origin),
    origin,
    dataFormatOf([path])?.name === 'json' ? 'json' : 'yaml',
  );
  if (textAt(data.value, ['sops', 'mac'])) {
    throw new Error(`${origin} is encrypted with SOPS. Read it with Source.sops.`);
  }
  return flattenedEntries(data, options, context);
}

export function flattenedEntries(data: LocatedData, options: FlattenOptions, context: SourceContext): SourceEntry[] {
  const { separator = '_', keyCase = KeyCase.UPPER, keyPrefix = '' } = options;
  if (!Object.hasOwn(SPELLINGS, keyCase)) {
    throw new Error(`${quote(String(keyCase))} is not a key case. Use a member of KeyCase.`);
  }

  return leavesOf(requireMap(data.value, data.originOf([]))).flatMap(([path, value]) => {
    const origin = data.originOf(path);
    const subject = `${origin}: ${printable(formatPath(path)) || 'the data'}`;
    if (Array.isArray(value) || (isPlainObject(value) && !isDeferred(value))) {
      context.warn('skipped-input', `${subject} is empty, so it gives no variable. Fill it or remove it.`);
      return [];
    }
    if (value === null) {
      if (options.omitNull) return [];
      throw new Error(`${subject} is null. Give it a value, or for Source.flatten pass { omitNull: true }.`);
    }
    const key = keyPrefix + path.map((part) => SPELLINGS[keyCase](String(part))).join(separator);
    return [keyedEntry(key, isDeferred(value) ? value : scalarText(value, subject), origin)];
  });
}

function words(part: string): string[] {
  return part.split(/[-_.\s]|(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})/);
}
