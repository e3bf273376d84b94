import { SecretConfig, Source } from 'cdk8s-podconfig';
import { lazy, messageOf, newChart, secret, stderr, synth } from '../harness/apps';
import { workspace, write } from '../harness/workspace';

const SECRET = 'Qz7kLm';

beforeEach(() => workspace());

/** Synthesizes a Secret from a source and its overrides, which get a key of another Secret as text. */
function build(sources: (key: string) => Source[]) {
  const chart = newChart();
  const [source, ...overrides] = sources(`${secret(chart, 'other', { KEY: SECRET }).key('KEY')}`);
  new SecretConfig(chart, 'Secret', { sources: [source], overrides });
  synth(chart);
}

test.each([
  ['\np=x9${Qz7kLm}!', 'a.conf:2:5: the reference here names no variable'],
  ['p=${Qz7kLm:?Qz7kLm}', 'a.conf:1:3: the variable here is not set'],
  ['p=${A:?Qz7kLm}', 'a.conf:1: variable A is not set'],
  ['p=${Qz7kLm|Qz7kLm}', 'a.conf:1:3: the encoder of the variable here is not known'],
  ['p=${A:-${Qz7kLm}}', 'a.conf:1:8: the reference here names no variable'],
])("a secret's template %j is refused without a word of it", (text, expected) => {
  write({ 'a.conf': text });
  const message = messageOf(() => build(() => [Source.template('a.conf', { variables: { A: '' } })]));
  expect(message).toContain(expected);
  expect(message).not.toContain(SECRET);
});

test.each<[string, (key: string) => Source[]]>([
  ['a.*** is null', (key) => [Source.toml('a', { a: { [key]: null } })]],
  [
    '*** is null',
    () => [
      Source.toml(
        'a',
        lazy(() => ({ [SECRET]: null })),
      ),
    ],
  ],
  ['*** is null', (key) => [Source.properties('a', { [key]: null })]],
  ['"***" is given twice', (key) => [Source.properties('a', { [`a.${key}`]: 1, a: { [key]: 2 } })]],
  ['*** is NaN', (key) => [Source.json('a', { [key]: lazy(() => NaN) })]],
  ['*** is NaN', (key) => [Source.yaml('a', { [key]: lazy(() => NaN) })]],
  ['***[0] is null', (key) => [Source.toml('a', {}), Source.merge('a', { [key]: [null] })]],
  [' is null', (key) => [Source.flatten({ [key]: null })]],
])('a key that names a field is masked in "%s"', (expected, sources) => {
  const message = messageOf(() => build(sources));
  expect(message).toContain(expected);
  expect(message).not.toContain(SECRET);
});

test.each<[string, (key: string) => Source[]]>([
  ['*** is removed', (key) => [Source.json('a', {}), Source.merge('a', { [key]: null })]],
  ['Did you mean the field at', (key) => [Source.json('a', { [key]: 1 }), Source.merge('a', { qz7klm: null })]],
  ['patch.yaml:1: this field is removed', () => [Source.json('a', {}), Source.merge('a', 'patch.yaml')]],
])('the note "%s" shows no name that may be a secret', (expected, sources) => {
  write({ 'patch.yaml': `${SECRET}: null` });
  build(sources);
  expect(stderr()).toContain(expected);
  expect(stderr()).not.toContain(SECRET);
});
