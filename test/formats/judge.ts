import { isAlias, isMap, isSeq, parseDocument } from 'yaml';

// What a merge should give, worked out without the library's own reading of a file.

export const isPlainMap = (value: any) => typeof value === 'object' && value !== null && !Array.isArray(value);

/** RFC 7386, as its own pseudocode has it. */
export function applyMergePatch(target: any, patch: any): any {
  if (!isPlainMap(patch)) return patch;
  const result = isPlainMap(target) ? { ...target } : {};
  for (const [name, value] of Object.entries(patch)) {
    if (value === null) delete result[name];
    else result[name] = applyMergePatch(result[name], value);
  }
  return result;
}

/** Whether a patch removes or replaces the field at a path, or one that holds it. */
export function replaces(patch: any, path: string[]): boolean {
  if (patch === undefined) return false;
  return !isPlainMap(patch) || (path.length > 0 && replaces(patch[path[0]], path.slice(1)));
}

/** YAML 1.1 as data. A scalar shows its tag, and its text unless it is a string. A map has its tag under `!`. */
export function readWithTags(text: string) {
  const document = parseDocument(text, { version: '1.1', logLevel: 'silent' });
  if (document.errors.length > 0) throw document.errors[0];
  const read = (node: any): any => {
    if (isAlias(node)) return read(node.resolve(document));
    if (isSeq(node)) return node.items.map(read);
    if (!isMap<any, any>(node)) {
      if (node.tag) return `${node.tag} ${node.source}`;
      // The type of a placeholder without quotes is that of what is filled in.
      const isText = typeof node.value === 'string' && !(node.type === 'PLAIN' && /^(?:<%|\$\{)/.test(node.source));
      return isText || node.value === null ? node.value : `bare ${node.source}`;
    }
    const merged = node.items.filter(({ key }) => key.source === '<<').flatMap(({ value }) => read(value));
    const own = node.items.filter(({ key }) => key.source !== '<<').map(({ key, value }) => [key.source, read(value)]);
    const { '!': _, ...inherited } = Object.assign({}, ...merged.reverse());
    return { ...inherited, ...Object.fromEntries(own), ...(node.tag && { '!': node.tag }) };
  };
  return read(document.contents);
}
