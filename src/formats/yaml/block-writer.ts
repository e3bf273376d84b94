import { types } from 'node:util';
import { JsonObject } from '../../data/json';
import { readPlainScalar } from '../../kubernetes/values/yaml-scalars';
import { quote, unicodeEscape } from '../../text/printable';
import { floatText } from '../scalars';
import { Spelt, styleOf } from '../spelt';

// A small, fast writer of YAML that kubectl, Helm and readers of YAML 1.1 and 1.2 all read back unchanged.
// It also writes the spellings and tags that the data of a merge has.

const INDENT = '  ';
const MAX_SIMPLE_KEY = 1000;

// Half of a surrogate pair is among them, so that kubectl refuses it and it does not become U+FFFD in silence.
const NEEDS_ESCAPE = /[\0-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff\ud800-\udfff]/u;
/** Helm deletes this text wherever it finds it. */
const HELM_NO_VALUE = '<no value>';
/** Nearly every key and value is a word like this. */
const SIMPLE_WORD = /^[A-Za-z_/][-\w./+=]{5,}$/;
const SYNTAX = /^[\s,[\]{}#&*!|>'"%@`?:]|^(?:-(?:\s|$)|---|\.\.\.)|:\s|\s#|[\s:]$|[\t\n]|^(?:<<|=)$/;
/** What some reader takes for a number or a time. */
const NUMBER_LIKE = /^[-+]?(?:[\d._:]*(?:e[-+]?\d+)?$|0[xob])|^\d{4}-\d\d?-\d/i;

export class BlockYaml {
  /**
   * With `escapeBraces`, no `{{` is written, so that the text can serve as a Helm template of itself.
   * With `quoteLines`, text of several lines goes into quotes, where what follows it cannot become part of it.
   */
  constructor(
    private readonly escapeBraces = false,
    private readonly quoteLines = false,
  ) {}

  public document(value: unknown): string {
    const text = isCollection(value) ? this.block(value, '', '') : this.afterColon(value, '').slice(1);
    // Helm trims each document, and would take the blank lines off the end of a last block scalar.
    return /\s\n$/.test(text.slice(-2)) ? `${text}# The blank lines above are part of the value.\n` : text;
  }

  /** A map or a list with items. `firstIndent` goes before its first line, which may follow a `- `. */
  public block(collection: object, indent: string, firstIndent = indent): string {
    let text = '';
    let lead = firstIndent;
    if (Array.isArray(collection)) {
      for (const item of Array.from(collection, asData)) {
        text +=
          isCollection(item) && !styleOf(item).tag
            ? this.block(item, indent + INDENT, `${lead}- `)
            : `${lead}-${this.afterColon(item, indent)}`;
        lead = indent;
      }
      return text;
    }
    const { keys } = styleOf(collection);
    for (const name of Object.keys(collection)) {
      const key = this.inline(keys?.get(name) ?? name);
      const head = key.length > MAX_SIMPLE_KEY ? `? ${key}\n${indent}` : key;
      text += `${lead}${head}:${this.afterColon(asData((collection as JsonObject)[name]), indent)}`;
      lead = indent;
    }
    return text;
  }

  /** What follows the `:` of a key that is indented by `indent`, through the last line break. */
  public afterColon(value: unknown, indent: string): string {
    if (isCollection(value)) return `${tagBefore(value)}\n${this.block(value, indent + INDENT)}`;
    const text = value instanceof Spelt && value.quotes === '|' ? value.text : value;
    // A block that holds a placeholder stays a block, because quotes would put escapes into the placeholder.
    const mustStay = value instanceof Spelt && !value.tag;
    const isBlock =
      typeof text === 'string' &&
      (mustStay || (!this.quoteLines && text.includes('\n'))) &&
      /\S/.test(text) &&
      !this.needsEscape(text);
    return isBlock ? tagBefore(value) + blockScalar(text, indent + INDENT) : ` ${this.inline(value)}\n`;
  }

  /** A scalar, or an empty map or list. */
  public inline(value: unknown): string {
    if (typeof value === 'string') return this.isPlain(value) ? value : this.quoted(value);
    if (typeof value === 'object' && value !== null) {
      const text = value instanceof Spelt ? this.spelling(value) : Array.isArray(value) ? '[]' : '{}';
      return `${tagBefore(value)} ${text}`.trim();
    }
    return typeof value === 'number' && !Number.isFinite(value) ? floatText(value) : String(value ?? null);
  }

  private spelling({ text, quotes }: Spelt): string {
    if (!quotes) return text;
    return quotes === "'" && !text.includes('\n') ? `'${text.replaceAll("'", "''")}'` : this.quoted(text);
  }

  private isPlain(text: string): boolean {
    if (SIMPLE_WORD.test(text)) return true;
    return !SYNTAX.test(text) && !NUMBER_LIKE.test(text) && !this.needsEscape(text) && readPlainScalar(text) === text;
  }

  private needsEscape(text: string): boolean {
    return NEEDS_ESCAPE.test(text) || text.includes(HELM_NO_VALUE) || (this.escapeBraces && text.includes('{{'));
  }

  private quoted(text: string): string {
    const quoted = quote(text).replace(/\ufeff|<(?=no value>)/g, unicodeEscape);
    return this.escapeBraces ? quoted.replace(/\{(?=\{)/g, unicodeEscape) : quoted;
  }
}

/** A map or a list that has something in it. */
export function isCollection(value: unknown): value is object {
  if (typeof value !== 'object' || value === null || value instanceof Spelt) return false;
  return (Array.isArray(value) ? value : Object.keys(value)).length > 0;
}

function tagBefore(value: unknown): string {
  const tag = typeof value === 'object' && styleOf(value).tag;
  return tag ? ` ${tag}` : '';
}

/** A JSON patch or a subclass's `toJson` can put a Date, a Map or another class into a manifest. */
function asData(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  if ('toJSON' in value && typeof value.toJSON === 'function') return value.toJSON();
  if (types.isMap(value)) return Object.fromEntries(value as Map<string, unknown>);
  return types.isSet(value) ? [...value] : value;
}

function blockScalar(text: string, indent: string): string {
  // A reader takes the indentation from the first line, unless it is told.
  const depth = /^\n*[ \t]/.test(text) ? INDENT.length : '';
  const endsInBreak = text.endsWith('\n');
  const chomping = !endsInBreak ? '-' : text.endsWith('\n\n') ? '+' : '';
  const body = `\n${endsInBreak ? text.slice(0, -1) : text}`;
  // Blank lines get no indentation. Without any, the much faster plain replacement will do.
  const hasBlankLines = text.startsWith('\n') || text.includes('\n\n');
  const lines = hasBlankLines ? body.replace(/\n(?=[^\n])/g, `\n${indent}`) : body.split('\n').join(`\n${indent}`);
  return ` |${depth}${chomping}${lines}\n`;
}
