import { readFileSync } from 'node:fs';
import { ApiObject, App, Chart, JsonPatch, Testing } from 'cdk8s';
import { Deployment, Secret } from 'cdk8s-plus-28';
import { Config, ConfigApp, ConfigPolicy, Preview, SecretConfig, Snapshot, Source } from 'cdk8s-podconfig';
import { config, decoded, deployment, lazy, named, newChart, podOf, secret, synth } from '../harness/apps';
import { fromYaml } from '../harness/cli';
import { seededRandom } from '../harness/random';
import { workspace } from '../harness/workspace';

/** A lazy value that gives a new result at each call, as a random password does. */
function counter() {
  const produce = jest.fn((): string => `a-long-enough-password-${produce.mock.calls.length}`);
  return { produce, value: lazy(produce) };
}

describe('within one synthesis', () => {
  test.each([false, true])('a password and a URL built from it agree, with hashedName %j', (hashedName) => {
    const chart = newChart();
    const db = secret(chart, 'db', { password: counter().value }, { hashedName });
    const url = secret(chart, 'url', { URL: `pg://shop:${db.key('password')}@db` }, { hashedName });
    deployment(chart, 'web', { envFrom: [db, url] });
    const [first, second, web] = synth(chart);

    expect([decoded(first.data), decoded(second.data)]).toEqual([
      { password: 'a-long-enough-password-1' },
      { URL: 'pg://shop:a-long-enough-password-1@db' },
    ]);
    expect(web.spec.template.spec.containers[0].envFrom).toEqual(
      [first, second].map(({ metadata: { name } }) => ({ secretRef: { name } })),
    );
  });

  test('a chain of configs that each use the last key twice asks the lazy value once', () => {
    const chart = newChart();
    const produce = jest.fn(() => 'x');
    let last = config(chart, 'c0', { A: lazy(produce) });
    for (let index = 1; index <= 10; index++) {
      last = config(chart, `c${index}`, { A: `${last.key('A')}${last.key('A')}` });
    }

    expect(named(synth(chart), 'c10').data.A).toBe('x'.repeat(1024));
    expect(produce).toHaveBeenCalledTimes(1);
  });

  test.each([
    ['a Lazy', lazy],
    ['an implicit token', (resolve: () => string) => ({ resolve }) as any],
  ])("%s has one value in a config, a file, a pod's env and someone else's Secret", (_, later) => {
    const chart = newChart();
    const { produce } = counter();
    const value = later(produce);
    new Secret(chart, 'Foreign', { metadata: { name: 'foreign' }, stringData: { A: value } });
    new SecretConfig(chart, 'Db', {
      metadata: { name: 'db' },
      sources: [Source.literals({ A: value }), Source.yaml('b.yaml', { b: value })],
    });
    deployment(chart, 'web', { env: { A: value } });
    const [foreign, db, web] = synth(chart);

    expect([foreign.stringData, decoded(db.data), web.spec.template.spec.containers[0].env]).toEqual([
      { A: 'a-long-enough-password-1' },
      { A: 'a-long-enough-password-1', 'b.yaml': 'b: a-long-enough-password-1\n' },
      [{ name: 'A', value: 'a-long-enough-password-1' }],
    ]);
  });

  test('a lazy value that two apps share has one value in each', () => {
    const { value } = counter();
    const charts = [newChart(), newChart()];
    for (const chart of charts) {
      new Secret(chart, 'Foreign', { stringData: { A: value } });
      secret(chart, 'db', { A: value });
    }
    for (const [foreign, db] of charts.map(synth)) expect(decoded(db.data)).toEqual(foreign.stringData);
  });

  test("a hashed name is the same in cdk8s-plus's env and in construct-metadata.json", () => {
    const app = new ConfigApp({ outdir: workspace(), recordConstructMetadata: true, yamlOutputType: 0 });
    const chart = new Chart(app, 'app');
    const db = secret(chart, 'db', { A: counter().value }, { hashedName: true });
    new Deployment(chart, 'Web', { containers: [{ image: 'app', envVariables: { A: db.envValue('A') } }] });
    app.synth();
    const [{ metadata }, web] = fromYaml(readFileSync('app.k8s.yaml', 'utf8'));

    expect(web.spec.template.spec.containers[0].env[0].valueFrom.secretKeyRef.name).toBe(metadata.name);
    expect(JSON.parse(readFileSync('construct-metadata.json', 'utf8')).resources).toHaveProperty(metadata.name);
  });

  test('a lazy name is one name', () => {
    const chart = newChart();
    deployment(chart, 'web', { envFrom: [new Config(chart, 'Settings', { metadata: { name: counter().value } })] });
    const [settings, web] = synth(chart);

    expect(settings.metadata.name).toBe('a-long-enough-password-1');
    expect(web.spec.template.spec.containers[0].envFrom).toEqual([{ configMapRef: settings.metadata }]);
  });

  test('the snapshot of an app is one synthesis for all of its charts', () => {
    const chart = newChart();
    const settings = config(chart, 'settings', { A: counter().value }, { hashedName: true });
    deployment(new Chart(chart.node.root, 'other'), 'web', { envFrom: [settings] });
    const [{ metadata }, web] = Snapshot.of(chart.node.root) as any[];

    expect(web.spec.template.spec.containers[0].envFrom).toEqual([{ configMapRef: metadata }]);
  });

  test('a key that needs itself is an error, and one that needs its neighbour is fine', () => {
    const chart = newChart();
    const fine: Config = config(chart, 'fine', { A: '1', B: lazy(() => fine.value('A')) });
    expect(synth(chart)[0].data).toEqual({ A: '1', B: '1' });

    const looped: Config = config(chart, 'looped', { A: lazy(() => looped.checksum) });
    expect(() => synth(chart)).toThrow('app/looped: key "A" is built from itself. Break the cycle.');
  });
});

describe('over two syntheses with an edit between', () => {
  const readers: [string, (settings: Config) => unknown][] = [
    ['checksum', (settings) => settings.checksum],
    ['value()', (settings) => settings.value('A')],
    ['toVolume()', (settings) => JSON.stringify(settings.files().toVolume('v'))],
    ['name', (settings) => settings.name],
  ];
  const places: [string, (chart: Chart, value: any) => (manifests: any[]) => unknown][] = [
    [
      'a custom resource',
      (chart, spec) => {
        new ApiObject(chart, 'Thing', { apiVersion: 'a.b/v1', kind: 'Thing', metadata: { name: 'thing' }, spec });
        return (manifests) => named(manifests, 'thing').spec;
      },
    ],
    ['another config', (chart, B) => (config(chart, 'other', { B }), (manifests) => named(manifests, 'other').data.B)],
    [
      "a pod's env",
      (chart, B) => (deployment(chart, 'web', { env: { B } }), () => podOf(chart).containers[0].env[0].value),
    ],
  ];

  describe.each(readers)('%s', (_, read) => {
    const expected = (A: string) => read(config(newChart(), 'settings', { A }, { hashedName: true }));

    test.each(places)('is current inside a Lazy in %s', (__, place) => {
      let current = 'old';
      const chart = newChart();
      const settings = config(chart, 'settings', { A: lazy(() => current) }, { hashedName: true });
      const find = place(
        chart,
        lazy(() => read(settings)),
      );

      expect(find(synth(chart))).toEqual(expected('old'));
      current = 'new';
      expect(find(synth(chart))).toEqual(expected('new'));
    });

    test('stops synthesis if it was copied outside one', () => {
      let current = 'old';
      const chart = newChart();
      read(config(chart, 'settings', { A: lazy(() => current) }, { hashedName: true }));
      synth(chart);
      current = 'new';
      expect(() => synth(chart)).toThrow(/^app\/settings: .* was read.* and has changed since. Read it inside a Lazy/);
    });
  });

  test('a checksum that one validation reads and the next outdates stops synthesis', () => {
    const app = new ConfigApp();
    const settings = config(new Chart(app, 'app'), 'settings', { A: '1' });
    app.node.addValidation({ validate: () => (settings.checksum, []) });
    app.node.addValidation({
      validate: () => (ApiObject.of(settings).addJsonPatch(JsonPatch.add('/data/B', '2')), []),
    });
    expect(() => app.synthYaml()).toThrow(/its checksum was read, and has changed since/);
  });

  test('an earlier preview keeps its values', () => {
    const chart = newChart();
    deployment(chart, 'web', { envFrom: [secret(chart, 'db', { A: counter().value })] });
    const [first, second] = [1, 2].map(() => Preview.of(chart, { reveal: true }).container().env.A.value);
    expect([first, second]).toEqual(['a-long-enough-password-1', 'a-long-enough-password-2']);
  });
});

test('in random apps, each key has one value in a synthesis, and none is left from the last', () => {
  class Cloning extends Chart {
    toJson() {
      return structuredClone(super.toJson());
    }
  }
  let compared = 0;
  for (let seed = 0; seed < 40; seed++) {
    const { chance, pick, some } = seededRandom(`late values ${seed}`);
    const app = new (pick(App, ConfigApp))();
    if (chance(0.5)) new ConfigPolicy(app, 'Policy');
    const charts: Chart[] = [];
    const someChart = () => {
      if (charts.length === 0 || chance(0.3)) charts.push(new (pick(Chart, Cloning))(app, `chart${charts.length}`));
      return pick(...charts);
    };
    let [round, calls] = [0, 0];
    const source = lazy(() => `${round}/${++calls}`);
    const configs: Config[] = [];
    let count = 0;
    const grow = () => {
      const earlier = configs.length > 0 ? pick(...configs) : undefined;
      const value = earlier
        ? pick(
            source,
            earlier.key('A'),
            `${earlier.key('A')}`,
            lazy(() => earlier.value('A')),
          )
        : source;
      const layers = chance(0.5) ? [{ A: 'base' }, { A: value }] : [{ A: value }, {}];
      const overrides = [Source.literals(layers[1])];
      configs.push(config(someChart(), `c${count++}`, layers[0], { overrides, hashedName: chance(0.4) }));
      const read = pick(...configs);
      if (chance(0.6)) {
        deployment(someChart(), `w${count++}`, { envFrom: [read] });
      }
      // The library first sees this chart while it is being rendered.
      else {
        deployment(new Chart(app, `late${count}`), `w${count++}`, undefined, {
          envFrom: [{ configMapRef: { name: lazy(() => read.name) } }],
        });
      }
    };

    for (round = 1; round <= 4; round++) {
      some(3, grow);
      grow();
      calls = 0;
      const chart = pick(...app.charts);
      const whole = chance(0.5);
      const manifests: any[] = whole
        ? pick(
            () => fromYaml(app.synthYaml()),
            () => Snapshot.of(app),
          )()
        : Testing.synth(chart);
      const values = manifests.flatMap(({ data }) => data?.A ?? []);
      if (whole) values.push(...Preview.fromManifests(manifests).containers.map(({ env }) => env.A?.value));

      expect({ seed, values, calls }).toEqual({
        seed,
        values: values.map(() => `${round}/1`),
        calls: whole ? 1 : Math.min(calls, 1),
      });
      compared += values.length;
    }
  }
  expect(compared).toBeGreaterThan(600);
});
