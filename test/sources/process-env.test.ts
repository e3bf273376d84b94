import { Config, Preview, RolloutPlan, SecretConfig, Source } from 'cdk8s-podconfig';
import { deployment, newChart, raised, secret, secretFrom, stderr, synth } from '../harness/apps';

test('a prefix is part of the variable and not of the key', () => {
  Object.assign(process.env, { PROD_PW: 'production', PW: 'other' });
  expect(secretFrom(Source.fromEnv(['PW'], { prefix: 'PROD_' }))).toEqual({ PW: 'production' });
  expect(() => secretFrom(Source.fromEnv(['PW'], { prefix: 'DEV_' }))).toThrow(/no value for "DEV_PW".*KEYLESS=1/);
  expect(() => secretFrom(Source.fromEnv(['PW'], { prefix: 'PROD' }))).toThrow('Did you mean "PROD_PW"?');
});

describe('in keyless mode', () => {
  beforeEach(() =>
    Object.assign(process.env, { CDK8S_PODCONFIG_KEYLESS: '1', SET: 'a-long-value-'.repeat(2), BLANK: '' }),
  );

  function reading(source: Source, Kind: typeof Config | typeof SecretConfig = SecretConfig) {
    const chart = newChart();
    const db = new Kind(chart, 'Db', { metadata: { name: 'db' }, sources: [source] });
    deployment(chart, 'web', { envFrom: [db] });
    return { chart, db };
  }
  const kindsIn = ({ chart }: ReturnType<typeof reading>) => synth(chart).map(({ kind }) => kind);

  test.each(['UNSET', 'BLANK'])('%s is unknown, and its Secret is left out', (name) => {
    const app = reading(Source.fromEnv(['SET', name]));
    expect(kindsIn(app)).toEqual(['Deployment']);
    expect(stderr()).toContain('Secret "db" is not written');
    expect(Preview.of(app.chart, { reveal: true }).container().env[name]).toMatchObject({
      unknown: expect.any(String),
    });
    expect(raised(app.chart)).toEqual([]);
    expect(() => app.db.key('OTHER')).toThrow('has no key "OTHER"');
  });

  test('so is a ConfigMap, and a Secret that is built from the unknown key', () => {
    expect(kindsIn(reading(Source.fromEnv(['UNSET']), Config))).toEqual(['Deployment']);
    const app = reading(Source.fromEnv(['UNSET']));
    secret(app.chart, 'url', { URL: `db://${app.db.key('UNSET')}@host` });
    expect(kindsIn(app)).toEqual(['Deployment']);
  });

  test('a Secret whose variables all have values is written', () => {
    expect(secretFrom(Source.fromEnv(['SET', 'BLANK'], { allowEmpty: true }))).toMatchObject({ BLANK: '' });
  });

  test('an env file that is not there is still an error, which names the sources that can do without', () => {
    expect(() => reading(Source.envFile('absent.env'))).toThrow(/absent\.env does not exist.*Source\.fromEnv/);
  });

  test('the option wins over the environment', () => {
    expect(() => reading(Source.fromEnv(['UNSET'], { keyless: false }))).toThrow('no value for "UNSET"');
    delete process.env.CDK8S_PODCONFIG_KEYLESS;
    expect(kindsIn(reading(Source.fromEnv(['UNSET'], { keyless: true })))).toEqual(['Deployment']);
  });

  test('a plan sees a new key and another variable, and nothing where nothing changed', () => {
    const effectsOf = (after: Source) =>
      RolloutPlan.between(reading(Source.fromEnv(['PW'])).chart, reading(after).chart).workloads.map(
        ({ effect }) => effect,
      );
    expect(effectsOf(Source.fromEnv(['PW']))).toEqual([]);
    expect(effectsOf(Source.fromEnv(['PW', 'TOKEN']))).toEqual(['restarts']);
    expect(effectsOf(Source.fromEnv(['PW'], { prefix: 'PROD_' }))).toEqual(['restarts']);
  });
});
