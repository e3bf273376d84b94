import { inspect } from 'node:util';
import { App, Chart } from 'cdk8s';
import { Deployment } from 'cdk8s-plus-28';
import { Comparison, Config, PodConfig, RolloutPlan, SecretConfig, Source } from 'cdk8s-podconfig';
import 'cdk8s-podconfig/jest';
import { messageOf } from '../harness/apps';
import { asYaml, cli, cliJson } from '../harness/cli';
import { allOf, configMap, fromField, fromKey, mounting, plainSecret, workload } from '../harness/manifests';
import { workspace } from '../harness/workspace';

/** Each difference as `status name`. */
const differences = (left: object[], right: object[], ignore: string[] = []) =>
  Comparison.between(left, right, { ignore }).containers.flatMap((pair) =>
    pair.differences.map(({ status, name }) => `${status} ${name}`),
  );

function storefront(app: App, id: string, values: Record<string, string>, password: string) {
  const chart = new Chart(app, id, { namespace: id });
  const settings = new Config(chart, 'Settings', { sources: [Source.literals(values)] });
  const site = new Config(chart, 'Site', {
    sources: [Source.literals({ 'site.conf': `gzip on;\nhost ${id};\n` })],
    hashedName: true,
  });
  const db = new SecretConfig(chart, 'Db', {
    sources: [Source.literals({ PASSWORD: password, USER: 'hunter' })],
    revision: '1',
  });
  new PodConfig(new Deployment(chart, 'Web', { containers: [{ image: 'app' }] }), 'Config', {
    envFrom: [settings, db],
    mounts: { '/etc/site': site },
    args: [`--port=${settings.key('PORT')}`],
  });
  return chart;
}

function environments() {
  workspace();
  const app = new App();
  const dev = storefront(app, 'dev', { PORT: '8080', DEBUG: 'true', NAME: 'shop' }, 'hunter2');
  const production = storefront(app, 'production', { PORT: '80', NAME: 'shop' }, 'hunter3');
  new Deployment(dev, 'Mail', { containers: [{ image: 'mailhog' }] });
  return { app, dev, production };
}

test('two charts, side by side', () => {
  const { dev, production } = environments();
  const comparison = Comparison.between(dev, production);
  expect(comparison.toText()).toMatchInlineSnapshot(`
   "1 pair of containers: 1 missing, 4 different. 1 not paired.

   Not paired
     dev/Deployment/dev-mail-c82ca8d1: only in dev

   dev/Deployment/dev-web-c8434738 and production/Deployment/production-web-c8c31e15, container "main"
                                     dev                       production
     missing    DEBUG                true                      (none)
     different  PASSWORD             <secret>                  <secret>
     different  PORT                 8080                      80
     different  /etc/site/site.conf  (a file)                  (a file)
                  @@ -1,2 +1,2 @@
                   gzip on;
                  -host dev;
                  +host production;
     different  argv                 <entrypoint> --port=8080  <entrypoint> --port=80
   "
  `);
  expect(comparison.toMarkdown()).toMatchInlineSnapshot(`
   "### Comparison

   **1 pair of containers: 1 missing, 4 different. 1 not paired.**

   #### Not paired

   - \`dev/Deployment/dev-mail-c82ca8d1: only in dev\`

   #### \`dev/Deployment/dev-web-c8434738 and production/Deployment/production-web-c8c31e15, container "main"\`

   | Status | Name | \`dev\` | \`production\` |
   | --- | --- | --- | --- |
   | missing | \`DEBUG\` | \`true\` | \`(none)\` |
   | different | \`PASSWORD\` | \`<secret>\` | \`<secret>\` |
   | different | \`PORT\` | \`8080\` | \`80\` |
   | different | \`/etc/site/site.conf\` | \`(a file)\` | \`(a file)\` |
   | different | \`argv\` | \`<entrypoint> --port=8080\` | \`<entrypoint> --port=80\` |

   <details><summary><code>/etc/site/site.conf</code></summary>

   \`\`\`diff
   @@ -1,2 +1,2 @@
    gzip on;
   -host dev;
   +host production;
   \`\`\`

   </details>
   "
  `);
  expect(inspect(comparison, { depth: null, showHidden: true })).not.toContain('hunter');
});

test('the matcher passes values that differ, and fails on a name that one side lacks', () => {
  const { dev, production } = environments();
  expect(dev).toHaveSameConfigNames(production, { ignore: ['DEBUG', 'Deployment/mail'] });
  expect(dev).not.toHaveSameConfigNames(production, { ignore: ['DEBUG'] });
  expect(messageOf(() => expect(dev).toHaveSameConfigNames(production, { ignore: ['Deployment/mail'] }))).toMatch(
    /missing +DEBUG +true +\(none\)/,
  );
});

test('the command compares what cdk8s wrote', () => {
  environments().app.synth();
  const argv = ['compare', 'dist/dev.k8s.yaml', 'dist/production.k8s.yaml'];
  const known = ['--ignore', 'DEBUG', '--ignore', 'deploy/mail'];

  expect(cli(...argv)).toMatchObject({ code: 0, stderr: '' });
  expect(cli(...argv, '--fail-on', 'missing').code).toBe(1);
  expect(cli(...argv, '--fail-on', 'missing', ...known)).toMatchObject({ code: 0, stderr: '' });
  expect(cli(...argv, '--fail-on', 'different', ...known).code).toBe(1);
  expect(cli(...argv, '--ignore', 'DEBGU').stderr).toContain('"DEBGU" is to be ignored, but matches nothing');
  expect(cliJson(...argv)).toMatchObject({
    containers: [{ left: { namespace: 'dev', container: 'main' }, right: { namespace: 'production' } }],
    unpaired: [{ side: 'left', workload: expect.stringMatching(/^Deployment\/dev-mail/) }],
  });
  for (const format of ['text', 'json', 'markdown']) {
    expect(cli(...argv, '--format', format).stdout).not.toContain('hunter');
  }
});

test('a side that is empty or unreadable is an error', () => {
  workspace({
    'a/m.yaml': asYaml(workload()),
    'b/m.yaml': asYaml(workload()),
    'b/bad.yaml': 'apiVersion: v1\nkind: [',
    'c/.keep': '',
    d: asYaml(configMap({})),
  });
  for (const command of ['compare a b', 'diff a b', 'compare a c', 'compare d d', 'compare - -']) {
    expect([command, cli(...command.split(' '))]).toMatchObject([command, { code: 2, stdout: '' }]);
  }
});

describe('pairing', () => {
  const pairsOf = (left: any, right: any) => {
    const { containers, unpaired } = Comparison.between(left, right);
    return [
      ...containers.map((pair) => [pair.left.workload, pair.right.workload]),
      ...unpaired.map((each) => [each.workload]),
    ];
  };

  test.each([
    ['dev', 'production', false],
    ['dev', 'production', true],
    ['Shop-Dev', 'Shop-Production-EU', false],
    ['shop', 'shop-canary', true],
    ['web', 'api', false],
  ])('finds each construct of the charts %s and %s (no hashes: %s)', (one, other, disableResourceNameHashes) => {
    const ids = ['Web', 'Admin-Web', 'Api', 'a-name-that-is-so-long-that-cdk8s-must-cut-it-short'];
    const charts = [one, other].map((id, side) => {
      const chart = new Chart(new App(), id, { disableResourceNameHashes });
      const names = [...ids, ['Order-Queue', 'User-Queue'][side]].map(
        (each) => `Deployment/${new Deployment(chart, each, { containers: [{ image: 'app' }] }).name}`,
      );
      return { chart, names };
    });
    const [left, right] = charts.map(({ names }) => names);
    expect(pairsOf(charts[0].chart, charts[1].chart)).toEqual([
      ...ids.map((_, index) => [left[index], right[index]]),
      [left[4]],
      [right[4]],
    ]);
  });

  const named = (names: string) =>
    names
      .split(' ')
      .map((path) => workload({}, {}, { name: path.split('/').at(-1), namespace: path.split('/').at(-2) }));

  test.each([
    ['dev/web', 'prod/web', 'web=web'],
    ['dev/web-dev', 'prod/web-prod', 'web-dev=web-prod'],
    ['web api', 'prod-api prod-web', 'web=prod-web api=prod-api'],
    ['a-b-web a-b-api', 'a-c-web a-c-api', 'a-b-web=a-c-web a-b-api=a-c-api'],
    ['a/web b/web', 'b/web a/web', 'web=web web=web'],
    ['a/web b/web', 'c/web d/web', 'web web web web'],
    ['web', 'worker', 'web worker'],
    ['web order-api', 'web user-api', 'web=web order-api user-api'],
    ['web redis', 'web exporter-redis', 'web=web redis exporter-redis'],
    ['redis dev/dev-web', 'redis prod/prod-web', 'redis=redis dev-web=prod-web'],
    ['dev/dev-order-api', 'prod/prod-user-api', 'dev-order-api prod-user-api'],
  ])('%s and %s: %s', (left, right, expected) => {
    const pairs = pairsOf(named(left), named(right)).map((pair) => pair.join('='));
    expect(pairs.join(' ').replaceAll('Deployment/', '')).toBe(expected);
  });

  test('containers pair by name, or as the only ones', () => {
    const pod = (...names: string[]) => [workload({}, { containers: names.map((name) => ({ name })) })];
    expect(Comparison.between(pod('shop'), pod('store'))).toMatchObject({ hasMissing: false, containers: [{}] });
    expect(Comparison.between(pod('main', 'debug'), pod('proxy', 'main')).unpaired).toMatchObject([
      { side: 'left', container: 'debug' },
      { side: 'right', container: 'proxy' },
    ]);
    expect(pod('main', 'debug')).toHaveSameConfigNames(pod('main'), { ignore: ['Deployment/*:debug'] });
  });
});

describe('what is not known is neither missing nor present', () => {
  const withA = [workload({ env: [{ name: 'A', value: '1' }] })];
  const withFile = [configMap({ a: '1' }), mounting()];

  test.each<[string, object[], object[], string[]]>([
    ['an object that is elsewhere', withA, [workload({ envFrom: [allOf()] })], ['unknown A']],
    ['the same, under another prefix', withA, [workload({ envFrom: [{ ...allOf(), prefix: 'B_' }] })], ['missing A']],
    ['an optional object', withA, [workload({ envFrom: [allOf('settings', { optional: true })] })], ['unknown A']],
    ['a key of an object that is elsewhere', withA, [workload({ env: [fromKey('A', 'a')] })], ['unknown A']],
    ['the same, on one side only', [workload()], [workload({ env: [fromKey('A', 'a')] })], ['missing A']],
    ['a key that its object lacks', withA, [configMap({}), workload({ env: [fromKey('A', 'a')] })], ['missing A']],
    [
      'the same field of the pod',
      ...([0, 1].map(() => [workload({ env: [fromField('IP', 'status.podIP')] })]) as [object[], object[]]),
      [],
    ],
    ['a mounted object that is elsewhere', withFile, [mounting()], ['unknown /etc/app/a']],
    ['the same, at another path', withFile, [mounting({}, { mountPath: '/srv' })], ['missing /etc/app/a']],
    [
      'a volume of another kind',
      withFile,
      [mounting({}, {}, { volumes: [{ name: 'config', csi: {} }] })],
      ['unknown /etc/app', 'unknown /etc/app/a'],
    ],
    [
      'an item that its object lacks',
      withFile,
      [configMap({}), mounting({ items: [{ key: 'a', path: 'a' }] })],
      ['missing /etc/app/a'],
    ],
  ])('%s', (_, left, right, expected) => {
    expect([differences(left, right), differences(right, left)]).toEqual([expected, expected]);
  });

  test('two sides that are both open get no all-clear', () => {
    const open = [workload({ envFrom: [allOf()] })];
    expect(Comparison.between(open, open).toText()).toMatch(
      /no difference in what the manifests show[^]*not compared, in left: the variables from ConfigMap/,
    );
    expect(Comparison.between(withA, withA).toText()).toBe('1 pair of containers: no difference.\n');
  });
});

test('only what reaches the container counts, however it gets there', () => {
  const literal = [workload({ env: [{ name: 'P_A', value: '1' }] })];
  const prefixed = [
    configMap({ A: '1' }),
    configMap({ B: '' }, {}, 'unread'),
    workload({ envFrom: [{ ...allOf(), prefix: 'P_' }] }),
  ];
  expect(differences(literal, prefixed)).toEqual([]);
});

test('files differ by their bytes or their mode, and can be ignored by folder or glob', () => {
  const left = [configMap({ a: '1', same: '' }, { binaryData: { logo: '/w==' } }), mounting()];
  const right = [configMap({ a: '2', same: '', extra: '' }, { binaryData: { logo: '/g==' } }), mounting()];
  expect(differences(left, right)).toEqual([
    'missing /etc/app/extra',
    'different /etc/app/a',
    'different /etc/app/logo',
  ]);
  expect(differences(left, right, ['**/extra', '/etc/app/l*'])).toEqual(['different /etc/app/a']);
  expect(differences(left, right, ['/etc/app'])).toEqual([]);
  expect(Comparison.between(left, [left[0], mounting({ defaultMode: 0o400 })]).toText()).toMatch(
    /same +mode 0644 +mode 0400/,
  );
});

test('no format shows a secret, what is expanded from one, its plain twin, or what looks like a credential', () => {
  const side = (word: string, source: object, volume: object) => [
    configMap({ P: word }),
    plainSecret({ P: word }),
    configMap({ conf: `password: ${word}${word}\nport: ${word.length}\n` }, {}, 'files'),
    workload(
      {
        envFrom: [source],
        env: [
          { name: 'URL', value: 'db/$(P)' },
          { name: 'API_TOKEN', value: `${word}X9${word}` },
        ],
        args: ['$(P)'],
        volumeMounts: [
          { name: 'v', mountPath: '/v' },
          { name: 'f', mountPath: '/f' },
        ],
      },
      {
        volumes: [
          { name: 'v', ...volume },
          { name: 'f', configMap: { name: 'files' } },
        ],
      },
    ),
  ];
  const comparison = Comparison.between(
    side('hunter2', allOf(), { configMap: { name: 'settings' } }),
    side('hunter33', { secretRef: { name: 'db' } }, { secret: { secretName: 'db' } }),
  );
  expect(comparison.containers[0].differences.map(({ name }) => name)).toEqual([
    'API_TOKEN',
    'P',
    'URL',
    '/f/conf',
    '/v/P',
    'argv',
  ]);
  expect(JSON.stringify(comparison) + comparison.toText() + comparison.toMarkdown()).not.toContain('hunter');
});

test('a password among the arguments is masked', () => {
  const side = (word: string) => [workload({ args: ['--password', word, `--db-password=${word}`, 'serve'] })];
  expect(Comparison.between(side('hunter2'), side('hunter3')).containers[0].differences).toMatchObject([
    { name: 'argv', left: { value: '<entrypoint> --password <secret> --db-password=<secret> serve' } },
  ]);
});

test('what kustomize has still to patch gets no all-clear', () => {
  const overlay = (name: string) => ({
    [`${name}/kustomization.yaml`]: `resources: [web.yaml]\npatches: [{ path: patch.yaml }]\n`,
    [`${name}/web.yaml`]: asYaml(workload()),
    [`${name}/patch.yaml`]: asYaml(workload({ env: [{ name }] })),
  });
  workspace({ ...overlay('a'), ...overlay('b') });
  expect(cli('compare', 'a', 'b')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Render both sides first'),
  });
  expect(cli('diff', 'a', 'b')).toMatchObject({
    stdout: 'No effect was found.\nThis plan may be incomplete: see the warnings.\n',
    stderr: expect.stringContaining('warning: Not seen: what kustomize changes'),
  });
});

test('the Markdown stays a table, and fits into a comment with what is missing first', () => {
  const values = (value: string) =>
    Object.fromEntries(Array.from({ length: 3000 }, (_, index) => [`K${index}`, value]));
  const reader = workload({ envFrom: [allOf()] });
  const markdown = Comparison.between(
    [configMap(values('a|`b`\n')), reader],
    [configMap({ ...values('c'), Z: '' }), reader],
  ).toMarkdown();
  expect(markdown.length).toBeLessThan(65_536);
  expect(markdown).toContain('Cut to fit');
  expect(markdown).toContain('| missing | `Z` | `(none)` | `""` |\n| different | `K0` | `` "a\\|`b`\\n" `` | `c` |');
});

test('in keyless mode, the keys of a Secret that is left out still count', () => {
  process.env.CDK8S_PODCONFIG_KEYLESS = '1';
  const side = (values: Record<string, string>, secrets: string[]) => {
    const chart = new Chart(new App(), 'shop', { disableResourceNameHashes: true });
    new PodConfig(new Deployment(chart, 'Web', { containers: [{ image: 'app' }] }), 'Config', {
      envFrom: [
        new Config(chart, 'Settings', { sources: [Source.literals(values)] }),
        new SecretConfig(chart, 'Secrets', { sources: [Source.fromEnv(secrets)] }),
      ],
    });
    return chart.toJson();
  };
  const [left, right] = [side({ A: '', DEBUG: '' }, ['UNSET_A']), side({ A: '' }, ['UNSET_A', 'UNSET_B'])];
  expect(differences(left, right)).toEqual(['missing DEBUG', 'missing UNSET_B', 'unknown UNSET_A']);
  expect(RolloutPlan.between(left, right).workloads[0].causes).toEqual([
    'config: Secret/shop-secrets key "UNSET_B" now reaches the pod',
    'config: ConfigMap/shop-settings key "DEBUG" no longer reaches the pod',
  ]);
});

test('--fail-on missing names what it cannot judge', () => {
  workspace({ a: asYaml(workload({ env: [{ name: 'A' }] })), b: asYaml(workload({ envFrom: [allOf()] })) });
  expect(cli('compare', 'a', 'b', '--fail-on', 'missing')).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('--fail-on missing cannot judge "A"'),
  });
});

test('a pair under two names is shown even if it is alike', () => {
  const [left, right] = ['dev-web', 'prod-web'].map((name) => [workload({}, {}, { name })]);
  expect(Comparison.between(left, right).toText()).toContain(
    'dev-web and Deployment/prod-web, container "main"\n  no difference',
  );
});

test('a masked value stays masked in what is expanded from it', () => {
  const side = (name: string, value: string) => [
    workload({
      env: [
        { name, value },
        { name: 'U', value: `x-$(${name})` },
      ],
      args: ['-p', `$(${name})`],
    }),
  ];
  const asSecret = [plainSecret({ P: 'other' }), workload({ envFrom: [{ secretRef: { name: 'db' } }] })];
  expect(
    JSON.stringify(Comparison.between(side('DB_PASSWORD', 'hunter2x'), side('DB_PASSWORD', 'hunter3x'))),
  ).not.toContain('hunter');
  expect(JSON.stringify(Comparison.between(side('P', 'hunter2x'), asSecret))).not.toContain('hunter');
});

test.each<[string, (side: number) => object, string]>([
  ['a command against arguments', (side) => workload({ [side ? 'command' : 'args']: ['serve'] }), 'different argv'],
  [
    'a limit that the node decides',
    (side) =>
      workload({
        env: [
          { name: 'M', valueFrom: { resourceFieldRef: { resource: 'limits.memory', divisor: side ? '1Mi' : '1' } } },
        ],
      }),
    'unknown M',
  ],
  [
    'a CSI volume',
    (side) => (side ? mounting({}, {}, { volumes: [{ name: 'config', csi: {} }] }) : workload()),
    'unknown /etc/app',
  ],
])('%s is no all-clear', (_, make, expected) => {
  expect(differences([make(0)], [make(1)])).toEqual([expected]);
});

test('long values are shown where they part', () => {
  const side = (end: string) => [workload({ env: [{ name: 'OPTIONS', value: `${'-Da=b '.repeat(40)}${end}` }] })];
  expect(Comparison.between(side('-Xmx1g'), side('-Xmx8g')).toText()).toMatch(/\.\.\..*-Xmx1g +\.\.\..*-Xmx8g/);
});
