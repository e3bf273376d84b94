import { existsSync } from 'node:fs';
import { posix } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { default as Ajv, ErrorObject, MissingRefError, Options } from 'ajv';
import { isObject, JsonObject, textAt } from '../../data/json';
import { readDocuments } from '../../formats/documents';
import { dataFormatOf } from '../../formats/table';
import { displayPath, readWholeFile } from '../../io/disk';
import { decodeText } from '../../io/text-encoding';
import { cached } from '../../text/groups';
import { quote } from '../../text/printable';
import { isMisspelling } from '../../text/suggestion';
import { CannotRun } from '../problems';

/** Keywords whose schemas judge the same value as the schema that holds them. */
const IN_PLACE = ['allOf', 'anyOf', 'oneOf', 'not', 'if', 'then', 'else'];
const ANNOTATIONS = /^(?:\$?id|\$schema|\$comment|title|description)$/;

export class EndlessSchema extends CannotRun {}

/** A JSON Schema and the files that it refers to, compiled by ajv. Nothing is fetched. */
export class SchemaDocuments {
  public readonly root: unknown;
  /** A sentence for each keyword or format that was passed over. */
  public readonly gaps = new Set<string>();

  private readonly ajv: Ajv;
  /** For each part of a document: its own address, and the one from which its references start. */
  private readonly addresses = new Map<unknown, { readonly uri: string; readonly base: string }>();
  private readonly files = new Map<string, string>();
  private readonly expansions = new Map<unknown, JsonObject[]>();

  constructor(
    file: string,
    text: string,
    private readonly name: string,
  ) {
    this.root = parseSchema(file, text);
    this.ajv = validatorFor(this.root, text, (warning) => this.noteSlip(warning));
    const fields = Object.entries(this.root as JsonObject).filter(([keyword]) => !ANNOTATIONS.test(keyword));
    const isRule = (keyword: string): boolean =>
      keyword in this.ajv.RULES.keywords && !/^(?:\$defs|definitions)$/.test(keyword);
    if (fields.length > 0 && !fields.some(([keyword]) => isRule(keyword))) {
      throw new Error(
        'it has no rule at its top, so it would allow anything. Add "properties", or a "$ref" to a definition',
      );
    }
    for (const [keyword, part] of fields) {
      if (keyword in this.ajv.RULES.keywords || keyword.startsWith('x-') || !textAt(part, ['type'])) continue;
      this.gaps.add(`${name} has no keyword ${quote(keyword)}, so it was ignored. Put it under "properties".`);
    }
    const uri = pathToFileURL(file).href;
    this.add(this.root, uri, uri);
    for (let isCompiled = false; !isCompiled;) {
      try {
        isCompiled = this.ajv.getSchema(uri) !== undefined;
      } catch (error) {
        this.addMissing(error as MissingRefError);
      }
    }
    // ajv takes `PORT: 'integer'` for a schema that allows anything.
    const declared = this.expand(this.root).flatMap(({ properties }) => Object.entries(properties ?? {}));
    const [slip] = declared.find(([, part]) => !isObject(part) && typeof part !== 'boolean') ?? [];
    if (slip) throw new Error(`the schema of ${quote(slip)} is not a map. Write it as { type: ... }`);
  }

  /** What ajv finds when one part of the schema judges `data`. */
  public errorsOf(schema: unknown, data: unknown): ErrorObject[] {
    const validate = isObject(schema) ? this.ajv.getSchema(this.addresses.get(schema)?.uri ?? '') : undefined;
    try {
      if (validate) return validate(data) ? [] : [...validate.errors!];
    } catch (error) {
      if ((error as Error).name !== 'RangeError') throw error;
      throw new EndlessSchema(`${this.name} cannot be used: it refers to itself without end. Correct its "$ref".`);
    }
    return schema === false ? [{ keyword: 'false schema', instancePath: '', schemaPath: '', params: {} }] : [];
  }

  /** A schema and every schema that may judge the same value through it, by a reference, a condition or a choice. */
  public expand(schema: unknown): JsonObject[] {
    return cached(this.expansions, schema, () => {
      const found = new Set([schema].filter(isObject));
      for (const each of found) {
        const dependent = [each.dependentSchemas, each.dependencies].filter(isObject).flatMap(Object.values);
        const parts = [this.targetOf(each), ...IN_PLACE.flatMap((keyword) => each[keyword]), ...dependent];
        parts.filter(isObject).forEach((part) => found.add(part));
      }
      return [...found];
    });
  }

  /** The schemas that may judge one field or item of what `schemas` judge. */
  public below(schemas: readonly JsonObject[], step: string | number): JsonObject[] {
    const parts = schemas.flatMap(({ properties, patternProperties, ...schema }) => {
      if (typeof step === 'number') return [schema.prefixItems, schema.items, schema.additionalItems].flat();
      const own = Object.entries(patternProperties ?? {}).flatMap(([pattern, part]) =>
        regExpOf(pattern).test(step) ? [part] : [],
      );
      if (isObject(properties) && Object.hasOwn(properties, step)) own.push(properties[step]);
      return own.length > 0 ? own : [schema.additionalProperties, schema.unevaluatedProperties];
    });
    return parts.flatMap((part) => this.expand(part));
  }

  private targetOf(schema: JsonObject): unknown {
    const base = this.addresses.get(schema)?.base;
    if (typeof schema.$ref !== 'string' || base === undefined) return undefined;
    return this.ajv.getSchema(this.ajv.opts.uriResolver.resolve(base, schema.$ref))?.schema;
  }

  private add(document: unknown, uri: string, fileUrl: string): void {
    const index = (part: unknown, address: string, outerBase: string): void => {
      if (typeof part !== 'object' || part === null) return;
      const { [this.ajv.opts.schemaId]: id, format } = part as JsonObject;
      const base = typeof id === 'string' ? this.ajv.opts.uriResolver.resolve(outerBase, id) : outerBase;
      if (part === document) this.files.set(base, fileUrl);
      this.addresses.set(part, { uri: address, base });
      if (typeof format === 'string' && !this.ajv.formats[format]) {
        const gap = `${this.name} uses the format ${quote(format)}, which the validator does not know and did not check.`;
        this.ajv.addFormat(format, () => Boolean(this.gaps.add(gap)));
      }
      for (const [key, child] of Object.entries(part)) {
        const step = encodeURIComponent(key.replaceAll('~', '~0').replaceAll('/', '~1'));
        index(child, `${address}${part === document ? '#' : ''}/${step}`, base);
      }
    };
    index(document, uri, uri);
    this.ajv.addSchema(document as JsonObject, uri);
  }

  /** Reads a file that a `$ref` names. Below an `$id` on the web, it is looked for beside the file with that `$id`. */
  private addMissing(error: MissingRefError): void {
    const { missingSchema: uri, missingRef } = error;
    if (uri === undefined) throw error;
    const besides = [...this.files].flatMap(([base, fileUrl]) =>
      base.split('/', 3).join() === uri.split('/', 3).join()
        ? new URL(posix.relative(posix.dirname(base), uri), fileUrl).href
        : [],
    );
    const isLoaded = this.files.has(uri) || uri in this.ajv.schemas;
    // Published schemas often name a sibling by an address without the file's ending, or on another host.
    const [rootUrl] = this.files.values();
    const siblings = ['', '.json'].map((ending) => new URL(`./${posix.basename(uri)}${ending}`, rootUrl).href);
    const isNamesake = (url: string): boolean =>
      existsSync(fileURLToPath(url)) &&
      readWholeFile(fileURLToPath(url)).includes(uri.replace(/^\w+:|\.json$/g, '')) &&
      url !== rootUrl;
    const fileUrl = [uri, ...besides, ...siblings.filter(isNamesake)].find(
      (url) => url.startsWith('file:///') && existsSync(fileURLToPath(url)),
    );
    if (isLoaded || fileUrl === undefined) {
      const target = missingRef.startsWith('file:///')
        ? displayPath(fileURLToPath(uri)) + new URL(missingRef).hash
        : missingRef;
      throw new Error(
        `it refers to ${quote(target)}, which is not there. Nothing is fetched: "$ref" must name a local file`,
      );
    }
    const file = fileURLToPath(fileUrl);
    const document = parseSchema(file, decodeText(readWholeFile(file), displayPath(file)));
    // One file may be named by several addresses, and ajv takes each `$id` only once.
    const isAlias = [...this.files.values()].includes(fileUrl);
    this.add(isAlias ? { ...(document as JsonObject), [this.ajv.opts.schemaId]: uri } : document, uri, fileUrl);
  }

  /** JSON Schema ignores a keyword that it does not know, so `requird` would check nothing. */
  private noteSlip(warning: string): void {
    const keyword = /unknown keyword: "(.*)"/.exec(warning)?.[1];
    const meant = keyword && Object.keys(this.ajv.RULES.all).find((known) => isMisspelling(keyword, known));
    if (meant) {
      this.gaps.add(`${this.name} has no keyword ${quote(keyword)}, so it was ignored. Did you mean "${meant}"?`);
    }
  }
}

function parseSchema(file: string, text: string): unknown {
  const documents = readDocuments(dataFormatOf([file, '.yaml'])!, text, displayPath(file));
  if (documents.length !== 1 || !isObject(documents[0].value)) {
    throw new Error(`${displayPath(file)} must hold one map. For an env file, use Contract.envExample`);
  }
  // ajv's own `$async` would make the validator return a promise.
  delete documents[0].value.$async;
  return documents[0].value;
}

/** The draft is the one that `$schema` names, or else the latest in which the schema is valid. */
function validatorFor(root: unknown, text: string, warn: (warning: string) => void): Ajv {
  const { $schema } = root as JsonObject;
  const hasTuples = (): boolean => /\bitems"?\s*:\s*[-[]/.test(text);
  const draft = /draft-0[3-7]|2019-09|2020-12/.exec(String($schema))?.[0] ?? (hasTuples() ? '2019-09' : '2020-12');
  const Validator = (
    draft === '2020-12'
      ? require('ajv/dist/2020')
      : draft === '2019-09'
        ? require('ajv/dist/2019')
        : draft >= 'draft-06'
          ? require('ajv')
          : require('ajv-draft-04')
  ) as new (options: Options) => Ajv;
  const ajv = new Validator({
    allErrors: true,
    verbose: true,
    ownProperties: true,
    strict: false,
    strictSchema: 'log',
    strictNumbers: true,
    // Compiling checks the type of every keyword's value. Compiling the meta-schema too would double the time.
    validateSchema: false,
    multipleOfPrecision: 9,
    logger: { log: warn, warn, error: () => undefined },
    code: { optimize: false, regExp: Object.assign((pattern: string) => regExpOf(pattern), { code: 'regExpOf' }) },
  });
  (require('ajv-formats') as (validator: Ajv) => void)(ajv);
  return ajv.opts.schemaId === 'id' ? ajv : ajv.removeKeyword('id');
}

/** Many published patterns escape `-` or `_`, which only a pattern without the `u` flag may do. */
function regExpOf(pattern: string): RegExp {
  try {
    return new RegExp(pattern, 'u');
  } catch {
    return new RegExp(pattern);
  }
}
