import { Config, EnvDialect, EnvFileOptions, Preview, SecretConfig, Source } from 'cdk8s-podconfig';
import { dataFrom, decoded, lazy, messageOf, named, newChart, secret, synth } from '../harness/apps';
import { workspace } from '../harness/workspace';

/** The data of `base.env` with `production.env` over it, and then any other overrides. */
function expand(base: string, production: string, options: EnvFileOptions = {}, ...overrides: Source[]) {
  workspace({ 'base.env': base, 'production.env': production });
  return dataFrom(Source.envFile('base.env', options), {
    overrides: [Source.envFile('production.env', { dialect: options.dialect }), ...overrides],
    expandAfterLayers: true,
  });
}

test.each([
  ['an override', 'DOMAIN=dev\nFROM=a@${DOMAIN}', 'DOMAIN=prod', { DOMAIN: 'prod', FROM: 'a@prod' }],
  ['a name that only a later layer has', 'FROM=a@${DOMAIN}', 'DOMAIN=prod', { DOMAIN: 'prod', FROM: 'a@prod' }],
  ['a chain of forward references', 'A=${B}a\nB=${C}b\nC=1', 'C=2', { A: '2ba', B: '2b', C: '2' }],
  ['a name in its own value', 'P=/a\nP=${P}:/b\nQ=${P}', 'P=${P}:/c', { P: '/a:/b:/c', Q: '/a:/b:/c' }],
  ['references in the earlier value', 'D=/old\nP=${D}/bin', 'P=${P}:/x\nD=/new', { D: '/new', P: '/new/bin:/x' }],
  ['its own name with a default', 'A=${A:-1}', 'B=${A}', { A: '1', B: '1' }],
  ['defaults', 'A=${X:-a}\nB=${Y:-b}\nC=${Y-c}', 'X=x\nY=', { A: 'x', B: 'b', C: '', X: 'x', Y: '' }],
  ['a required name', 'A=${X:?set it}', 'X=x', { A: 'x', X: 'x' }],
  ['an overridden line that cannot expand', 'A=${NOWHERE}', 'A=1', { A: '1' }],
  ['single quotes, which expand nowhere', "A='${X}'\nB=${A}", 'X=x', { A: '${X}', B: '${X}', X: 'x' }],
  ['a circle through an unused default', 'A=${B}\nB=${X:-${A}}', 'X=x', { A: 'x', B: 'x', X: 'x' }],
  ['$NAME, which is no reference', 'A=$B ${X}\nB=${A}', 'X=x', { A: '$B x', B: '$B x', X: 'x' }],
])('it expands over the final values: %s', (_, base, production, data) => {
  expect(expand(base, production)).toEqual(data);
});

test("each dialect keeps its grammar, and the rank that it gives to 'variables'", () => {
  const variables = { V: 'given', W: 'given' };
  expect(expand('A=${V} ${W}', 'V=v', { variables })).toEqual({ A: 'v given', V: 'v' });
  expect(expand('A=$X $$X ${X:+on} $V\nB=$A', 'X=x\nV=v', { dialect: EnvDialect.COMPOSE, variables })).toMatchObject({
    B: 'x $X on given',
  });
  expect(expand('A=${X}', 'X=x', { dialect: EnvDialect.KUBECTL })).toMatchObject({ A: '${X}' });
  expect(expand('A=${X}', 'X=x', { interpolate: false })).toMatchObject({ A: '${X}' });
});

test('values from code are put in, and never expanded themselves', () => {
  const literals = Source.literals({ TEXT: '${X}', LAZY: lazy(() => '${X}!'), NUMBER: 1 });
  expect(expand('A=${TEXT} ${LAZY} ${NUMBER}', 'X=x', {}, literals)).toMatchObject({ A: '${X} ${X}! 1', TEXT: '${X}' });
});

test("a Secret's line can use a key of another config that an override brings", () => {
  workspace({ 'base.env': 'URL=db://${PASSWORD}@host' });
  const chart = newChart();
  const overrides = [Source.literals({ PASSWORD: secret(chart, 'db', { password: 'p${w}' }).key('password') })];
  const sources = [Source.envFile('base.env')];
  new SecretConfig(chart, 'Url', { metadata: { name: 'url' }, sources, overrides, expandAfterLayers: true });
  expect(decoded(named(synth(chart), 'url').data).URL).toBe('db://p${w}@host');
});

test('a removed key is not set', () => {
  expect(expand('X=x\nA=${X:-off}', '', {}, Source.remove('X'))).toEqual({ A: 'off' });
  expect(() => expand('X=x\nA=${X}', '', {}, Source.remove('X'))).toThrow(
    'base.env:2: the value of A refers to X, which another layer removes',
  );
});

test('a key that is left out still serves its file, until a later layer sets it', () => {
  expect(expand('A=${X}\nX=${Y}\nY=1', 'Y=2', { exclude: ['X'] })).toEqual({ A: '2', Y: '2' });
  expect(expand('A=${X}\nX=1', 'X=2', { exclude: ['X'] })).toEqual({ A: '2', X: '2' });
  expect(() => expand('URL=${PASSWORD}\nPASSWORD=p', '', { exclude: ['PASSWORD'] })).toThrow(
    'base.env:1: URL is built from PASSWORD, which is left out',
  );
});

test('a default that a removal brings into play gets a note', () => {
  workspace({ 'base.env': 'X=x\nA=${X:-off}' });
  const chart = newChart();
  const layers = { sources: [Source.envFile('base.env')], overrides: [Source.remove('X')] };
  new Config(chart, 'Config', { ...layers, expandAfterLayers: true });
  expect(Preview.of(chart).findings).toMatchObject([
    { severity: 'note', message: expect.stringContaining('refers to X') },
  ]);
});

test('when every layer leaves a key out, the last one still decides its value', () => {
  workspace({
    'base.env': 'PW=dev\nDB_URL=pg://${USER}:${PW}@db',
    'production.env': 'PW=${PW}-production\nUSER=shop\nDB_NAME=shop',
  });
  const [sources, overrides] = ['base.env', 'production.env'].map((file) => [
    Source.envFile(file, { include: ['DB_*'] }),
  ]);
  const chart = newChart();
  new SecretConfig(chart, 'Db', { sources, overrides, expandAfterLayers: true });
  expect(decoded(synth(chart)[0].data)).toEqual({ DB_URL: 'pg://shop:dev-production@db', DB_NAME: 'shop' });

  workspace({ 'base.env': 'DB_URL=${PASSWORD}', 'production.env': 'PASSWORD=p' });
  expect(() => dataFrom(sources, { overrides, expandAfterLayers: true })).toThrow(
    'built from PASSWORD, which is left out',
  );
});

test('a cycle is an error that names each line', () => {
  expect(() => expand('A=1\nB=${A}', 'A=${B}')).toThrow('A (production.env:1) needs B (base.env:2) needs A.');
  expect(() => expand('A=${A}', '')).toThrow('base.env:1: the value of A holds ${A} that no other entry defines');
});

test('a long chain works, also from a lazy value, and an endless one is refused', () => {
  const chain = (length: number) => Array.from({ length }, (_, index) => `K${index}=\${K${index + 1}}`).join('\n');
  expect(expand(chain(100), '', {}, Source.literals({ K100: lazy(() => 'end') })).K0).toBe('end');
  expect(() => expand(chain(5000), 'K5000=end')).toThrow('base.env:1: K0 is built through more than');
});

test("an error shows nothing of a Secret's value", () => {
  workspace({ 'a.env': 'P=x9${Qz7kLm}!' });
  const sources = [Source.envFile('a.env')];
  const message = messageOf(() => new SecretConfig(newChart(), 'Db', { sources, expandAfterLayers: true }));
  expect(message).toContain('a.env:1');
  expect(message).not.toContain('Qz7kLm');
});

test('without the option the earlier value stays, and a note names the option', () => {
  workspace({ 'base.env': 'DOMAIN=dev\nFROM=a@${DOMAIN}' });
  const [before, after] = [false, true].map((expandAfterLayers) => {
    const chart = newChart();
    const overrides = [Source.literals({ DOMAIN: 'prod' })];
    new Config(chart, 'Config', { sources: [Source.envFile('base.env')], overrides, expandAfterLayers });
    return [synth(chart)[0].data.FROM, ...Preview.of(chart).findings.map(({ message }) => message)];
  });
  expect(before).toEqual(['a@dev', expect.stringContaining('{ expandAfterLayers: true }')]);
  expect(after).toEqual(['a@prod']);
});
