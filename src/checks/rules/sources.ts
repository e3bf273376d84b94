import { defineRules, Severity } from '../rule';

const LAYERS = "sources: [Source.envFile('base.env')], overrides: [Source.envFile('production.env')]";

/** The rules that `src/sources/` raises while it reads. */
export const SOURCE_RULES = defineRules(
  {
    name: 'ambiguous-value',
    severity: Severity.WARNING,
    description:
      'A value in an env file that tools read differently, such as one with a `#` that no space precedes, or with quotes in a SOPS file.',
    details: "As a note, it also finds a template's value that the app may read as another type, such as `007`.",
    wrong: { files: { 'app.env': 'COLOUR=red#dark' }, config: "sources: [Source.envFile('app.env')]" },
    right: ['red#dark', '"red#dark"'],
  },
  {
    name: 'unmatched-pattern',
    severity: Severity.WARNING,
    description: 'A glob that matches nothing.',
    wrong: {
      files: { 'config/app.yaml': 'port: 80', 'config/notes.md': 'Notes' },
      config: "sources: [Source.directory('config', { exclude: ['*.txt'] })]",
    },
    right: ['*.txt', '*.md'],
  },
  {
    name: 'skipped-input',
    severity: Severity.WARNING,
    description:
      'An empty folder, list or map, which gives no key, or a registry with no credentials in a Docker `config.json`.',
    wrong: { config: 'sources: [Source.flatten({ port: 80, hosts: [] })]' },
    right: ['hosts: []', "hosts: ['db']"],
  },
  {
    name: 'path-as-content',
    severity: Severity.NOTE,
    description: 'A generated file that holds a path, where the file at that path was meant.',
    wrong: {
      files: { 'config/app.yaml': 'port: 80' },
      config: "sources: [Source.yaml('app.yaml', 'config/app.yaml')]",
    },
    right: ["yaml('app.yaml', ", 'file('],
  },
  {
    name: 'stale-interpolation',
    severity: Severity.NOTE,
    description: 'An override of a key that an earlier value was built from.',
    wrong: {
      files: { 'base.env': 'DOMAIN=dev.test\nFROM=a@${DOMAIN}', 'production.env': 'DOMAIN=shop.test' },
      config: LAYERS,
    },
    right: ['shop.test', 'shop.test\nFROM=a@${DOMAIN}'],
  },
  {
    name: 'misspelt-name',
    severity: Severity.NOTE,
    description:
      'An override or a merge that adds a misspelling of a name in its base, or removes a field that is not there.',
    details: 'It stays quiet for true siblings, such as `HTTP_PORT` and `HTTPS_PORT`.',
    wrong: { files: { 'base.env': 'S3_BUCKET=dev', 'production.env': 'S3_BUKET=shop' }, config: LAYERS },
    right: ['BUKET', 'BUCKET'],
  },
  {
    name: 'lossy-merge',
    severity: Severity.NOTE,
    description:
      'A merge that removes a whole map through a key with nothing under it, or puts a map in place of a list.',
    wrong: {
      files: { 'app.yaml': 'db:\n  host: dev\n  port: 5432', 'production.yaml': 'db:\n  # host: db' },
      config: "sources: [Source.file('app.yaml')], overrides: [Source.merge('app.yaml', 'production.yaml')]",
    },
    right: ['# host', 'host'],
  },
  {
    name: 'wrapped-secret',
    severity: Severity.NOTE,
    description: "A SOPS file that is a Secret's manifest, and is read as plain data.",
    wrong: {
      files: {
        'db.yaml':
          "apiVersion: v1\nkind: Secret\nmetadata: { name: db }\nstringData: { PASSWORD: 'ENC[AES256_GCM,data:...]' }\nsops: { mac: 'ENC[...]' }",
      },
      app: "const db = new SecretConfig(chart, 'Db', { sources: [Source.sops('db.yaml', { keyless: true })] });\nnew PodConfig(web, 'Config', { envFrom: [db] });",
    },
    right: ['keyless', 'format: SopsFormat.SECRET_MANIFEST, keyless'],
  },
);
