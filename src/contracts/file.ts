import { Judge, JudgedContainer, JudgedFile, looksSecret } from './judged-container';
import { FileContractOptions } from './options';
import { broken, CannotRun, shown, unchecked, uncheckedByCause } from './problems';
import { readSchema } from './schemas/read-schema';
import { oncePerSlip, Schema, Violation } from './schemas/schema';
import { Problem } from '../checks/problem';
import { FieldPath, formatPath, objectAt, valueAt, visitStrings } from '../data/json';
import { readDocuments } from '../formats/documents';
import { DataDocument, DataFormat } from '../formats/format';
import { placeholdersIn } from '../formats/placeholders';
import { inspectFile, Inspection } from '../formats/syntax';
import { dataFormatOf } from '../formats/table';
import { absolutePath } from '../kubernetes/values/paths';
import { quote, quoteSome } from '../text/printable';
import { likelyMeant } from '../text/suggestion';

const EMPTY: DataDocument = { value: null, lineAt: () => 1, isOpen: () => false };

export function fileJudge(containerPath: string, given: unknown, { format: option }: FileContractOptions): Judge {
  if (typeof containerPath !== 'string' || !containerPath.startsWith('/')) {
    throw new Error("Contract.file takes the file's absolute path in the container, such as '/etc/app/config.yaml'.");
  }
  const path = absolutePath(containerPath);
  const namedFormat = dataFormatOf([path], option);
  const schemaFor = readSchema(given, 'Contract.file');

  return (judged) => {
    const schema = schemaFor(judged);
    const file = judged.files.get(path);
    const doubt = file ? file.doubt : judged.mayHold(path);
    if (doubt) return uncheckedByCause('the schema', [[path, doubt]]);
    if (!file?.content) return [missingFile(path, judged)];

    const format = namedFormat ?? dataFormatOf([file.entry?.name ?? '', file.entry?.key ?? '']);
    if (!format) throw new CannotRun(`the name ${path} tells no format. Pass { format: 'json' }, 'yaml' or 'toml'.`);
    const { text, digest } = file.content;
    if (text === undefined) return [broken(`${path} (${file.placeOf()}) is not UTF-8. Save it as UTF-8.`, file.object)];
    const documents = judged.once(`${format.name} ${path} ${digest}`, () => parse(format, path, text));
    if (documents === undefined) {
      const why = `it is a template, or too large to read as ${format.name.toUpperCase()}`;
      return uncheckedByCause('the schema', [[path, judged.doubt(why)]]);
    }
    if (!Array.isArray(documents)) {
      const { format: name, line, reason } = documents;
      return [broken(`${path} is not valid ${name} (${file.placeOf({ line })}): ${reason}.`, file.object)];
    }
    return [
      ...documents.flatMap((document) =>
        oncePerSlip(
          schema.judgeData(document.value, file.secret || looksSecret(path, text) || holdsCredential(document.value)),
        ).map((violation) => problemOf(violation, { path, file, document, schema })),
      ),
      ...schema.gaps().map((gap) => unchecked(gap, { cause: gap })),
    ];
  };
}

/** The documents, or else the fault. Returns undefined for a file that cannot be read here, but that the app may read. */
function parse(format: DataFormat, path: string, text: string): DataDocument[] | Inspection['fault'] {
  const { fault } = inspectFile(path, text, format);
  try {
    const documents = fault ?? readDocuments(format, text, path);
    return Array.isArray(documents) && documents.length === 0 ? [EMPTY] : documents;
  } catch {
    return undefined;
  }
}

function missingFile(path: string, judged: JudgedContainer): Problem {
  const others = judged.files.size > 0 ? ` The container has ${quoteSome([...judged.files.keys()])}.` : '';
  const fix = judged.suggestFile(path) ?? `Mount it, or correct the path.${others}`;
  return broken(`${path} is not mounted, and a contract requires it. ${fix}`);
}

interface Subject {
  readonly path: string;
  readonly file: JudgedFile;
  readonly document: DataDocument;
  readonly schema: Schema;
}

function problemOf({ kind, path: field, words }: Violation, { path, file, document, schema }: Subject): Problem {
  const placeOf = (at: FieldPath): string => file.placeOf({ path: at, line: document.lineAt(at) });
  // In a secret, the name of a field is shown only if the schema has it too.
  const hiddenFrom = field.findIndex(
    (step, depth) => file.secret && typeof step === 'string' && !schema.namesAt(field.slice(0, depth)).includes(step),
  );
  const visible = hiddenFrom === -1 ? field : field.slice(0, hiddenFrom);
  const whole = visible.length === 0 ? path : `${formatPath(visible)} in ${path}`;
  const subject = hiddenFrom === -1 ? whole : `a field of ${whole}`;
  const [parent, name] = [field.slice(0, -1), String(field.at(-1))];
  const value = valueAt(document.value, field);

  let message: string;
  if (kind === 'missing') {
    const declared = schema.namesAt(parent);
    const strays = Object.keys(objectAt(document.value, parent)).filter((other) => !declared.includes(other));
    const slip = hiddenFrom === -1 || declared.includes(name) ? likelyMeant(name, strays) : undefined;
    const fix =
      slip === undefined
        ? 'Add it.'
        : `${file.secret ? 'A name like it' : quote(slip)} is (${placeOf([...parent, slip])}). Did you mean ${quote(name)}?`;
    message = `${subject} is not set (${placeOf(field)}), and ${words}. ${fix}`;
  } else if (kind === 'extra') {
    const meant = likelyMeant(name, schema.namesAt(parent));
    const fix = meant === undefined ? 'Remove it.' : `Did you mean ${quote(meant)}?`;
    message = `${subject} is set (${placeOf(field)}), and the schema does not allow it. ${fix}`;
  } else {
    message = `${subject} is ${describe(value, name, file.secret)} (${placeOf(field)}), ${words}`;
  }

  const at = kind === 'wrong' ? field : parent;
  if (!document.isOpen(at) && !(kind === 'wrong' && holdsPlaceholder(value))) return broken(message, file.object);
  return unchecked(`${message} The app may read something else there, so this is not certain.`, {
    cause: message,
    about: file.object,
  });
}

function describe(value: unknown, name: string, isSecret: boolean): string {
  if (isSecret || looksSecret(name, String(typeof value === 'object' ? '' : value))) return 'a secret';
  if (typeof value === 'object' && value !== null) return Array.isArray(value) ? 'a list' : 'a map';
  return typeof value === 'string' ? shown(value) : value === null ? 'empty' : String(value);
}

/** Many apps fill in `${PORT}` themselves. A `$word` inside a longer text is more likely part of that text. */
function holdsPlaceholder(value: unknown): boolean {
  return (
    typeof value === 'string' &&
    placeholdersIn(value).some((found) => (found === value && !/^\$\d/.test(found)) || found.includes('{'))
  );
}

function holdsCredential(data: unknown): boolean {
  let found = false;
  visitStrings(data, (text, path) => (found ||= looksSecret(String(path.at(-1)), text)));
  return found;
}
