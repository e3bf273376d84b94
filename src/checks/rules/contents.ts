import { inEntry } from './keys';
import { formatOfName, syntaxFault } from '../../formats/syntax';
import { ConfigObject } from '../../kubernetes/objects/config-object';
import { holdsPassword } from '../../text/url';
import { defineRules, Severity, Violations } from '../rule';

// A header with a body after it, so that prose about private keys stays quiet.
const PRIVATE_KEY = /-----BEGIN [A-Z ]{0,20}PRIVATE KEY(?: BLOCK)?-----(?:\s|\\[rn]){1,200}[A-Za-z0-9+/]/;

const PUBLIC = 'which anyone who reads ConfigMaps can see. Move it to a Secret.';

/** What can be told from the text of a value. No message quotes it. */
export const CONTENT_RULES = defineRules(
  {
    name: 'secret-in-configmap',
    severity: Severity.WARNING,
    description: 'A private key in a ConfigMap.',
    wrong: {
      manifest:
        'apiVersion: v1\nkind: ConfigMap\nmetadata: { name: tls }\ndata: { tls.key: "-----BEGIN PRIVATE KEY-----\\nMC4CAQAw..." }',
    },
    right: ['ConfigMap\nmetadata: { name: tls }\ndata', 'Secret\nmetadata: { name: tls }\nstringData'],
    object: (object) =>
      inTexts(
        object,
        (text) => object.kind === 'ConfigMap' && PRIVATE_KEY.test(text) && `holds a private key, ${PUBLIC}`,
      ),
  },
  {
    name: 'invalid-syntax',
    severity: Severity.NOTE,
    description: 'A [JSON, YAML or TOML file](templates.md#syntax) that does not parse.',
    wrong: { data: `app.json: '{ "port": 80 "debug": true }'` },
    right: ['80', '80,'],
    object: (object) =>
      inTexts(object, (text, name) => {
        const fault = syntaxFault(name, text);
        return fault && `is not valid ${formatOfName(name)!.toUpperCase()} at line ${fault.line}: ${fault.reason}.`;
      }),
  },
  {
    name: 'password-in-url',
    severity: Severity.NOTE,
    description: "A URL with a password, in a ConfigMap or in a reload sidecar's webhook.",
    wrong: { data: "DB_URL: 'postgres://shop:k7Qz@db'" },
    right: [':k7Qz', ''],
    object: (object) =>
      inTexts(object, (text) => {
        if (object.kind !== 'ConfigMap' || !holdsPassword(text)) return undefined;
        return `holds a URL with a password at line ${text.split('\n').findIndex(holdsPassword) + 1}, ${PUBLIC}`;
      }),
  },
  {
    name: 'repeated-key',
    severity: Severity.WARNING,
    description: 'A key that one env file sets twice.',
    wrong: { files: { 'app.env': 'LEVEL=info\nLEVEL=debug' }, config: "sources: [Source.envFile('app.env')]" },
    right: ['LEVEL=info\n', ''],
  },
  {
    name: 'placeholder-value',
    severity: Severity.NOTE,
    description: 'A value that was never filled in, such as `changeme`.',
    wrong: { data: 'HOST: changeme' },
    right: ['changeme', 'db'],
    object: (object) =>
      inTexts(object, (text) => text === 'changeme' && 'holds a placeholder. Give it its real value.'),
  },
);

/** `judge` continues the sentence that names the entry, if there is something to say of its text. */
function* inTexts(
  { entries }: ConfigObject,
  judge: (text: string, name: string) => string | false | undefined,
): Violations {
  for (const entry of entries.values()) {
    const text = entry.content?.text;
    const verdict = text !== undefined && judge(text, entry.name ?? entry.key);
    if (verdict) yield inEntry(entry, verdict);
  }
}
