import fc from 'fast-check';

// Text that YAML writers and readers get wrong.

export const FOR_ENV = [
  '0o022',
  '0o755',
  '0X1F',
  '-0o7',
  '0B1',
  '1_e3',
  'y',
  'No',
  '1e3',
  '007',
  '1:30',
  '.inf',
  '~',
  '',
  ' ',
  '<<',
  '=',
  '2001-01-01',
  '\tindented\nnext',
  ' \n',
  '\n \t\n',
  'a\u2028b',
  '\ufeffbom',
  'a\r\nb\r\n',
  'x\n\n\n',
  '---\na: b\n...\n',
  '😀',
];
export const FOR_FILES_ONLY = [
  'a\x7f',
  'a\x85b',
  'a\ufffe',
  'a \u2028 b',
  `${'x'.repeat(40)}\r\n \n`,
  `\t${'x'.repeat(40)}\n \ny`,
];

const TEXT_PIECES = [
  ' ',
  '\n',
  '\t',
  '\r',
  '\r\n',
  '\n \n',
  'a',
  '#',
  ': ',
  '- ',
  '"',
  "'",
  '\\',
  'x'.repeat(40),
  '---',
  '\ufeff',
  '\0',
  'é',
  '\u2028',
  '\x85',
  '|',
];
const NUMBER_PIECES = [...'0179_.eExXoObB+-:f'];
export const awkward = fc.oneof(
  fc.string({ unit: fc.constantFrom(...TEXT_PIECES), maxLength: 8 }),
  fc.string({ unit: fc.constantFrom(...NUMBER_PIECES), maxLength: 5 }),
  fc.string({ unit: 'binary', maxLength: 8 }),
);
export const generated = fc.sample(awkward, 4000);
export const numbered = <T>(values: T[]) => Object.fromEntries(values.map((value, index) => [`k${index}`, value]));
