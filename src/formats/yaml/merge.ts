import { BlockYaml } from './block-writer';
import { YamlDocument } from './document';
import { lexemesOf } from './lexer';
import { readSpelt } from './spelling';
import { splicedDocument } from './splice';
import { EditableDocument, repeatedKeyError } from '../format';
import { yamlLibrary } from '../libraries';
import { isVariable } from '../placeholders';
import { isSame, mapLeaves, mergePatch, Spelt } from '../spelt';

export function openYaml(text: string, origin: string, role: 'base' | 'patch'): EditableDocument[] {
  const whole = withFinalLineBreak(text);
  const documents = [...YamlDocument.parseAll(whole, origin)].flatMap((document, index): EditableDocument[] => {
    if (document.isEmpty) return [];
    const value = readSpelt(document, undefined, role);
    const [repeat] = document.inspect();
    if (repeat) throw repeatedKeyError(origin, repeat);
    return [
      {
        value,
        lineAt: (path) => document.lineAt(path),
        isBlank(path) {
          const node = document.stepsTo(path).at(-1)!.value;
          return !node || (yamlLibrary().isScalar(node) && node.source === '' && !node.tag);
        },
        patched(patch) {
          const wanted = mergePatch(value, patch);
          if (isSame(value, wanted)) return text;
          // A block of lines swallows an indented comment or a blank line that comes to stand after it.
          const attempt = (layout: 'block' | 'cautious'): string | undefined =>
            splicedDocument(whole, index, wanted, readSpelt, layout);
          return attempt('block') ?? attempt('cautious') ?? withVariablesAsStrings(whole, index, wanted);
        },
      },
    ];
  });
  if (documents.length > 0) return documents;

  const comments = (whole.match(/^\s*#.*\r?\n/gm) ?? []).join('');
  const patched = (patch: unknown): string => comments + new BlockYaml().document(mergePatch(undefined, patch));
  return [{ value: undefined, lineAt: () => 1, patched }];
}

/** Between brackets, a `${NAME}` needs quotes. It gets them if those brackets cannot be turned into a block. */
function withVariablesAsStrings(text: string, index: number, wanted: unknown): string | undefined {
  const loose = mapLeaves(wanted, (leaf) =>
    leaf instanceof Spelt && !leaf.tag && isVariable(leaf.text) ? leaf.text : leaf,
  );
  return splicedDocument(text, index, loose, (document, values) => readSpelt(document, values, 'loose'), 'block');
}

/** If the text ends inside a block scalar, its header is made to strip the line break that is added. */
function withFinalLineBreak(text: string): string {
  if (text === '' || text.endsWith('\n')) return text;
  const lexemes = [...lexemesOf(text)];
  if (lexemes.at(-1)!.type !== 'block-scalar' || /\n\s*$/.test(text)) return `${text}\n`;
  const { text: header, offset } = lexemes.filter(({ type }) => type === 'block-scalar-header').at(-1)!;
  return `${text.slice(0, offset)}${header.replace(/[-+]/, '')}-${text.slice(offset + header.length)}\n`;
}
