import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { Source } from 'cdk8s-podconfig';
import { CORPUS } from './corpus';
import { dataFrom, stderr } from '../harness/apps';

const FOLDER = join(CORPUS, 'config');
const FORMATS = { json: /\.json$/, yaml: /\.ya?ml(\.sample)?$/, toml: /\.toml$|^sandbox.*\.conf$/ };
const NAMES = readdirSync(FOLDER, { recursive: true, encoding: 'utf8' });
const FILES = Object.entries(FORMATS).flatMap(([format, pattern]) =>
  NAMES.filter((name) => pattern.test(name)).map((name) => [name, format]),
);

const python = (command: string, request: object): any[] =>
  JSON.parse(
    execFileSync('python3', [join(__dirname, 'judge_merges.py'), command], {
      input: JSON.stringify(request),
      maxBuffer: Infinity,
    }).toString(),
  );

const commentLines = (text: string) => text.match(/^\s*(#|\/\/).*/gm)?.map((line) => line.trim()) ?? [];

test.each(FILES)('each field of %s can be changed and removed, and nothing else changes', (name, format) => {
  const file = join(FOLDER, name);
  const key = basename(name);
  const text = readFileSync(file, 'utf8');
  const merged = (patch: object, document = 0): string =>
    dataFrom(Source.file(file), { overrides: [Source.merge(key, patch, { format, document })] })[key];

  const edits = python('fields', { format, text }).flatMap(({ document, path }) =>
    ['007', 'two\nlines\n', null].map((value) => {
      const patch = path.reduceRight((inner: unknown, step: string) => ({ [step]: inner }), value);
      return { document, path, value, result: merged(patch, document) };
    }),
  );

  expect(edits).not.toEqual([]);
  expect(python('judge', { format, text, edits })).toEqual([]);
  if (format !== 'toml') expect(commentLines(merged({ added: 'two\nlines\n' }))).toEqual(commentLines(text));
  expect(stderr()).not.toMatch(/invalid-syntax|misspelt-name|ambiguous-value/);
});

test.each(NAMES.filter((name) => /\.(xml|properties|template|tmpl\.yaml)$/.test(name)))(
  '%s passes as a template',
  (name) => {
    const text = readFileSync(join(FOLDER, name), 'utf8');
    const variables = Object.fromEntries(Array.from(text.matchAll(/\$\{(\w+)[:}]/g), ([, used]) => [used, 8080]));
    const [result] = Object.values(dataFrom(Source.template(join(FOLDER, name), { variables })));

    expect(result).toBe(text.replace(/\$\{\w+\}/g, '8080'));
    expect(stderr()).not.toMatch(/invalid-syntax|ambiguous-value/);
  },
);
