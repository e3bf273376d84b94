import { Identity, labelOf } from '../kubernetes/objects/manifest';
import { ManifestSet } from '../kubernetes/resolve/manifest-set';
import { Read } from '../kubernetes/resolve/resolver';
import { groupBy } from '../text/groups';
import { compareText } from '../text/order';
import { listSome, printable } from '../text/printable';

const MAX_KEYS_SHOWN = 8;
const WAYS = { env: 'env', subPath: 'file', directory: 'file', live: 'live', api: 'api' } as const;

/** A Mermaid flowchart of which workload reads which keys of which object, and how. It shows no value. */
export function graphAsMermaid({ workloads }: ManifestSet): string {
  const nodes = new Map<string, string>();
  const declarations: string[] = [];
  const edges: string[] = [];
  const showNamespaces = new Set(workloads.map(({ workload }) => workload.namespace)).size > 1;

  const nodeFor = (object: Identity, [open, close]: readonly string[], note?: string): string => {
    const identity = `${object.namespace}/${labelOf(object)}`;
    if (!nodes.has(identity)) {
      nodes.set(identity, `n${nodes.size + 1}`);
      const lines = [labelOf(object), showNamespaces && object.namespace && `in ${object.namespace}`, note];
      declarations.push(
        `${nodes.get(identity)}${open}"${lines.flatMap((line) => (line ? escapeLabel(line) : [])).join('<br>')}"${close}`,
      );
    }
    return nodes.get(identity)!;
  };

  for (const { workload, reads } of workloads) {
    const reader = nodeFor(workload, ['[', ']']);
    for (const [object, ofObject] of groupBy(reads(), (read) => read.object)) {
      const source = nodeFor(
        object,
        object.kind === 'Secret' ? ['{{', '}}'] : ['([', '])'],
        object.presence === 'defined' ? undefined : object.presence,
      );
      for (const way of new Set(Object.values(WAYS))) {
        const matching = ofObject.filter((read) => WAYS[read.via] === way);
        if (matching.length > 0) {
          edges.push(
            `${source} ${way === 'live' ? '-.->' : '-->'}|"${way}: ${escapeLabel(listKeys(matching))}"| ${reader}`,
          );
        }
      }
    }
  }
  return `${['flowchart LR', ...declarations, ...edges].join('\n  ')}\n`;
}

function listKeys(reads: readonly Read[]): string {
  const keys = [...new Set(reads.map(({ key }) => key ?? 'all keys'))].sort(compareText);
  return listSome(keys, MAX_KEYS_SHOWN);
}

/** Mermaid reads `#34;` as a character, and never as syntax, HTML or Markdown. */
function escapeLabel(text: string): string {
  return printable(text).replace(/[^-\w ./,]|__|\b_|_\b/gu, (match) =>
    [...match].map((character) => `#${character.codePointAt(0)};`).join(''),
  );
}
