import { readPlainScalar } from '../../kubernetes/values/yaml-scalars';
import { printable } from '../../text/printable';
import { yamlLibrary } from '../libraries';

// Leading white space, and the special keys of YAML 1.1.
const NEEDS_QUOTES = /^[\s\ufeff]|^(<<|=)$/;

/** YAML on which kubectl and readers of YAML 1.1 and 1.2 all agree. Awkward text is quoted, with JSON's escapes. */
export function toYaml(data: unknown, alsoQuoted?: ReadonlySet<unknown>): string {
  const { Document, visit } = yamlLibrary();
  const document = new Document(data, { compat: 'yaml-1.1', aliasDuplicateObjects: false });
  visit(document, {
    Scalar(_, node) {
      const { value } = node;
      if (typeof value !== 'string') return;
      if (
        alsoQuoted?.has(value) ||
        NEEDS_QUOTES.test(value) ||
        escaped(value) !== value ||
        readPlainScalar(value) !== value
      ) {
        node.type = 'QUOTE_DOUBLE';
      }
    },
  });
  return escaped(document.toString({ lineWidth: 0, doubleQuotedAsJSON: true }));
}

function escaped(text: string): string {
  return text.replace(/[^\n\t]+/g, printable);
}
