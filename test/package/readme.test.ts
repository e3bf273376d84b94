// The error and the plan that the README shows are produced here, from the README's own app.

import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { ModuleKind, transpile } from 'typescript';
import { messageOf } from '../harness/apps';
import { codeBlocks } from '../harness/docs';
import { README_FILES, run } from '../harness/projects';
import { git } from '../harness/repositories';
import { ROOT, workspace, write } from '../harness/workspace';

const [ERROR, PLAN] = codeBlocks('README.md', 'text');

beforeEach(() => {
  const app = codeBlocks('README.md', 'ts')[0].replace("'cdk8s-podconfig'", JSON.stringify(ROOT));
  workspace({
    ...README_FILES,
    'main.js': transpile(app, { module: ModuleKind.CommonJS }),
    'cdk8s.yaml': 'app: node main.js\n',
    '.gitignore': 'node_modules\n',
  });
  symlinkSync(join(ROOT, 'node_modules'), 'node_modules');
});

test("the README's error is what its app says to PORT=80a", () => {
  write({ 'config/production.env': 'LOG_LEVEL=warn\nPORT=80a\n' });
  expect(messageOf(() => run(process.execPath, 'main.js'))).toContain(`Error: ${ERROR}`);
});

test("the README's plan is what the command prints for a new log level", () => {
  git('init', '--initial-branch', 'main');
  git('add', '.');
  git('commit', '--no-gpg-sign', '--message', 'App');
  write({ 'config/production.env': 'LOG_LEVEL=debug\nPORT=80\n' });

  expect(run(process.execPath, join(ROOT, 'lib/cli/main.js'), 'plan')).toBe(PLAN);
});
