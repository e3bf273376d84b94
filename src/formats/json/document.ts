import type { Node } from 'jsonc-parser';
import { asStrictJson, parseJsonTree } from './syntax';
import { FieldPath } from '../../data/json';
import { cached } from '../../text/groups';
import { DataDocument } from '../format';
import { lineFinder } from '../lines';

export function readJson(text: string, origin: string): DataDocument {
  const lineOf = lineFinder(text);
  const fields = new Map<Node, Map<string | number, Node>>();
  const fieldsOf = ({ type, children = [] }: Node): Map<string | number, Node> =>
    new Map(children.map((child, index) => [type === 'object' ? child.children![0].value : String(index), child]));
  let root: Node | undefined;

  const lineAt = (path: FieldPath): number => {
    let found = (root ??= parseJsonTree(text, origin));
    for (const step of path) {
      const node = found.type === 'property' ? found.children![1] : found;
      const field = cached(fields, node, () => fieldsOf(node)).get(String(step));
      if (!field) break;
      found = field;
    }
    return lineOf(found.offset);
  };
  return { value: JSON.parse(asStrictJson(text, origin)), lineAt, isOpen: () => false };
}
