import { Source } from 'cdk8s-podconfig';
import { applyEdits, modify, parse as parseJsonc, ParseError } from 'jsonc-parser';
import { applyMergePatch, isPlainMap, readWithTags, replaces } from './judge';
import { RandomFile, randomJson, randomPatch, randomYaml } from './random-files';
import { dataFrom } from '../harness/apps';
import { seededRandom } from '../harness/random';
import { workspace, write } from '../harness/workspace';

const RUNS = 100;

beforeEach(() => workspace());

const merged = (name: string, text: string, patch: unknown): string =>
  dataFrom(Source.literals({ [name]: text }), { overrides: [Source.merge(name, patch)] })[name];

function readJsonc(text: string) {
  const errors: ParseError[] = [];
  const value = parseJsonc(text, errors, { allowTrailingComma: true });
  expect(errors).toEqual([]);
  return JSON.parse(JSON.stringify(value));
}

/** The result holds what RFC 7386 says, and each comment whose field the patch leaves in place. */
function expectExact({ text, comments }: RandomFile, patch: unknown, result: string, read: (text: string) => any) {
  const base = read(text);
  const isReplaced = (path: string[]) =>
    replaces(patch, path) || !isPlainMap(path.reduce((value, step) => value?.[step], base));
  const isTouched = (path: string[]) =>
    replaces(patch, path) || path.reduce((value: any, step) => value?.[step], patch);
  const lost = comments.filter(
    ([comment, owner]) => !(isTouched(owner) && isReplaced(owner)) && !result.includes(comment),
  );
  // The inputs are on both sides so that a failure shows them.
  const inputs = { text, patch, result };
  expect({ inputs, value: read(result), lost }).toEqual({ inputs, value: applyMergePatch(base, patch), lost: [] });
}

test('a patch from code changes nothing else in YAML with tags, aliases, comments and placeholders', () => {
  const random = seededRandom('yaml');
  for (let run = 0; run < RUNS; run++) {
    const [file, patch] = [randomYaml(random), randomPatch(random)];
    expectExact(file, readWithTags(JSON.stringify(patch)), merged('a.yaml', file.text, patch), readWithTags);
  }
});

test('the values of a YAML patch keep their tags and types', () => {
  const random = seededRandom('yaml patch');
  for (let run = 0; run < RUNS; run++) {
    const [file, patch] = [randomYaml(random), randomYaml(random).text];
    write({ 'patch.yaml': patch });
    expectExact(file, readWithTags(patch), merged('a.yaml', file.text, 'patch.yaml'), readWithTags);
  }
});

test('a patch changes nothing else in JSON with comments and trailing commas', () => {
  const random = seededRandom('json');
  for (let run = 0; run < RUNS; run++) {
    const [file, patch] = [randomJson(random), randomPatch(random)];
    expectExact(file, patch, merged('a.json', file.text, patch), readJsonc);
  }
});

// A stored format: a change here would restart users' pods.
test("JSON without comments is laid out as jsonc-parser's own edits would leave it", () => {
  const edit = (text: string, patch: any, target: any, path: string[]): string => {
    if (isPlainMap(patch) && isPlainMap(target)) {
      return Object.keys(patch).reduce((json, name) => edit(json, patch[name], target[name], [...path, name]), text);
    }
    const value = patch === null ? undefined : applyMergePatch(undefined, patch);
    if (JSON.stringify(value) === JSON.stringify(target)) return text;
    const indent = /^[ \t]+(?=")/m.exec(text)?.[0];
    const formattingOptions = indent ? { insertSpaces: !indent.includes('\t'), tabSize: indent.length } : undefined;
    return applyEdits(text, modify(text, path, value, { formattingOptions }));
  };
  const random = seededRandom('layout');
  for (let run = 0; run < RUNS; run++) {
    const text = randomJson(random)
      .text.replace(/ ?\/\/ c\d+\./g, '')
      .replace(/,(?=\s*\})/g, '');
    const patch = randomPatch(random);
    expect(merged('a.json', text, patch)).toBe(edit(text, patch, JSON.parse(text), []));
  }
});
