import { RolloutEffect, RolloutPlan } from 'cdk8s-podconfig';
import { cli } from '../harness/cli';
import { allOf, configMap, fromKey, mounting, plainSecret, workload } from '../harness/manifests';
import { workspace } from '../harness/workspace';

const between = (app: (edited: boolean) => object[]) => RolloutPlan.between(app(false), app(true));
const reader = (name: string, options = {}) => workload({ envFrom: [allOf()] }, {}, { name, ...options });

describe('an edit that reaches three environments', () => {
  const plan = () =>
    between((edited) =>
      ['dev', 'staging', 'production'].flatMap((namespace) => [
        configMap(
          {
            LEVEL: edited ? 'debug' : 'info',
            ...(edited && { NEW: 'y' }),
            HOST: edited && namespace === 'dev' ? 'b' : 'a',
          },
          { metadata: { name: 'settings', namespace } },
        ),
        workload({ envFrom: [allOf()], image: edited ? 'app:2' : 'app:1' }, {}, { namespace }),
        ...(namespace === 'production' ? [reader('legacy', { namespace })] : []),
        ...(edited && namespace === 'dev' ? [workload({}, {}, { name: 'mail', namespace })] : []),
      ]),
    );

  test('the text has a summary, then each change once, the worst first', () => {
    expect(plan().toText()).toBe(`5 workloads: 1 stale, 3 restarts, 1 added
3 config objects: 3 changed

stale     production/Deployment/legacy
          nothing will restart it: it reads this at start (by env, subPath or an init container), and its pod template is the same
restarts  dev/Deployment/web, staging/Deployment/web, production/Deployment/web
changed   dev/ConfigMap/settings, staging/ConfigMap/settings, production/ConfigMap/settings
  key "LEVEL" changed
    -info
    +debug
  key "NEW" added
    +y

restarts  dev/Deployment/web
changed   dev/ConfigMap/settings
  key "HOST" changed
    -a
    +b

restarts  dev/Deployment/web, staging/Deployment/web, production/Deployment/web
  pod template: spec.containers[0].image changed

added     dev/Deployment/mail
          it is new in the manifests
`);
  });

  test('the Markdown folds each diff', () => {
    expect(plan().toMarkdown()).toContain(`### Rollout plan

**5 workloads: 1 stale, 3 restarts, 1 added**

**3 config objects: 3 changed**

---

- **stale** \`production/Deployment/legacy\`
  - \`nothing will restart it: it reads this at start (by env, subPath or an init container), and its pod template is the same\`
- **restarts** \`dev/Deployment/web\`, \`staging/Deployment/web\`, \`production/Deployment/web\`
- **changed** \`dev/ConfigMap/settings\`, \`staging/ConfigMap/settings\`, \`production/ConfigMap/settings\`

<details><summary><code>key "LEVEL" changed</code></summary>

\`\`\`diff
-info
+debug
\`\`\`

</details>
`);
    expect(plan().toMarkdown()).not.toContain('Cut');
  });
});

test('a workload is listed only under the keys that it reads, and a key that only now reaches it is its own change', () => {
  const plan = between((edited) => [
    configMap({ A: `${edited}`, B: `${edited}`, C: 'same' }),
    workload({ env: [fromKey('A', 'A'), ...(edited ? [fromKey('C', 'C')] : [])] }),
  ]);
  expect(plan.toText().split('\n\n').slice(1)).toEqual([
    'restarts  Deployment/web\nchanged   ConfigMap/settings\n  key "A" changed\n    -false\n    +true',
    'restarts  Deployment/web\n  config: ConfigMap/settings key "C" now reaches the pod\n    +same\n  pod template: spec.containers[0].env changed',
    'changed   ConfigMap/settings\n  key "B" changed\n    -false\n    +true\n',
  ]);
});

test('every effect has a place in both formats, and --fail-on takes it', () => {
  workspace({ m: JSON.stringify(workload()) });
  for (const effect of Object.values(RolloutEffect)) expect(cli('diff', 'm', 'm', '--fail-on', effect).code).toBe(0);
  const annotations = { 'reloader.stakater.com/auto': 'true' };
  const plan = between((edited) => [configMap({ A: `${edited}` }), reader('web', { annotations })]);
  expect(plan.toText()).toMatch(/^1 workload: 1 delegated\n[^]*\ndelegated Deployment\/web\n {10}Reloader/);
});

test('what looks like a credential is masked in text and Markdown, even where the hunk alone would not show it', () => {
  const key = (line: string) =>
    `-----BEGIN PRIVATE KEY-----\n${'QUJD\n'.repeat(5)}${line}\n${'QUJD\n'.repeat(5)}-----END PRIVATE KEY-----\n`;
  const plan = between((edited) => [
    configMap({
      DB_PASSWORD: edited ? 'hunter3hunter3' : 'hunter2hunter2',
      'app.yaml': `password: hunter2hunter2\nport: ${edited ? 81 : 80}\n`,
      'tls.key': key(edited ? 'aHVudGVyMw' : 'aHVudGVyMg'),
    }),
    plainSecret({ token: `hunter-${edited}` }),
    mounting(),
  ]);
  expect(plan.toText() + plan.toMarkdown()).not.toMatch(/hunter|aHVud|QUJD/);
  expect(plan.toText()).toContain('key "DB_PASSWORD" changed\n    -<secret>\n    +<secret>\n');
  expect(plan.toText()).toContain('     password: <secret>\n    -port: 80\n    +port: 81\n');
  expect(plan.workloads[0].keys[0].diff).toBe('-hunter2hunter2\n+hunter3hunter3');
});

test("in Markdown, users' text stays text", () => {
  const hostile = '```\n# <img src=x> @everyone\n````\n\x1b[31m';
  const plan = between((edited) => [
    configMap({ '</code>&': edited ? hostile : '' }),
    mounting({}, {}, {}, { name: 'a`b|[c](d)' }),
  ]);
  expect(plan.toMarkdown().split('\n').slice(8)).toEqual([
    '- **reloads** `` Deployment/a`b|[c](d) ``',
    '- **changed** `ConfigMap/settings`',
    '',
    '<details><summary><code>key "&#60;/code&#62;&#38;" changed</code></summary>',
    '',
    '`````diff',
    '@@ -1,0 +1,4 @@',
    '+```',
    '+# <img src=x> @everyone',
    '+````',
    '+\\u001b[31m',
    '\\ No newline at end of file',
    '`````',
    '',
    '</details>',
    '',
  ]);
});

describe('a plan that is too long for a comment', () => {
  const times = <T>(count: number, make: (index: number) => T | T[]) =>
    Array.from({ length: count }, (_, index) => make(index)).flat() as T[];
  const service = (index: number, value: string, image: string) => [
    configMap({ [`KEY_${index}`]: value }, {}, `settings-${index}`),
    workload({ envFrom: [allOf(`settings-${index}`)], image }, {}, { name: `service-${index}` }),
  ];
  /** They come last in the manifests. */
  const troubled = (edited: boolean) => [
    ...service(9999, edited ? 'after' : 'before', 'same'),
    workload({ image: `${edited}` }, {}, { kind: 'Job', name: 'migrate' }),
  ];

  test.each<[string, (edited: boolean) => object[], RegExp]>([
    ['600 different edits', (edited) => times(600, (index) => service(index, `${edited}`, `${edited}`)), /\d+ changes/],
    [
      'one edit for 4,000 workloads',
      (edited) => times(4000, (index) => workload({ image: `${edited}` }, {}, { name: `service-${index}` })),
      /[\d,]+ workloads: [\d,]+ restarts\./,
    ],
    [
      'long diffs, with text that must be escaped',
      (edited) => times(12, (index) => service(index, `${edited}${'##[é\x1b'.repeat(30)}\n`.repeat(70), `${edited}`)),
      /\d+ diffs\./,
    ],
    [
      '5,000 keys',
      (edited) => [
        configMap(
          Object.fromEntries(times(5000, (index) => ({ index })).map(({ index }) => [`K${index}`, `${edited}`])),
        ),
      ],
      /changes/,
    ],
  ])('keeps the worst effects and says what is cut: %s', (_, rest, loss) => {
    const list = (edited: boolean) =>
      JSON.stringify({ apiVersion: 'v1', kind: 'List', items: [...rest(edited), ...troubled(edited)] });
    workspace({ a: list(false), b: list(true) });
    const markdown = cli('diff', 'a', 'b', '--format', 'markdown').stdout;

    expect(Buffer.byteLength(markdown)).toBeLessThan(65_536);
    expect(markdown.length).toBeGreaterThan(30_000);
    expect(/Cut to fit.*/.exec(markdown)![0]).toMatch(loss);
    expect(markdown.match(/^- \*\*(rejected|stale)\*\* .*/gm)).toEqual([
      '- **rejected** `Job/migrate`',
      '- **stale** `Deployment/service-9999`',
    ]);
    expect(markdown).toContain('-before\n+after');
    expect(markdown.split('<details>').length).toBe(markdown.split('</details>').length);
  });
});

test("a workload's reason is given once, however many changes reach it", () => {
  const plan = between((edited) => [
    configMap({ A: `${edited}` }),
    plainSecret({ B: `${edited}` }),
    workload({ envFrom: [allOf(), { secretRef: { name: 'db' } }] }),
  ]);
  expect(plan.toText().match(/^stale|nothing will restart it/gm)).toEqual([
    'stale',
    'nothing will restart it',
    'stale',
  ]);
});
