import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'dotenv';
import fc from 'fast-check';
import { run } from '../../src/cli/program';
import { asYaml, cli, cliJson, withManifests } from '../harness/cli';
import {
  allOf,
  configMap,
  fromField,
  fromKey,
  fromSecretKey,
  LIVE,
  mounting,
  plainSecret,
  workload,
} from '../harness/manifests';
import { ROOT, workspace, write } from '../harness/workspace';

const settings = configMap({ port: '80' });

describe('the program', () => {
  const executable = (args: string[], input?: string) =>
    spawnSync(process.execPath, [join(ROOT, 'lib/cli/main.js'), ...args], { input, encoding: 'utf8' });

  test('has help and a version, and exits 2 on wrong usage', () => {
    expect(cli('--help')).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/check[^]*preview[^]*diff[^]*stamp[^]*graph/),
    });
    expect(cli('--version')).toMatchObject({ code: 0, stdout: expect.stringMatching(/^\d+\.\d+\.\d+\n$/) });
    withManifests(settings);
    for (const usage of [
      'chek',
      'check',
      'check m.yaml --format xml',
      'check m.yaml --rule nope=off',
      'check m.yaml --ignore x',
      'diff - -',
      'diff m.yaml m.yaml --fail-on x',
    ]) {
      expect([usage, cli(...usage.split(' ')).code]).toEqual([usage, 2]);
    }
  });

  test('reads standard input, and uses colour only on a terminal', () => {
    const manifests = asYaml(settings, workload({ env: [fromKey('A', 'prot')] }));
    expect(executable(['check', '-'], manifests)).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/^<stdin>:\d+: error: /),
    });

    workspace({ m: manifests });
    const written: string[] = [];
    void run(['check', 'm'], { write: (text) => written.push(text), writeError: () => {}, colour: true });
    expect(written.join('')).toContain('\x1b[31merror');
  });

  test('text from manifests cannot inject terminal escapes or workflow commands', () => {
    const hostile = '\x1b[2J\x9b\u202e\r\n::error::x\n  ::add-mask::y ##[error]z';
    const manifests = (value: string) => [
      configMap({ [hostile]: value, ok: value }),
      workload(
        {
          name: hostile,
          envFrom: [allOf()],
          env: [{ name: '::warning::', value }, fromKey('A', hostile + 1)],
          args: [value],
          volumeMounts: [{ name: 'v', mountPath: `/${hostile}` }],
        },
        { volumes: [{ name: 'v', configMap: { name: 'settings' } }] },
        { name: hostile },
      ),
    ];
    const asList = (items: object[]) => JSON.stringify({ apiVersion: 'v1', kind: 'List', items });
    workspace({ '::a': asList(manifests(hostile)), b: asList(manifests('')) });

    for (const command of [
      'check ::a',
      'check ::a --format json',
      'preview ::a',
      'preview ::a --format json',
      'preview ::a --format dotenv',
      'diff b ::a',
      'diff b ::a --format markdown',
      'compare b ::a',
      'compare b ::a --format markdown',
      'graph ::a',
    ]) {
      const { stdout, stderr, code } = cli(...command.split(' '));
      expect([command, code === 2, stdout + stderr]).toEqual([
        command,
        false,
        expect.not.stringMatching(/[\x1b\x9b\u202e\r]|^\s*::|##\[/m),
      ]);
      expect(stdout).not.toBe('');
    }
    expect(cli('check', '::a', '--format', 'github').stdout).toMatch(
      /^(::(error|warning) file=%3A%3Aa,line=1,title=[a-z-]+::[^\x1b\r\n]*\n)+$/,
    );
    expect(cliJson('preview', '::a').containers[0].argv).toEqual([hostile]);
  });
});

describe('check', () => {
  const pod =
    'apiVersion: v1\nkind: Pod\nmetadata: {name: web}\nspec:\n  containers:\n    - name: main\n      env:\n        - name: A\n          valueFrom:\n            configMapKeyRef:\n              name: settings\n              key: prot\n';
  const message = 'env A reads key "prot", which ConfigMap "settings" does not have. Did you mean "port"?';

  test('gives the file and line in each format', () => {
    workspace({ 'a.yaml': asYaml(settings), 'b.yaml': pod });

    expect(cli('check', '.')).toEqual({
      code: 1,
      stderr: '',
      stdout: `b.yaml:12: error: Pod/web, container "main": ${message} [missing-key]\n1 error and 0 warnings in 1 workload and 1 config object.\n`,
    });
    expect(cliJson('check', 'a.yaml', 'b.yaml')).toEqual({
      findings: [
        {
          rule: 'missing-key',
          severity: 'error',
          resource: 'Pod/web',
          container: 'main',
          message,
          file: 'b.yaml',
          line: 12,
        },
      ],
    });
    expect(cli('check', '.', '--format', 'github').stdout).toBe(
      `::error file=b.yaml,line=12,title=missing-key::Pod/web, container "main": ${message} [missing-key]\n`,
    );
  });

  test.each([
    ['', 0, 1],
    ['--warnings-as-errors', 1, 1],
    ['--rule missing-object=error', 1, 1],
    ['--ignore missing-object=Deployment/web', 0, 0],
    ['--external ConfigMap/other --external ConfigMap/settings', 0, 0],
    ['--workload-kind CloneSet.apps.kruise.io=spec.template', 1, 2],
    ['--workload-kind CloneSet=spec.template --kubernetes-version 1.32', 0, 1],
  ])('with %j it exits %i with %i findings', (flags, code, count) => {
    withManifests(mounting(), workload({ env: [{ name: '1' }] }, {}, { kind: 'CloneSet' }));
    const argv = ['check', 'm.yaml', ...flags.split(' ').filter(Boolean)];
    expect([cli(...argv).code, cliJson(...argv).findings.length]).toEqual([code, count]);
  });
});

describe('preview', () => {
  function app(mount = {}) {
    const sources = [
      { configMap: { name: 'settings' } },
      { secret: { name: 'db', items: [{ key: 'p', path: 'sub/p', mode: 0o400 }] } },
    ];
    const container = {
      command: ['serve', '$(A) $(IP)'],
      env: [fromKey('A', 'port'), fromSecretKey('P', 'p'), fromField('IP', 'status.podIP')],
      volumeMounts: [{ name: 'v', mountPath: '/etc/app', ...mount }],
    };
    withManifests(
      { ...settings, binaryData: { logo: '/w==' } },
      plainSecret({ p: 'hunter2' }),
      workload(container, { volumes: [{ name: 'v', projected: { sources } }] }),
    );
  }

  test('shows a table and a tree', () => {
    app();
    expect(cli('preview', 'm.yaml').stdout).toMatchSnapshot();
  });

  test('gives JSON, with null for what is unknown', () => {
    app();
    expect(
      cliJson('preview', 'm.yaml', '--workload', 'Deployment/web', '--container', 'main', '--reveal').containers,
    ).toMatchObject([
      {
        workload: 'Deployment/web',
        name: 'main',
        argv: ['serve', '80 <unknown>'],
        env: { A: { value: '80' }, P: { value: 'hunter2' }, IP: { value: null } },
        files: {
          '/etc/app/logo': { base64: '/w==', mode: '0644' },
          '/etc/app/sub/p': { content: 'hunter2', mode: '0400' },
        },
      },
    ]);
    expect(cli('preview', 'm.yaml', '--workload', 'Deployment/wbe')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('"Deployment/web"'),
    });
  });

  test('gives dotenv, and names what it leaves out', () => {
    app();
    const { stdout, stderr } = cli('preview', 'm.yaml', '--format', 'dotenv');
    expect(parse(stdout)).toEqual({ A: '80' });
    expect(stderr).toMatch(/IP is left out: it is unknown[^]*P is left out: it is secret/);
  });

  test('dotenv reads back every value that is written', () => {
    const values = fc.sample(fc.string({ unit: fc.constantFrom(...'an \'"`\\#$\n\r=é'), maxLength: 5 }), 2000);
    const data = Object.fromEntries(values.map((value, index) => [`K${index}`, value]));
    workspace({
      m: JSON.stringify({ apiVersion: 'v1', kind: 'List', items: [configMap(data), workload({ envFrom: [allOf()] })] }),
    });
    const { stdout, stderr } = cli('preview', 'm', '--format', 'dotenv');
    const written = Object.entries(data).filter(([name]) => !stderr.includes(`${name} is left out`));

    expect(written.length).toBeGreaterThan(1700);
    expect(parse(stdout)).toEqual(Object.fromEntries(written));
  });

  test('--out writes files with their modes, secrets only when revealed, and can be repeated', () => {
    app();
    expect(cli('preview', 'm.yaml', '--out', 'out').stderr).toMatch(
      /sub\/p is not written: it is secret[^]*Wrote 2 files/,
    );
    expect(existsSync('out/etc/app/sub/p')).toBe(false);

    for (let round = 0; round < 2; round++) {
      expect(cli('preview', 'm.yaml', '--out', 'out', '--reveal')).toMatchObject({ code: 0, stdout: '' });
    }
    expect(readFileSync('out/etc/app/logo')).toEqual(Buffer.from([0xff]));
    expect(statSync('out/etc/app/sub/p').mode & 0o777).toBe(0o400);
  });

  test('--out never writes outside its folder', () => {
    app({ mountPath: '/../../up' });
    cli('preview', 'm.yaml', '--out', 'a/out');
    expect([readdirSync('.'), readdirSync('a'), readdirSync('a/out')]).toEqual([['a', 'm.yaml'], ['out'], ['up']]);

    app();
    ['out', 'elsewhere'].forEach((folder) => mkdirSync(folder));
    symlinkSync('../elsewhere', 'out/etc');
    expect(cli('preview', 'm.yaml', '--out', 'out')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('symlink'),
    });
    expect(readdirSync('elsewhere')).toEqual([]);
  });
});

test('diff gives the plan, and fails on the effects that it is told to', () => {
  const web = workload({ envFrom: [allOf()] });
  workspace({ 'before/m.yaml': asYaml(settings, web), 'after/m.yaml': asYaml(configMap({ port: '81' }), web) });

  expect(cliJson('diff', 'before', 'after').workloads).toMatchObject([
    { workload: 'Deployment/web', effect: 'stale', keys: [{ key: 'port', diff: '-80\n+81' }] },
  ]);
  expect(cli('diff', 'before', 'after', '--fail-on', 'stale,rejected').code).toBe(1);
  expect(cli('diff', 'before', 'after', '--fail-on', 'restarts').code).toBe(0);
  expect(cli('diff', 'before', 'before').stdout).toBe('No workload is affected.\n');
  write({ 'empty/README.md': '' });
  expect(cliJson('diff', 'empty', 'after').workloads).toMatchObject([{ effect: 'added' }]);
});

test('graph shows who reads which keys, and how', () => {
  withManifests(
    settings,
    mounting({}, {}, {}, { name: 'a"]b', annotations: LIVE }),
    mounting(),
    workload({ env: [fromSecretKey('P', 'p')] }, {}, { kind: 'Job' }),
  );

  expect(cli('graph', 'm.yaml').stdout).toBe(`flowchart LR
  n1["Deployment/a#34;#93;b"]
  n2(["ConfigMap/settings"])
  n3["Deployment/web"]
  n4["Job/web"]
  n5{{"Secret/db<br>missing"}}
  n2 -.->|"live: port"| n1
  n2 -->|"file: port"| n3
  n5 -->|"env: p"| n4
`);
});

test.each(['check', 'preview', 'plan', 'diff', 'compare', 'stamp', 'graph'])(
  'the help of %s has examples, with flags that it has',
  (command) => {
    const [usage, examples] = cli(command, '--help').stdout.split('\nExamples:\n');
    const calls = examples.match(new RegExp(`cdk8s-podconfig ${command}[^|\\n]*`, 'g'))!;
    expect(calls.length).toBeGreaterThan(1);
    for (const flag of calls.join(' ').match(/--[\w-]+/g) ?? []) expect(usage).toContain(`  ${flag}`);
  },
);

test.each(['deploy/web', 'deployments/web', 'deployment.apps/web', 'deployments.v1.apps/web'])(
  '--workload takes %s',
  (spelling) => {
    withManifests(workload(), workload({}, {}, { name: 'other' }));
    expect(cliJson('preview', 'm.yaml', '--workload', spelling).containers).toMatchObject([
      { workload: 'Deployment/web' },
    ]);
  },
);
