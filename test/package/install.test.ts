// Installs the package as users do, into empty projects outside the checkout. Needs the npm registry or its cache.

import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { codeBlocks } from '../harness/docs';
import { expectDropIn } from '../harness/drop-in';
import { CLEAN_ENV, README_FILES, run } from '../harness/projects';
import { ROOT, workspace, write } from '../harness/workspace';

jest.setTimeout(600_000);

const install = (...packages: string[]) =>
  run('npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...packages);
// With no Node types installed and no `skipLibCheck`, which is how the published types must compile.
const tsc = (...args: string[]) =>
  run(process.execPath, require.resolve('typescript/bin/tsc'), '--strict', '--target', 'es2022', ...args);

const [README_APP] = codeBlocks('README.md', 'ts');
const [README_ERROR] = codeBlocks('README.md', 'text');

/** A copy of the checkout's files, which packing may rebuild without disturbing other tests. */
function copyOfCheckout(): string {
  const files = execFileSync('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], {
    cwd: ROOT,
    encoding: 'utf8',
  }).split('\0');
  const copy = workspace();
  for (const file of files) if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(copy, file));
  return copy;
}

function newProject(type: 'commonjs' | 'module') {
  workspace({
    'package.json': JSON.stringify({ private: true, type }),
    ...README_FILES,
  });
}

/** Compiles and runs the README's app, with the right files and with the mistake that the README shows. */
function expectReadmeToHold(plus: string) {
  const usesPlusApi =
    "web.containers[0].mount('/again', site); web.containers[0].env.addVariable('P', db.envValue('password'));";
  write({
    'main.ts': README_APP.replace('cdk8s-plus-28', plus),
    'native.ts': README_APP.replace('cdk8s-plus-28', plus).replace('app.synth()', `${usesPlusApi} app.synthYaml()`),
  });
  tsc('--module', 'nodenext', 'main.ts', 'native.ts');
  run(process.execPath, 'native.js');
  run(process.execPath, 'main.js');

  expect(readFileSync('dist/shop.k8s.yaml', 'utf8')).toContain(
    'checksum/secret-shop-db: v1:f7cd4378b3b73a72f5f2d830bf2af97f',
  );
  expect(run('npx', '--no-install', 'cdk8s-podconfig', 'check', 'dist')).toMatch(/^No findings in 2 workloads/);

  write({ 'config/production.env': 'LOG_LEVEL=warn\nPORT=80a\n' });
  expect(() => run(process.execPath, 'main.js')).toThrow(README_ERROR.trim());
}

function expectConfigAppToBeDropIn() {
  // By path, because jest maps the package's name to the source.
  const load = (name: string) => createRequire(resolve('main.js'))(resolve('node_modules', name));
  expectDropIn({ ...load('cdk8s'), ...load('cdk8s-podconfig'), ...load('constructs') }, 30);
}

test('the tarball holds only what users need, and works with either cdk8s-plus and either module system', () => {
  const folder = workspace();
  const [packed] = JSON.parse(run('npm', 'pack', '--ignore-scripts', '--json', ROOT));
  const tarball = join(folder, packed.filename);
  const own = packed.files
    .map(({ path }: { path: string }) => path)
    .filter((path: string) => !/^(node_modules\/|docs\/.*\.md$|lib\/.*\.d\.ts$)/.test(path));
  expect(own.sort()).toEqual([
    '.jsii',
    'LICENSE',
    'README.md',
    'cdk8s-podconfig.schema.json',
    'helm-plugin/main.js',
    'helm-plugin/plugin.yaml',
    'lib/cli/main.js',
    'lib/index.js',
    'lib/testing/jest.js',
    'package.json',
  ]);

  newProject('commonjs');
  const { stdout, stderr } = spawnSync(
    'npm',
    ['install', '--prefer-offline', '--no-audit', '--no-fund', '--foreground-scripts', tarball],
    { env: CLEAN_ENV, encoding: 'utf8' },
  );
  expect(stdout.trim()).toMatch(/^added \d+ packages in \w+$/);
  expect(stderr).not.toMatch(/warn/i);
  expect(run('npx', '--no-install', 'cdk8s-podconfig', '--version')).toBe(`${packed.version}\n`);

  newProject('commonjs');
  install(tarball, 'cdk8s@2.69.0', 'constructs@10.3.0', 'cdk8s-plus-28@2.5.6');
  expectReadmeToHold('cdk8s-plus-28');
  expectConfigAppToBeDropIn();

  newProject('module');
  install(tarball, 'cdk8s', 'constructs', 'cdk8s-plus-33');
  expectReadmeToHold('cdk8s-plus-33');
  expectConfigAppToBeDropIn();

  write({
    'app.test.cjs': `require('cdk8s-podconfig/jest');
      const { Testing } = require('cdk8s');
      const { Deployment } = require('cdk8s-plus-33');
      const { PodConfig, Preview, RolloutPlan, SecretConfig, Source } = require('cdk8s-podconfig');
      test('matchers', () => {
        const chart = Testing.chart();
        const db = new SecretConfig(chart, 'Db', { sources: [Source.literals({ A: 'x' })], revision: '1' });
        new PodConfig(new Deployment(chart, 'Web', { containers: [{ image: 'app' }] }), 'Config', { envFrom: [db] });
        expect(chart).toHaveEnv('A', 'x');
        expect(Preview.of(chart).container()).toHaveEnv('A', 'x');
        expect(RolloutPlan.between(chart, chart)).toRestartOnly([]);
      });`,
  });
  const report = run(
    process.execPath,
    require.resolve('jest/bin/jest'),
    '--json',
    '--config',
    '{"transform":{},"testMatch":["**/*.test.cjs"]}',
  );
  expect(JSON.parse(report).numPassedTests).toBe(1);
});

test('an install from a git URL works', () => {
  const repository = copyOfCheckout();
  run('git', 'init', '--quiet');
  run('git', 'add', '.');
  run(
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.com',
    '-c',
    'commit.gpgsign=false',
    'commit',
    '--quiet',
    '--message',
    'Copy',
  );

  newProject('commonjs');
  install(`git+${pathToFileURL(repository)}`);
  expectReadmeToHold('cdk8s-plus-28');
});
