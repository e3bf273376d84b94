import { Patch } from './patch';
import { FieldPath, valueAt } from '../../data/json';
import { readDocuments } from '../../formats/documents';
import { DataDocument, DataFormat } from '../../formats/format';
import { childrenOf, isMap } from '../../formats/spelt';
import { Trace } from '../../kubernetes/objects/config-object';
import { SourceEntry } from '../entry';

/** What one merge was made of, and what it made. */
export interface Merged {
  readonly format: DataFormat;
  readonly base: SourceEntry;
  readonly baseText: string;
  readonly patch: Patch;
  /** The index of the patched document. */
  readonly document: number;
  readonly text: string;
}

/** The user's own place behind a line of an earlier layer, which may itself be a template or a merge. */
export function traceBase(base: SourceEntry, path: FieldPath | undefined, line: number): string {
  return base.trace?.({ path, line }) ?? `${base.origin}:${line}`;
}

/** Leads a field or a line of the result to the patch if the patch set it, and to the base otherwise. */
export function traceMerge({ format, base, baseText, patch, document, text }: Merged): Trace {
  let read: DataDocument[][] | undefined;
  return ({ path: given, line }) => {
    const [before, after] = (read ??= [baseText, text].map((each) => readDocuments(format, each, base.origin)));
    const baseLines = baseText.split('\n');
    const written = line === undefined ? undefined : text.split('\n')[line - 1];
    // A comment belongs to no field, and only the base's are in the result.
    const comment = !given && /^\s*(?:#|\/[/*])/.test(written ?? '') ? baseLines.indexOf(written!) + 1 : 0;
    if (comment > 0) return traceBase(base, undefined, comment);

    const index = line === undefined ? document : Math.max(0, after.filter((one) => one.lineAt([]) <= line).length - 1);
    const isFromPatch = (path: FieldPath): boolean =>
      index === document && isSetBy(patch.data, before[index]?.value, path);
    const candidates = given ? [given] : line === undefined ? [] : fieldsAt(after[index], line);
    const path = candidates.find(isFromPatch) ?? candidates.at(0);
    if (!path) return undefined;
    if (isFromPatch(path)) return patch.trace(path);

    // A line inside a long value is as far from its key in the base, unless the layout has changed.
    const keyLine = before[index]?.lineAt(path) ?? 1;
    const exactLine = given ? keyLine : keyLine + line! - after[index].lineAt(path);
    return traceBase(base, path, baseLines[exactLine - 1] === written ? exactLine : keyLine);
  };
}

/** A map that the patch only passes through is the base's. */
function isSetBy(patch: unknown, base: unknown, path: FieldPath): boolean {
  if (patch === undefined) return false;
  if (!isMap(patch) || !isMap(base)) return true;
  const step = path.slice(0, 1);
  return path.length > 0 && isSetBy(valueAt(patch, step), valueAt(base, step), path.slice(1));
}

/** The fields that start on a line, or else on the nearest line above it that has any. Outer ones come first. */
function fieldsAt(document: DataDocument, line: number): FieldPath[] {
  let [found, nearest]: [FieldPath[], number] = [[[]], 0];
  const visit = (value: unknown, parent: FieldPath): void => {
    for (const [step, child] of childrenOf(value)) {
      const path = [...parent, step];
      const start = document.lineAt(path);
      if (start > nearest && start <= line) [found, nearest] = [[], start];
      if (start === nearest) found.push(path);
      visit(child, path);
    }
  };
  visit(document.value, []);
  return found;
}
