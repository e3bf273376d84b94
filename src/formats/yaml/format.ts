import type { Node, Scalar } from 'yaml';
import { YamlDocument } from './document';
import { lexemesOf } from './lexer';
import { openYaml } from './merge';
import { readCoreScalar, readersDisagree, typeOfPlain } from './scalars';
import { inYamlSpelling } from './spelling';
import { DataDocument, DataFormat } from '../format';
import { DELIBERATE, escapeJson } from '../json/syntax';
import { yamlLibrary } from '../libraries';

const STANDARD_TAG = /^tag:yaml\.org,2002:(?:str|int|float|bool|null|map|seq)$/;

export const YAML_FORMAT: DataFormat = {
  name: 'yaml',
  extensions: ['yaml', 'yml'],
  escape: (text, quote) => (quote === '"' ? escapeJson(text) : text.replaceAll("'", "''")),
  guard: {
    encoder: 'json',
    read: (text, origin, onBare) =>
      Array.from(YamlDocument.parseAll(text, origin), (document) =>
        document.toValue(({ source = '', type, tag }) => {
          if (type === 'PLAIN' && !tag) onBare?.(source);
          return source;
        }),
      ),
    typeOf: (bare) => (bare === '<<' || bare === '=' ? 'special key' : typeOfPlain(bare)),
    // The parsers of Go and Python refuse control characters, and take the rest for line breaks.
    fragile: /[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]/,
    deliberate: DELIBERATE,
  },
  read: (text, origin) => [...YamlDocument.parseAll(text, origin)].filter(({ isEmpty }) => !isEmpty).map(asData),
  inspect: (text) => Array.from(YamlDocument.parseAll(text, ''), (document) => document.inspect()).flat(),
  withoutStrings: (source) =>
    Array.from(lexemesOf(source), ({ type, text }) => {
      // A plain scalar runs on into an indented line of logic, so only its first line is taken for text.
      if (type === 'scalar') return text.replace(/^(?![<$]).*/, 'text');
      return type?.endsWith('-scalar') || type === 'comment' ? '""\n' : text;
    }).join(''),
  open: openYaml,
  adopt: inYamlSpelling,
  cannotHold: () => undefined,
};

function asData(document: YamlDocument): DataDocument {
  const isText = ({ type, tag }: Scalar): boolean => (tag ? !/:(?:int|float|bool|null)$/.test(tag) : type !== 'PLAIN');
  const isOpen = (node: Node | null): boolean =>
    node?.tag
      ? !STANDARD_TAG.test(node.tag)
      : yamlLibrary().isScalar(node) && !isText(node) && readersDisagree(node.source!);
  return {
    value: document.toValue((scalar) => (isText(scalar) ? scalar.source : readCoreScalar(scalar.source!))),
    lineAt: (path) => document.lineAt(path),
    isOpen: (path) => document.stepsTo(path).some(({ value }) => isOpen(value)),
  };
}
