// The old side must read the old files.

import { chmodSync, existsSync, rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { mounting } from '../../harness/manifests';
import {
  commit,
  git,
  link,
  nodeApp,
  plan,
  planned,
  program,
  repository,
  shellApp,
  stateOf,
} from '../../harness/repositories';
import { SAVED_FORMS, write } from '../../harness/workspace';

test('staged, unstaged, untracked and deleted files all count', async () => {
  repository({ ...shellApp('cat parts/*'), 'parts/a': 'a', 'parts/b': 'b', 'parts/c': 'c' });
  write({ 'parts/a': 'A' });
  git('add', '.');
  write({ 'parts/b': 'B', 'parts/d e\n': 'D' });
  rmSync('parts/c');
  expect(await planned()).toEqual(['-abc +ABD']);
});

test('it prints what diff would, and takes its flags and settings', async () => {
  repository({ ...shellApp(), value: 'old' });
  expect(await plan()).toMatchObject({ code: 0, stdout: 'No workload is affected.\n' });

  write({ value: 'new' });
  expect(await plan('--fail-on', 'stale', '--format', 'markdown')).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('- **stale** `Deployment/web`'),
  });
  expect((await plan('--fail-on', 'stale', '--ignore', 'Deployment/web')).code).toBe(0);
  write({ 'cdk8s-podconfig.yaml': 'strikt: true\n' });
  expect(await plan()).toMatchObject({ code: 2, stderr: expect.stringMatching(/^error: cdk8s-podconfig.yaml:1/) });
});

test('ignored files serve both sides, and a note says so', async () => {
  repository({ ...shellApp('cat value secret.env'), value: 'old,', '.gitignore': 'secret.env\ndist\n' });
  write({ value: 'new,', 'secret.env': 'shared', 'dist/app.k8s.yaml': 'outdated' });
  expect(await planned()).toEqual(['-old,shared +new,shared']);
  expect((await plan()).stderr).toContain(
    'note: Files that git ignores serve both sides, so edits to them cannot be seen: "secret.env".\n',
  );
});

test('a file that was tracked and is ignored now has its old content on the old side', async () => {
  repository({ ...shellApp(), value: 'old' });
  git('rm', '--cached', 'value');
  write({ '.gitignore': 'value\n', value: 'new' });
  expect(await planned()).toEqual(['-old +new']);
});

test('a path may leave the app, and a note names one that leaves the repository', async () => {
  repository({
    ...nodeApp(`read('../../config/value') + read('../../../outside')`, 'apps/shop'),
    'config/value': 'old,',
  });
  write({ 'config/value': 'new,', '../outside': 'shared', 'apps/shop/src/.keep': '' });
  const outside = resolve('../outside');
  process.chdir('apps/shop/src');
  const { stdout, stderr } = await plan();
  expect(stdout).toMatch(/-old,shared\n +\+new,shared/);
  expect(stderr).toContain(
    `note: Files outside the repository serve both sides, so edits to them cannot be seen: "${outside}".`,
  );
});

test.each<[string, () => void]>([
  ['a relative symlink', () => link('value', 'real')],
  ['a symlink that leaves the repository and comes back', () => link('value', '../repo/real')],
  ['an absolute symlink', () => link('value', resolve('real'))],
  ['an absolute symlink by another name', () => (link('../alias', 'repo'), link('value', resolve('../alias/real')))],
  ['an ignored absolute symlink', () => (write({ '.gitignore': 'value' }), link('value', resolve('real')))],
  ['a variable', () => (write(shellApp('cat "$FILE"')), (process.env.FILE = resolve('real')))],
  ['the command', () => write({ 'cdk8s.yaml': `app: cp ${resolve('real')} value && sh main.sh` })],
  ['export-ignore', () => (write({ '.gitattributes': 'real export-ignore' }), link('value', 'real'))],
  ['assume-unchanged', () => (git('update-index', '--assume-unchanged', 'real'), link('value', 'real'))],
  ['git rev-parse', () => write(shellApp('cat "$(git rev-parse --show-toplevel)/real"'))],
])('an edit is seen through %s', async (_, prepare) => {
  repository({ ...shellApp(), real: 'old' });
  prepare();
  commit();
  write({ real: 'new' });
  expect(await planned()).toEqual(['-old +new']);
});

test.each([
  ['in the code', (path: string) => `read(${JSON.stringify(path)})`],
  ['for another program', (path: string) => `require('child_process').execFileSync('cat', [${JSON.stringify(path)}])`],
])('an absolute path %s gives a warning, and no all-clear', async (_, reading) => {
  repository({ value: 'old' });
  commit(nodeApp(reading(resolve('value'))));
  write({ value: 'new' });
  const { stdout, stderr } = await plan('--format', 'markdown');
  expect(stderr).toContain('warning: The old side read "value" from the working tree');
  expect(stdout).toMatch(/No effect was found.*may be incomplete.*Warning:.*The old side read "value"/s);
});

test('both sides run at one path, and each has its own commit', async () => {
  repository(shellApp('pwd'));
  expect(await planned()).toEqual([]);

  commit(shellApp('git rev-parse HEAD'));
  commit();
  expect(await planned('HEAD~')).toEqual([`-${git('rev-parse', 'HEAD~')} +${git('rev-parse', 'HEAD')}`]);
});

test('filters such as LFS and git-crypt apply to the old side', async () => {
  repository({ ...shellApp(), '.gitattributes': 'value filter=coded\n' });
  git('config', 'filter.coded.clean', 'tr a-z b-za');
  git('config', 'filter.coded.smudge', 'tr b-za a-z');
  commit({ value: 'old' });
  write({ value: 'new' });
  expect([git('show', 'HEAD:value'), await planned()]).toEqual(['pme', ['-old +new']]);
});

test('a change outside a sparse checkout is seen', async () => {
  repository({ ...shellApp('cat config/value 2> /dev/null || true'), 'config/value': 'old' });
  commit({ 'config/value': 'new' });
  git('sparse-checkout', 'set', '--cone', '--sparse-index', 'other');
  const before = stateOf();
  expect([existsSync('config'), await planned('HEAD~'), await planned('HEAD')]).toEqual([false, ['-old +new'], []]);
  expect(stateOf()).toEqual(before);
});

describe('a submodule', () => {
  function withSubmodule() {
    repository(shellApp('cat shared/value 2> /dev/null || true'));
    git('init', '../shared');
    process.chdir('../shared');
    commit({ value: 'old' });
    process.chdir('../repo');
    git('submodule', 'add', '../shared', 'shared');
    commit();
    process.chdir('shared');
    commit({ value: 'new' });
    process.chdir('..');
    commit();
  }

  test('has its old commit on the old side, and its edits on the new', async () => {
    withSubmodule();
    expect(await planned('HEAD~')).toEqual(['-old +new']);
    write({ 'shared/value': 'edited' });
    const before = stateOf();
    expect(await planned()).toEqual(['-new +edited']);
    expect(stateOf()).toEqual(before);
  });

  test('that was never fetched gives a warning if it changed', async () => {
    withSubmodule();
    git('submodule', 'deinit', '--force', 'shared');
    expect(await planned()).toEqual([]);
    expect(await planned('HEAD~')).toEqual([
      expect.stringMatching(/^warning: The submodule "shared" changed.*update --init/),
    ]);
  });
});

test('a linked worktree is planned by its own files', async () => {
  repository({ ...shellApp(), value: 'old' });
  git('worktree', 'add', '../linked');
  process.chdir('../linked');
  write({ value: 'new' });
  const before = stateOf('..');
  expect(await planned()).toEqual(['-old +new']);
  expect(stateOf('..')).toEqual(before);
});

test('inside a git hook it leaves the index alone, and it runs no hook itself', async () => {
  repository({ ...shellApp(), value: 'old' });
  git('config', 'core.fsmonitor', resolve('.git/hooks/post-checkout'));
  for (const hook of ['post-checkout', 'post-index-change', 'reference-transaction']) {
    write({ [`.git/hooks/${hook}`]: `#!/bin/sh\ntouch ${resolve('hook-ran')}\n` });
    chmodSync(`.git/hooks/${hook}`, 0o755);
  }
  write({ ...shellApp(), value: 'new' });
  Object.assign(process.env, { GIT_DIR: '.git', GIT_INDEX_FILE: resolve('.git/index'), GIT_WORK_TREE: '.' });
  const before = stateOf();
  expect(await planned()).toEqual(['-old +new']);
  expect(stateOf()).toEqual(before);
});

test.each(['dist', 'out/manifests', '../beside'])('an app may set its outdir to %s', async (outdir) => {
  repository({ 'cdk8s.yaml': 'app: node main.js', 'main.js': program(`read('value')`, `'${outdir}'`), value: 'old' });
  write({ value: 'new', 'dist/other.k8s.yaml': 'kind: outdated' });
  const before = stateOf('..');
  expect(await planned()).toEqual(['-old +new']);
  expect(stateOf('..')).toEqual(before);
});

test('each side runs the command of its own cdk8s.yaml, however that was saved', async () => {
  repository({ ...shellApp('echo $WORD'), 'cdk8s.yaml': 'app: WORD=old sh main.sh\n' });
  for (const [, save] of SAVED_FORMS) {
    write({ 'cdk8s.yaml': save('language: typescript\napp: WORD=new sh main.sh\n') });
    expect(await planned()).toEqual(['-old +new']);
  }
});

test('an app that is new is added as a whole', async () => {
  repository({ 'README.md': '' });
  write({ ...shellApp(), value: 'new' });
  expect(await planned()).toEqual([
    'added',
    expect.stringMatching(/^warning: There is no cdk8s.yaml at .* counts as added/),
  ]);
});

test('a side that does not synthesize is named, with its output and the fix', async () => {
  repository(shellApp());
  expect(await plan()).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringMatching(
      /cat: value.*\nerror: The app does not synthesize in the working tree: "sh main.sh" ended with exit code 1/,
    ),
  });
  write({ value: 'new' });
  expect(await planned()).toEqual([
    expect.stringMatching(/^error: The app does not synthesize at \w{7} .* plan REF\.$/),
  ]);
  write({ 'main.sh': '' });
  expect(await planned()).toEqual([expect.stringContaining('wrote no manifests. It must call app.synth()')]);
});

test("the app's stderr is shown and its stdout is not, as under cdk8s synth", async () => {
  repository({ ...shellApp('echo'), 'cdk8s.yaml': 'app: echo hunter2; echo "in $PWD" >&2; sh main.sh' });
  const { stdout, stderr } = await plan();
  expect(stderr.split('\n').slice(1)).toEqual([
    `  in ${process.cwd()}`,
    expect.stringMatching(/^note: The working tree has the same files as .* plan REF\.$/),
    '',
  ]);
  expect(stdout).toBe('No workload is affected.\n');
});

test('manifests in files that cannot be told for such give no all-clear', async () => {
  repository({ 'cdk8s.yaml': 'app: mkdir $CDK8S_OUTDIR && touch $CDK8S_OUTDIR/app.k8s' });
  expect(await planned()).toEqual([expect.stringMatching(/^warning: Neither side has a manifest/)]);
});

test('an absolute outdir in the working tree is refused, and not written', async () => {
  repository({ 'cdk8s.yaml': 'app: node main.js' });
  commit({ 'main.js': program(`''`, JSON.stringify(resolve('dist'))) });
  expect(await plan()).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/stopped a write to .*dist.* relative/),
  });
  expect(existsSync('dist')).toBe(false);
});

test('the Markdown has the notes and the warnings, and the JSON the warnings', async () => {
  repository({ ...shellApp('cat secret.env'), '.gitignore': 'secret.env' });
  write({ 'secret.env': '', 'yarn.lock': '' });
  expect((await plan('--format', 'markdown')).stdout).toMatch(/Warning:.*yarn.lock.*\n\n> Note:.*ignores.*secret.env/);
  expect(JSON.parse((await plan('--format', 'json')).stdout).warnings).toEqual([expect.stringContaining('yarn.lock')]);
});

test('what the app or an install script does to git stays in the copy, where the branch has the same name', async () => {
  repository(shellApp('git rev-parse --abbrev-ref HEAD'));
  const before = stateOf();
  const script =
    'git config core.hooksPath .husky && git tag made && touch "$(git rev-parse --git-common-dir)/hooks/pre-push"';
  expect(await planned('--install', script)).toEqual([]);
  expect(stateOf()).toEqual(before);
});

test('a step after the app finds the manifests in the output folder', async () => {
  const settings = (word: string) => ({
    'cdk8s.yaml': `output: out/\napp: sh main.sh && sed -i.bak s/WORD/${word}/ out/*.yaml`,
  });
  repository({ ...shellApp('echo WORD'), ...settings('old') });
  write(settings('new'));
  expect(await planned()).toEqual(['-old +new']);
});

test('a second app in the same program may write elsewhere, under any name', async () => {
  repository({ ...shellApp(), value: 'old', 'cdk8s.yaml': 'app: sh main.sh && mv dist/app.k8s.yaml production.yml' });
  write({ value: 'new' });
  expect(await planned()).toEqual(['-old +new']);
});

test('an output folder that is a symlink is not written through', async () => {
  repository({ ...shellApp(), value: 'old' });
  write({ '../shared/kept.yaml': '', value: 'new' });
  link('dist', '../shared');
  const before = stateOf('..');
  expect(await planned()).toEqual(['-old +new']);
  expect(stateOf('..')).toEqual(before);
});

test('a deleted file that the app looks for by an absolute path gives a warning', async () => {
  repository({ override: '' });
  commit(nodeApp(`fs.existsSync(${JSON.stringify(resolve('override'))})`));
  rmSync('override');
  expect(await planned()).toEqual([expect.stringMatching(/^warning: The old side read "override"/)]);
});

test('in keyless mode, an object that is left out and has no checksum gives no all-clear', async () => {
  const annotations = { 'cdk8s-podconfig/external-objects': 'ConfigMap/settings' };
  const app = 'app: mkdir dist && cp web dist/web.json';
  repository({ 'cdk8s.yaml': app, web: JSON.stringify(mounting({}, {}, {}, { annotations })) });
  process.env.CDK8S_PODCONFIG_KEYLESS = '1';
  expect(await planned()).toEqual([]);
  write({ 'app.conf': 'edited' });
  expect(await planned()).toEqual([expect.stringMatching(/^warning: If keyless mode left out "ConfigMap\/settings"/)]);
});
