import type { Scalar } from 'yaml';
import { InputFile } from './files';
import { FieldPath, isObject, JsonObject, textAt, valueAt } from '../../data/json';
import { YamlDocument } from '../../formats/yaml/document';
import { readPlainScalar } from '../../kubernetes/values/yaml-scalars';

const MAX_DOCUMENT_MIB = 16;
const SEPARATOR = /^---[ \t]*(?:#.*)?\r?\n/gm;
const TYPED_TAGS = /^tag:yaml\.org,2002:(int|float|bool|null)$/;

/** One document of a file, and the separator and comments before it. */
export class InputDocument {
  /** Absent if it holds only comments. */
  public readonly json?: JsonObject;
  private tree?: YamlDocument;

  constructor(
    public readonly text: string,
    public readonly origin: string,
    private readonly firstLine: number,
  ) {
    if (text.length > MAX_DOCUMENT_MIB * 1024 * 1024) {
      throw new Error(
        `${origin}:${firstLine}: this document is over the limit of ${MAX_DOCUMENT_MIB} MiB. Spread it over several.`,
      );
    }
    const value = this.parse()?.toValue(readAsKubectl) ?? undefined;
    // SOPS writes its metadata into every document, also into an empty one.
    if (value === undefined || (isObject(value) && Object.keys(value).join() === 'sops')) return;
    if (!isObject(value) || !textAt(value, ['kind']) || !textAt(value, ['apiVersion'])) {
      throw new Error(
        `${this.placeOf([])}: this is not a Kubernetes object, which is a map with "apiVersion" and "kind". Add them, or leave the file out.`,
      );
    }
    this.json = value;
  }

  /** Parses anew: syntax trees are large, and few are ever asked for again. */
  public parse(): YamlDocument | undefined {
    const [document, second] = YamlDocument.parseAll(this.text, this.origin, this.firstLine);
    if (second?.toValue(readAsKubectl)) {
      throw new Error(
        `${this.origin}:${second.lineAt([])}: kubectl starts a new document only at a line that holds just "---" and ends in LF or CRLF. Put one here.`,
      );
    }
    return document;
  }

  public lineOf(path: FieldPath): number {
    return (this.tree ??= this.parse())?.lineAt(path) ?? this.firstLine;
  }

  public placeOf(path: FieldPath): string {
    return `${this.origin}:${this.lineOf(path)}`;
  }
}

/** Returns undefined for a folder's file that is something else, such as `Chart.yaml`, `values.yaml` or `package.json`. */
export function manifestDocuments(file: InputFile): InputDocument[] | undefined {
  try {
    return documentsOf(file);
  } catch (error) {
    if (file.isFromFolder && !triesToBeManifest(file)) return undefined;
    throw error;
  }
}

/** A file with two of a manifest's three top-level fields is a broken manifest, and must not be passed over. */
function triesToBeManifest({ origin, text }: InputFile): boolean {
  const fields = ['apiVersion', 'kind', 'metadata'];
  try {
    const values = valuesIn(text, origin).flat();
    return values.some((value) => fields.filter((field) => valueAt(value, [field]) !== undefined).length > 1);
  } catch {
    return fields.filter((field) => new RegExp(`^(?:- )?${field}\\b|"${field}"\\s*:`, 'm').test(text)).length > 1;
  }
}

/** The value of each document that is not empty. */
export function valuesIn(text: string, origin: string): unknown[] {
  return Array.from(YamlDocument.parseAll(text, origin), (document) => document.toValue(readAsKubectl)).filter(
    (value) => value !== null && value !== undefined,
  );
}

/** Divides a file as kubectl does. The texts of the documents add up to that of the file. */
function documentsOf({ origin, text }: InputFile): InputDocument[] {
  const whole = text === '' || text.endsWith('\n') ? text : `${text}\n`;
  const starts = jsonStreamStarts(whole) ?? yamlStarts(whole);
  let line = 1;
  return starts.map((start, index) => {
    const part = whole.slice(start, starts[index + 1]);
    const document = new InputDocument(part, origin, line);
    for (let at = part.indexOf('\n'); at !== -1; at = part.indexOf('\n', at + 1)) line++;
    return document;
  });
}

export function readAsKubectl({ source = '', type, tag }: Scalar): unknown {
  if (tag === 'tag:yaml.org,2002:binary') return Buffer.from(source, 'base64').toString();
  return (tag === undefined ? type === 'PLAIN' : TYPED_TAGS.test(tag)) ? readPlainScalar(source) : source;
}

export function isJson(text: string): boolean {
  try {
    return isObject(JSON.parse(text));
  } catch {
    return false;
  }
}

function yamlStarts(text: string): number[] {
  // A `%YAML` directive belongs with the separator after it.
  const separators = [...text.matchAll(SEPARATOR)].map(({ index }) => index).slice(text.startsWith('%') ? 1 : 0);
  return [0, ...separators.filter((index) => index > 0 && text[index - 1] === '\n')];
}

/** JSON objects one after another, as `kubectl -o json` prints several. */
function jsonStreamStarts(text: string): number[] | undefined {
  if (!/^\s*\{\s*"/.test(text)) return undefined;
  const starts: number[] = [];
  let depth = 0;
  let inString = false;
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (inString && character === '\\') at++;
    else if (character === '"') inString = !inString;
    else if (!inString && character === '{' && depth++ === 0) starts.push(starts.length === 0 ? 0 : at);
    else if (!inString && character === '}') depth--;
  }
  return starts.length > 1 && isJson(text.slice(0, starts[1])) ? starts : undefined;
}
