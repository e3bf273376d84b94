import { inEntry } from './keys';
import { inspectFile, Inspection } from '../../formats/syntax';
import { ConfigObject, Entry } from '../../kubernetes/objects/config-object';
import { Credential, credentialsIn } from '../../text/credentials';
import { lineAt, lineOfConflictMarker, lineOfPlaceholder } from '../../text/placeholder-values';
import { quote } from '../../text/printable';
import { defineRules, Severity, shared } from '../rule';

const PUBLIC = 'which anyone who reads ConfigMaps can see. Move it to a Secret.';
const unfilled = (where = ''): string =>
  `holds a placeholder${where} that was never filled in. Give it its real value.`;

/** What can be told from the text of a value. No message quotes it. */
export const CONTENT_RULES = defineRules(
  {
    name: 'secret-in-configmap',
    severity: Severity.WARNING,
    description: 'A private key, a password or a well-known kind of token in a ConfigMap.',
    details:
      'A private key is a warning, and the others are notes. It stays quiet for certificates and public keys, and for settings that are only about secrets, such as `PASSWORD_FILE`, `TOKEN_TTL` or `password: ${DB_PASSWORD}`. The text of a plan masks such values.',
    wrong: {
      manifest:
        'apiVersion: v1\nkind: ConfigMap\nmetadata: { name: tls }\ndata: { tls.key: "-----BEGIN PRIVATE KEY-----\\nMC4CAQAw..." }',
    },
    right: ['ConfigMap\nmetadata: { name: tls }\ndata', 'Secret\nmetadata: { name: tls }\nstringData'],
    *object(object) {
      for (const value of suspectsIn(object)) {
        const other = value.credentials.find(({ kind }) => kind !== 'password in a URL');
        if (value.credentials.some(({ kind }) => kind === 'private key')) {
          yield inEntry(value.entry, `holds a private key, ${PUBLIC}`);
        } else if (other) {
          const where = atLine(value, lineAt(value.text, other.start));
          yield { ...inEntry(value.entry, `holds what looks like a credential${where}, ${PUBLIC}`), isNote: true };
        }
      }
    },
  },
  {
    name: 'invalid-syntax',
    severity: Severity.NOTE,
    description: 'A [JSON, YAML or TOML file](templates.md#syntax) that does not parse.',
    details:
      "The key's ending tells the format, also before `.tpl`, `.tmpl` or `.template`. It stays quiet for what some apps accept, such as comments in JSON and tags in YAML, and for another tool's placeholders.",
    wrong: { data: 'app.json: \'{ "port": 80 "debug": true }\'' },
    right: ['80', '80,'],
    *object(object) {
      for (const { entry, fault } of suspectsIn(object)) {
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
      for (const { entry, text, credentials } of suspectsIn(object)) {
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
      for (const value of suspectsIn(object)) {
        for (const { key, line, firstLine } of value.repeatedKeys.slice(0, 10)) {
          const first = firstLine === line ? '' : `, after line ${firstLine}`;
          const predicate = `repeats ${object.kind === 'Secret' ? 'a key' : `the key ${quote(key)}`}${atLine(value, line)}${first}. A parser keeps the last value, or refuses the text. Remove one.`;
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
      for (const value of suspectsIn(object)) {
        const { markerLine: marker, placeholderLine: placeholder } = value;
        if (marker) {
          yield inEntry(value.entry, `holds git's conflict markers${atLine(value, marker)}. Finish the merge.`);
        }
        if (placeholder) yield inEntry(value.entry, unfilled(atLine(value, placeholder)));
      }
    },
    *container({ spec: { env, command, args }, environment }) {
      for (const { name, value, at } of env) {
        const isFinal = environment.variables.get(name)?.at === at;
        if (isFinal && lineOfPlaceholder(value)) yield { at, message: `env ${name} ${unfilled()}` };
      }
      for (const [index, { text, at }] of [...command, ...args].entries()) {
        if (!text.includes('\n') && lineOfPlaceholder(text)) {
          yield { at, message: `argument ${index} ${unfilled()}` };
        }
      }
    },
  },
);

/** What the rules above have to say of one entry. */
interface Suspect extends Inspection {
  readonly entry: Entry;
  readonly text: string;
  /** Those in a Secret do not count. */
  readonly credentials: readonly Credential[];
  readonly markerLine?: number;
  readonly placeholderLine?: number;
}

/** One walk serves all these rules, and leaves them nothing to do for a clean object. */
const suspectsIn = shared(({ kind, entries }: ConfigObject): Suspect[] => {
  const suspects: Suspect[] = [];
  for (const entry of entries.values()) {
    const text = entry.content?.text;
    if (!text) continue;
    const credentials = kind === 'ConfigMap' ? credentialsIn(entry.key, text) : [];
    const { fault, repeatedKeys } = inspect(entry.name ?? entry.key, text);
    const markerLine = lineOfConflictMarker(text);
    const placeholderLine = lineOfPlaceholder(text);
    if (credentials.length > 0 || fault || repeatedKeys.length > 0 || markerLine || placeholderLine) {
      suspects.push({ entry, text, credentials, fault, repeatedKeys, markerLine, placeholderLine });
    }
  }
  return suspects;
});

/** ` at line 3`, with the user's own file and line if the value was built. A value of one line needs no such words. */
function atLine({ entry, text }: Suspect, line: number): string {
  if (!text.trimEnd().includes('\n')) return '';
  const origin = entry.trace?.({ line });
  return ` at line ${line}${origin && origin !== `${entry.origin}:${line}` ? ` (${origin})` : ''}`;
}

/** A value such as `SPRING_APPLICATION_JSON` is not named as a file is. It may be anything, so only repeats count there. */
function inspect(name: string, text: string): Inspection {
  if (name.includes('.')) return inspectFile(name, text);
  const format = /[-_](json|ya?ml)$/i.exec(name)?.[1] ?? (/^\s*[[{]\s*[{"]/.test(text) && 'json');
  return { repeatedKeys: format ? inspectFile(`${name}.${format}`, text).repeatedKeys : [] };
}
