import { Config, Preview, Source } from 'cdk8s-podconfig';
import { dataFrom, newChart } from '../harness/apps';
import { workspace } from '../harness/workspace';

const base = Source.literals({ A: 'base', B: 'base' });

test('the later override wins, and one can remove a key', () => {
  const overrides = [Source.literals({ A: 'first', C: 'new' }), Source.literals({ A: 'last' }), Source.remove('B')];
  expect(dataFrom(base, { overrides })).toEqual({ A: 'last', C: 'new' });
});

test('a key in two sources names both origins', () => {
  workspace({ 'a.env': 'A=1', 'b.env': '\nA=2' });
  expect(() => dataFrom([Source.envFile('a.env'), Source.envFile('b.env')])).toThrow(
    /key "A" is repeated.*a\.env:1.*b\.env:2.*"overrides"/,
  );
});

test('removing needs an override layer and a key that is there', () => {
  expect(() => dataFrom([base, Source.remove('A')])).toThrow(/belongs in "overrides"/);
  expect(() => dataFrom(base, { overrides: [Source.remove('a')] })).toThrow(
    /no earlier layer has key "a". Did you mean "A"/,
  );
});

test('a name cannot be both a file and a folder', () => {
  workspace({ 'd/A/x': '' });
  expect(() => dataFrom([base, Source.directory('d')])).toThrow(/"A" is a file.*and a folder \(d\/A\/x\)/);
});

test('literals take numbers and booleans', () => {
  expect(dataFrom(Source.literals({ N: 8080, F: 0.5, B: false }))).toEqual({ N: '8080', F: '0.5', B: 'false' });
});

test.each([undefined, null, NaN, Infinity, {}, [], new Date(0), () => 1, '\ud800'])(
  'a literal %p is an error that names the key',
  (value) => {
    expect(() => dataFrom(Source.literals({ PORT: value }))).toThrow(/app\/Config: Source\.literals: key "PORT"/);
  },
);

describe('an override that adds a near miss of a key', () => {
  const findingsOver = (...overrides: Source[]) => {
    workspace({ 'base.env': 'S3_BUCKET=a\nHTTP_PORT=80', 'production.env': '\nS3_BUKET=b' });
    const chart = newChart();
    new Config(chart, 'Config', { sources: [Source.envFile('base.env')], overrides });
    return Preview.of(chart).findings.map(({ severity, rule, message }) => `${severity} ${rule} ${message}`);
  };

  test('gets a note with both places', () => {
    expect(findingsOver(Source.envFile('production.env'))).toEqual([
      expect.stringMatching(/^note misspelt-name production\.env:2: "S3_BUKET".* "S3_BUCKET" \(base\.env:1\)\?/),
    ]);
  });

  test.each([
    ['a true sibling', [Source.literals({ HTTPS_PORT: 443 })]],
    ['a layer that sets both', [Source.literals({ S3_BUKET: 'b', S3_BUCKET: 'c' })]],
    ['a renaming', [Source.envFile('production.env'), Source.remove('S3_BUCKET')]],
  ])('is not %s', (_, overrides) => {
    expect(findingsOver(...overrides)).toEqual([]);
  });
});
