import { dirname } from 'node:path';

// A project may have the library installed twice, as when a construct library brings its own version. Each copy serves
// the workloads that it wires, but cannot read the other's objects.

const FOLDER = Symbol.for('cdk8s-podconfig.folder');
const JSII_TYPE = Symbol.for('jsii.rtti');
const THIS_COPY = { folder: dirname(__dirname) };

interface Marked {
  readonly [FOLDER]?: typeof THIS_COPY;
  readonly [JSII_TYPE]?: { readonly fqn: string; readonly version: string };
  readonly name: string;
}

/** Marks the classes whose instances users pass from one call to another. */
export function markAsThisCopy(...classes: object[]): void {
  classes.forEach((type) => Object.defineProperty(type, FOLDER, { value: THIS_COPY }));
}

export function requireThisCopy(value: unknown): void {
  const type = (value as object | undefined)?.constructor as Marked | undefined;
  if (typeof value !== 'object' || !type || type[FOLDER] === THIS_COPY) return;
  // Version 0.1.0 has only the mark that jsii gives to every class.
  const jsii = type[JSII_TYPE];
  const other = type[FOLDER]?.folder ?? (jsii?.fqn.startsWith('cdk8s-podconfig.') && `version ${jsii.version}`);
  if (!other) return;
  throw new Error(
    `it was given a ${type.name} from another installed copy of cdk8s-podconfig (${other}, and this one is ${THIS_COPY.folder}). ` +
      'Keep one copy: "npm ls cdk8s-podconfig" lists them, and "npm dedupe" merges those that it can.',
  );
}
