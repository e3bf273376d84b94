// The tutorial and the recipes, followed in projects outside the checkout. Needs the npm registry or its cache.

import { cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { messageOf } from '../harness/apps';
import { allCodeBlocks, codeBlocks } from '../harness/docs';
import { CLEAN_ENV, run } from '../harness/projects';
import { ROOT, workspace, write } from '../harness/workspace';

jest.setTimeout(600_000);

const packages = mkdtempSync(join(tmpdir(), 'podconfig-pack-'));
let tarball: string;

beforeAll(() => {
  Object.assign(CLEAN_ENV, {
    CDK8S_CHECK_UPGRADE: 'false',
    npm_config_audit: 'false',
    npm_config_prefer_offline: 'true',
  });
  tarball = join(packages, run('npm', 'pack', '--ignore-scripts', '--pack-destination', packages, ROOT).trim());
});
afterAll(() => rmSync(packages, { recursive: true }));

/** A block whose first line is a comment with the name of its file. */
function save(code: string) {
  write({ [/^\/\/ (\S+)/.exec(code)![1]]: code });
}

/** What `cdk8s init` does, less its `cdk8s import`, which downloads Kubernetes' schema and is not needed here. */
function initialize() {
  const cli = dirname(require.resolve('cdk8s-cli/package.json'));
  cpSync(join(cli, 'templates/typescript-app'), '.', { recursive: true });
  const values: Record<string, string> = { $base: 'shop', constructs_version: '10', cdk8s_cli_spec: '^2' };
  const template = readFileSync('package.json', 'utf8');
  write({ 'package.json': template.replace(/\{\{ (\S+) \}\}/g, (_, name) => values[name] ?? '2') });
  run('npm', 'install');
}

test('the tutorial', () => {
  workspace();
  let printed = '';
  for (const { language, code } of allCodeBlocks('docs/tutorial.md')) {
    if (language === 'ts') {
      save(code);
    } else if (language === 'text') {
      expect(printed).toBe(code);
    } else {
      for (const line of code.trim().split('\n')) {
        if (line === 'npx cdk8s-cli init typescript-app') initialize();
        else printed = run('sh', '-c', line.replace('path/to/', `${packages}/`));
      }
    }
  }
  expect(messageOf(() => run('npm', 'test'))).toMatch(/\+ +"LOG_LEVEL": "debug"/);
});

test('vitest, in a project that installs no peer by itself, as with yarn 1', () => {
  workspace({ 'package.json': '{ "type": "module" }' });
  const [, app, types] = codeBlocks('docs/recipes.md', 'js');
  [app, types].forEach(save);
  write({ 'typed.ts': app.replace("'8080'", "'8080');\n// @ts-expect-error\nexpect(chart).toHaveEnv(1") });
  const packagesOfUser = ['cdk8s', 'constructs', 'cdk8s-plus-33', 'vitest@3', 'vite@6', '@types/node@20'];
  run('npm', 'install', '--legacy-peer-deps', ...packagesOfUser, tarball, 'cdk8s-plus-28');

  expect(JSON.parse(run('npx', 'vitest', 'run', '--reporter', 'json'))).toMatchObject({ numPassedTests: 1 });
  const tsc = [require.resolve('typescript/bin/tsc'), '--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext'];
  expect(run(process.execPath, ...tsc, 'vitest.d.ts', 'typed.ts')).toBe('');
});
