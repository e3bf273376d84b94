// How kubectl (go-yaml 2, which is nearly YAML 1.1) reads a scalar, and where cdk8s's writer disagrees with it.

const WORDS = new Map<string, boolean | number | null>([
  ...spellings(true, 'y Y yes Yes YES on On ON true True TRUE'),
  ...spellings(false, 'n N no No NO off Off OFF false False FALSE'),
  ...spellings(null, '~ null Null NULL'),
  ...spellings(NaN, '.nan .NaN .NAN'),
  ...spellings(Infinity, '.inf .Inf .INF +.inf +.Inf +.INF'),
  ...spellings(-Infinity, '-.inf -.Inf -.INF'),
  ['', null],
]);
const PREFIXED_INTEGER = /^([-+]?)(0x[0-9a-f]+|0o[0-7]+|0b[01]+)$/i;
const DECIMAL = /^[-+]?(?:\.\d+|\d+(?:\.\d*)?)(?:e[-+]?\d+)?$/i;

/**
 * The value that kubectl gives an unquoted scalar.
 *
 * @see resolve in go.yaml.in/yaml/v2/resolve.go
 */
export function readPlainScalar(text: string): string | number | boolean | null {
  if (WORDS.has(text)) return WORDS.get(text)!;
  // Underscores are ignored anywhere in a number, but after a leading point only between digits.
  if (!/^[-+.\d]/.test(text) || (text.startsWith('.') && /\D_|_\D|_$/.test(text))) return text;

  const digits = text
    .replaceAll('_', '')
    .replace(/^([-+]?)0(?=[0-7]+$)/, '$10o')
    .replace(/^0b([-+])/, (_, sign: string) => `${sign}0b`);
  const [, sign, integer] = PREFIXED_INTEGER.exec(digits) ?? [];
  if (integer !== undefined) {
    const size = Number(integer);
    return size > 2 ** 64 ? text : sign === '-' ? -size : size;
  }
  return DECIMAL.test(digits) && Number.isFinite(Number(digits)) ? Number(digits) : text;
}

/**
 * What it takes for a string to pass through cdk8s's YAML writer and reach kubectl unchanged: nothing,
 * a demand for double quotes, or more than the writer can do.
 */
export type YamlSafety = 'safe' | 'needs-quotes' | 'impossible';

// Nearly all text is ASCII that cannot be a number, and for that one scan is enough.
const PLAINLY_SAFE_START = /^[^-+.\d\s]/;
const UNUSUAL = /[^\t\n -~]/;
// The writer leaves these unescaped, even in quotes. kubectl refuses them, or turns U+0085 into a space.
const NEVER_ESCAPED = /[\x7f-\x9f\ufffe\uffff\ud800-\udfff]/u;
// Line breaks to kubectl but not to the writer. They survive in quotes, if no white space touches them.
const SEPARATOR = /[\u2028\u2029]/;
const SEPARATOR_BY_SPACE = /[ \n][\u2028\u2029]|[\u2028\u2029](?:[ \n]|---|\.\.\.)/;
// Text that the writer puts in double quotes unasked.
const QUOTED_ANYWAY = /[\0-\x08\x0b-\x1f]|\n[\t ]+$/;
// In double quotes, from this length on, the writer folds lines and garbles one that holds a single space.
const FOLDS_FROM_LENGTH = 40;
// Block scalars that the writer gets wrong: a first line indented by a tab, and nothing but blank lines.
const BROKEN_BLOCK = /^\n*\t|^\n* [ \t\n]*$/;
// Numbers that the writer takes for numbers too, and so quotes.
const NUMBER_TO_THE_WRITER =
  /^[-+]?(?:0b[01_]+|0x[\da-fA-F_]+|\d[\d_]*|(?:\d[\d_]*)?(?:\.[\d_]*)?[eE][-+]?\d+|(?:\d[\d_]*)?\.[\d_]*)$|^[-+]?\.?[a-zA-Z]*$|^~$/;

export function yamlSafety(text: string): YamlSafety {
  if (PLAINLY_SAFE_START.test(text) && !UNUSUAL.test(text) && !'\t '.includes(text[text.length - 1])) return 'safe';
  if (NEVER_ESCAPED.test(text)) return 'impossible';
  if (!text.includes('\n') && !SEPARATOR.test(text)) {
    return typeof readPlainScalar(text) === 'string' || NUMBER_TO_THE_WRITER.test(text) ? 'safe' : 'needs-quotes';
  }

  const quotedAnyway = QUOTED_ANYWAY.test(text);
  if (!quotedAnyway && !SEPARATOR.test(text) && !BROKEN_BLOCK.test(text)) return 'safe';
  const garbled = text.includes('\n \n') && JSON.stringify(text).length >= FOLDS_FROM_LENGTH;
  if (garbled || SEPARATOR_BY_SPACE.test(text)) return 'impossible';
  return quotedAnyway ? 'safe' : 'needs-quotes';
}

function spellings<T>(value: T, words: string): [string, T][] {
  return words.split(' ').map((word) => [word, value]);
}
