import type { ErrorObject } from 'ajv';
import { readAsWanted, wantedTypes } from './json-schema-types';
import { violationsOfChoice, violationOf } from './json-schema-words';
import { Schema, Violation } from './schema';
import { EndlessSchema, SchemaDocuments } from './schema-documents';
import { FieldPath, isObject, JsonObject, valueAt } from '../../data/json';
import { cached } from '../../text/groups';
import { Variables } from '../judged-container';

/** A JSON Schema. Its words are this library's own, and are made from the schema alone, so they hold no secret. */
export class JsonSchema implements Schema {
  private readonly typesByName = new Map<string, ReadonlySet<string>>();
  private readonly declared: readonly string[];

  constructor(private readonly documents: SchemaDocuments) {
    this.declared = this.namesAt([]);
  }

  public judgeVariables(variables: Variables): ReturnType<Schema['judgeVariables']> {
    const { known, unknown } = variables;
    const { root } = this.documents;
    const typesOf = (name: string): ReadonlySet<string> =>
      cached(this.typesByName, name, () => wantedTypes(this.schemasAt([name])));
    let env: JsonObject = Object.fromEntries([
      ...[...known].map(([name, text]) => [name, readAsWanted(text, typesOf(name))]),
      ...[...unknown.keys()].map((name) => [name, '']),
    ]);
    let violations = this.violationsOf(root, env, variables);
    // Where one branch of the schema takes text and another numbers, `80` may be meant as either.
    for (const [name, text] of violations.length > 0 ? known : []) {
      const isInvolved = violations.some(({ path }) => path.length === 0 || path[0] === name);
      if (env[name] === text || !isInvolved || !typesOf(name).has('string')) continue;
      const asText = this.violationsOf(root, { ...env, [name]: text }, variables);
      if (asText.length < violations.length) [env, violations] = [{ ...env, [name]: text }, asText];
    }
    const byPattern = [...unknown.keys()].filter((name) => this.schemasAt([name]).length > 0);
    return { violations, asked: [...this.declared, ...byPattern] };
  }

  public judgeData(data: unknown): Violation[] {
    return this.violationsOf(this.documents.root, data);
  }

  public namesAt(path: FieldPath): string[] {
    return namesIn(this.schemasAt(path));
  }

  public gaps(): string[] {
    return [...this.documents.gaps];
  }

  private schemasAt(path: FieldPath): JsonObject[] {
    const { documents } = this;
    return path.reduce((schemas, step) => documents.below(schemas, step), documents.expand(documents.root));
  }

  /** What is wrong whatever the unknown variables turn out to be. `variables` is given if `data` is the environment. */
  private violationsOf(schema: unknown, data: unknown, variables?: Variables): Violation[] {
    const errors = this.documents.errorsOf(schema, data);
    const groups: Violation[][] = [];
    for (let error = errors.pop(); error; error = errors.pop()) {
      const path = pathOf(error.instancePath, data);
      let found: Violation[];
      try {
        this.dropCauses(error, errors);
        found = this.explain(error, path.length === 0 ? variables : undefined);
      } catch (failure) {
        // A branch with `$dynamicRef` refers to itself when it is judged alone, so the choice is reported whole.
        if (!(failure instanceof EndlessSchema)) throw failure;
        found = [violationOf(error)];
      }
      groups.push(found.map((violation) => ({ ...violation, path: [...path, ...violation.path] })));
    }
    const violations = groups.reverse().flat();
    if (!variables) return violations;
    return violations.filter(({ kind, path }) => {
      if (path.length === 0 || (kind === 'extra' && path.length === 1)) return true;
      return !variables.unknown.has(String(path[0])) && !variables.mayBeSet(String(path[0]));
    });
  }

  /** ajv lists the errors of a choice's branches just before the error of the choice, which `explain` judges whole. */
  private dropCauses(error: ErrorObject, earlier: ErrorObject[]): void {
    const { keyword, schema, data, params, parentSchema, instancePath } = error;
    const errorsOf = (part: unknown, value = data): ErrorObject[] => this.documents.errorsOf(part, value);
    const causes =
      keyword === 'anyOf' || keyword === 'oneOf'
        ? (schema as unknown[]).flatMap((branch) => errorsOf(branch))
        : keyword === 'if'
          ? errorsOf(parentSchema![params.failingKeyword])
          : keyword === 'contains'
            ? (data as unknown[]).flatMap((item) => errorsOf(schema, item))
            : keyword === 'propertyNames'
              ? errorsOf(schema, params.propertyName)
              : [];
    for (const cause of causes.reverse()) {
      const last = earlier.at(-1);
      const isSame = last?.keyword === cause.keyword && (last.parentSchema || false) === (cause.parentSchema || false);
      if (isSame && last.instancePath.startsWith(instancePath)) earlier.pop();
    }
  }

  /** The violations behind one error, with paths from the value that it is about. */
  private explain(error: ErrorObject, variables?: Variables): Violation[] {
    const { keyword, schema, data, params, parentSchema } = error;
    const judge = (part: unknown): Violation[] => this.violationsOf(part, data, variables);
    const isOpen = (part: unknown): boolean => variables !== undefined && this.readsUnknown(part, variables);
    if (keyword === 'if') {
      const isSettled = params.failingKeyword === 'then' ? !isOpen(schema) : judge(schema).length > 0;
      return isSettled ? judge(parentSchema![params.failingKeyword]) : [];
    }
    if (keyword === 'anyOf' || (keyword === 'oneOf' && !params.passingSchemas)) {
      const branches = (schema as unknown[]).map(judge);
      return branches.some(({ length }) => length === 0) ? [] : violationsOfChoice(branches);
    }
    const isUncertain =
      (keyword === 'not' && isOpen(schema)) ||
      (keyword === 'oneOf' && params.passingSchemas.some((index: number) => isOpen((schema as unknown[])[index]))) ||
      (keyword === 'minProperties' && variables?.mayBeSet('') !== undefined) ||
      (keyword === 'unevaluatedProperties' &&
        this.declared.includes(params.unevaluatedProperty) &&
        isOpen(parentSchema));
    return isUncertain ? [] : [violationOf(error)];
  }

  private readsUnknown(schema: unknown, { unknown, mayBeSet }: Variables): boolean {
    const schemas = this.documents.expand(schema);
    return (
      namesIn(schemas).some((name) => mayBeSet(name)) ||
      [...unknown.keys()].some((name) => this.documents.below(schemas, name).length > 0)
    );
  }
}

function namesIn(schemas: readonly JsonObject[]): string[] {
  const names = schemas.flatMap(({ properties, required, dependentRequired, dependencies }) => [
    ...Object.keys(properties ?? {}),
    ...[required, ...[dependentRequired, dependencies].filter(isObject).flatMap(Object.entries).flat(2)].flat(),
  ]);
  return [...new Set(names.filter((name) => typeof name === 'string'))];
}

/** A JSON pointer as a path, in which only a step into a list is a number. */
function pathOf(pointer: string, data: unknown): FieldPath {
  const path: (string | number)[] = [];
  for (const step of pointer.split('/').slice(1)) {
    path.push(Array.isArray(valueAt(data, path)) ? Number(step) : step.replaceAll('~1', '/').replaceAll('~0', '~'));
  }
  return path;
}
