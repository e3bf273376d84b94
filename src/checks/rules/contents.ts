import { inEntry } from './keys';
import { inspectFile, Inspection } from '../../formats/syntax';
import { ConfigObject, Entry } from '../../kubernetes/objects/config-object';
import { Credential, credentialsIn } from '../../text/credentials';
import { lineAt, lineOfConflictMarker, lineOfPlaceholder } from '../../text/placeholder-values';
import { defineRules, Severity, shared } from '../rule';

const PUBLIC = 'which anyone who reads ConfigMaps can see. Move it to a Secret.';
const UNFILLED = 'a placeholder that was never filled in. Give it its real value.';

/** What can be told from the text of a value. No message quotes it. */
export const CONTENT_RULES = defineRules(
  {
    name: 'secret-in-configmap',
    severity: Severity.WARNING,
    description: 'A private key, a password or a well-known kind of token in a ConfigMap.',
    details:
      'All but a private key is a note. It stays quiet for certificates and public keys, and for settings that are only about secrets, such as `PASSWORD_FILE`, `TOKEN_TTL` or `password: ${DB_PASSWORD}`. A plan masks what it finds.',
    wrong: {
      manifest:
        'apiVersion: v1\nkind: ConfigMap\nmetadata: { name: tls }\ndata: { tls.key: "-----BEGIN PRIVATE KEY-----\\nMC4CAQAw..." }',
    },
    right: ['ConfigMap\nmetadata: { name: tls }\ndata', 'Secret\nmetadata: { name: tls }\nstringData'],
    *object(object) {
      for (const value of object.kind === 'ConfigMap' ? textsOf(object) : []) {
        const other = value.credentials.find(({ kind }) => kind !== 'password in a URL');
        if (value.credentials.some(({ kind }) => kind === 'private key')) {
          yield inEntry(value.entry, `holds a private key, ${PUBLIC}`);
        } else if (other) {
          const where = value.at(lineAt(value.text, other.start));
          yield { ...inEntry(value.entry, `holds what looks like a credential${where}, ${PUBLIC}`), isNote: true };
        }
      }
    },
  },
  {
    name: 'invalid-syntax',
    severity: Severity.NOTE,
    description: 'A [JSON, YAML or TOML file](templates.md#syntax) that does not parse.',
    wrong: { data: 'app.json: \'{ "port": 80 "debug": true }\'' },
    right: ['80', '80,'],
    *object(object) {
      for (const { entry, inspection } of textsOf(object)) {
        const { fault } = inspection;
        if (fault) yield inEntry(entry, `is not valid ${fault.format} at line ${fault.line}: ${fault.reason}.`);
      }
    },
  },
  {
    name: 'password-in-url',
    severity: Severity.NOTE,
    description: "A URL with a password, in a ConfigMap or in a reload sidecar's webhook.",
    wrong: { data: "DB_URL: 'postgres://shop:k7Qz@db'" },
    right: [':k7Qz', ''],
    *object(object) {
      for (const { entry, text, credentials } of object.kind === 'ConfigMap' ? textsOf(object) : []) {
        const url = credentials.find(({ kind }) => kind === 'password in a URL');
        if (url) yield inEntry(entry, `holds a URL with a password at line ${lineAt(text, url.start)}, ${PUBLIC}`);
      }
    },
  },
  {
    name: 'repeated-key',
    severity: Severity.WARNING,
    description: 'A key that an env file sets twice. In YAML or JSON it is a note.',
    wrong: { files: { 'app.env': 'LEVEL=info\nLEVEL=debug' }, config: "sources: [Source.envFile('app.env')]" },
    right: ['LEVEL=info\n', ''],
    *object(object) {
      for (const value of textsOf(object)) {
        for (const { line, firstLine } of value.inspection.repeatedKeys.slice(0, 10)) {
          const first = firstLine === line ? '' : ` that line ${firstLine} has set`;
          const predicate = `repeats a key${value.at(line)}${first}. A parser keeps the last value, or refuses the text. Remove one.`;
          yield { ...inEntry(value.entry, predicate), isNote: true };
        }
      }
    },
  },
  {
    name: 'placeholder-value',
    severity: Severity.NOTE,
    description:
      "A final value such as `changeme` or `<your-token>`, git's conflict markers, or `${NAME}` of a known variable in a file that missed the `templates` glob.",
    details: 'It stays quiet for a placeholder that an override replaces, or that stands in a comment.',
    wrong: { data: 'HOST: changeme' },
    right: ['changeme', 'db'],
    *object(object) {
      for (const value of textsOf(object)) {
        const [marker, placeholder] = [lineOfConflictMarker(value.text), lineOfPlaceholder(value.text)];
        if (marker) yield inEntry(value.entry, `holds git's conflict markers${value.at(marker)}. Finish the merge.`);
        if (placeholder) yield inEntry(value.entry, `holds${value.at(placeholder)} ${UNFILLED}`);
      }
    },
    *container({ spec: { env, command, args }, environment }) {
      for (const { name, value, at } of env) {
        const isFinal = environment.variables.get(name)?.at === at;
        if (isFinal && lineOfPlaceholder(value)) yield { at, message: `env ${name} holds ${UNFILLED}` };
      }
      for (const [index, { text, at }] of [...command, ...args].entries()) {
        if (!text.includes('\n') && lineOfPlaceholder(text)) {
          yield { at, message: `argument ${index} holds ${UNFILLED}` };
        }
      }
    },
  },
);

/** An entry that is text, with what several rules need to know of it. */
class TextValue {
  #credentials?: readonly Credential[];
  #inspection?: Inspection;

  constructor(
    public readonly entry: Entry,
    public readonly text: string,
  ) {}

  public get credentials(): readonly Credential[] {
    return (this.#credentials ??= credentialsIn(this.entry.key, this.text));
  }

  public get inspection(): Inspection {
    return (this.#inspection ??= inspect(this.entry.name ?? this.entry.key, this.text));
  }

  /** ` at line 3`, with the user's own file and line if the value was built. A value of one line needs no such words. */
  public at(line: number): string {
    if (!this.text.trimEnd().includes('\n')) return '';
    const origin = this.entry.trace?.({ line });
    return ` at line ${line}${origin && origin !== `${this.entry.origin}:${line}` ? ` (${origin})` : ''}`;
  }
}

const textsOf = shared(({ entries }: ConfigObject): TextValue[] =>
  [...entries.values()].flatMap((entry) =>
    entry.content?.text === undefined ? [] : new TextValue(entry, entry.content.text),
  ),
);

/** A value such as `SPRING_APPLICATION_JSON` is not named as a file is. It may be anything, so only repeats count there. */
function inspect(name: string, text: string): Inspection {
  const format =
    /[-_](json|ya?ml)$/i.exec(name)?.[1] ?? (!name.includes('.') && /^\s*[[{]\s*[{"]/.test(text) && 'json');
  return format ? { repeatedKeys: inspectFile(`${name}.${format}`, text).repeatedKeys } : inspectFile(name, text);
}
