import { existsSync, rmSync } from 'node:fs';
import { commit, git, plan, planned, repository, shellApp } from '../../harness/repositories';
import { workspace, write } from '../../harness/workspace';

/** The default branch has moved on since `feature` left it. */
function diverged(branch = 'main') {
  const around = repository({ ...shellApp(), value: 'fork' }, branch);
  git('switch', '--create', 'feature');
  commit({ value: 'feature' });
  git('switch', branch);
  commit({ value: 'later' });
  return around;
}

function cloned(branch: string, ...flags: string[]) {
  const around = diverged(branch);
  git('clone', '--branch', 'feature', ...flags, `file://${around}/repo`, '../clone');
  process.chdir('../clone');
}

test.each(['main', 'master', 'trunk'])('with no ref, the base is the merge base with %s', async (branch) => {
  diverged(branch);
  git('switch', 'feature');
  expect(await planned()).toEqual(['-fork +feature']);
  expect((await plan()).stderr).toMatch(
    new RegExp(`^Comparing the working tree with \\w{7} \\(the merge base with ${branch}\\).\n$`),
  );
});

test('the remote says which branch is the default', async () => {
  cloned('production');
  git('branch', 'main');
  expect(await planned()).toEqual(['-fork +feature']);
});

test('a checkout in CI has a detached HEAD, and only remote branches', async () => {
  cloned('main');
  git('switch', '--detach');
  git('branch', '--delete', '--force', 'feature');
  git('remote', 'set-head', 'origin', '--delete');
  expect(await planned()).toEqual(['-fork +feature']);
  expect(await planned('main')).toEqual(['-later +feature']);
});

test('the only branch is the default, and among several of other names none is', async () => {
  repository({ ...shellApp(), value: 'old' }, 'production');
  write({ value: 'new' });
  expect(await planned()).toEqual(['-old +new']);

  git('switch', '--create', 'feature');
  expect(await planned()).toEqual([expect.stringMatching(/^error: The default branch is not known here. .* plan REF/)]);
});

test('a ref is taken as it is', async () => {
  diverged();
  git('tag', '--annotate', '--message', 'v1', 'v1', 'HEAD~');
  write({ value: 'edited' });
  expect(await planned('v1')).toEqual(['-fork +edited']);
  expect(await planned('feature')).toEqual(['-feature +edited']);
  expect(await planned('HEAD')).toEqual(['-later +edited']);
});

test.each([[[]], [['--no-single-branch']]])('a shallow clone (%j) is told to fetch more', async (flags) => {
  cloned('main', '--depth', '1', ...flags);
  const advice = [expect.stringMatching(/^error: (?=.*shallow)(?=.*git fetch --unshallow)(?=.*fetch-depth: 0)/)];
  expect(await planned()).toEqual(advice);
  expect(await planned('HEAD~')).toEqual(advice);
  expect(await planned('HEAD')).toEqual([]);
});

test('a ref is never an option or shell code', async () => {
  diverged();
  for (const ref of ['--all', '--git-dir', '$(touch made)', 'main; touch made', '^main', 'main:value', '']) {
    expect([ref, await plan('--', ref)]).toEqual([
      ref,
      { code: 2, stdout: '', stderr: expect.stringContaining('is no commit that this repository knows') },
    ]);
  }
  expect(existsSync('made')).toBe(false);
  expect(await planned('main...HEAD')).toEqual([expect.stringContaining('is a range')]);
  expect(await planned('mian')).toEqual([expect.stringContaining('Did you mean "main"?')]);
});

test('no repository, no commit, no shared history and no app each get their fix', async () => {
  repository({ 'apps/shop/cdk8s.yaml': 'language: typescript\n' });
  expect(await planned()).toEqual([expect.stringContaining('Run plan in the folder of an app: "apps/shop".')]);
  process.chdir('apps/shop');
  expect(await planned()).toEqual([expect.stringContaining('apps/shop/cdk8s.yaml does not say how to run the app')]);

  git('checkout', '--orphan', 'fresh');
  expect(await planned()).toEqual([expect.stringContaining('has no commit yet')]);
  commit({ other: '' });
  expect(await planned()).toEqual([expect.stringContaining('HEAD and main share no history')]);

  rmSync('../../.git', { recursive: true });
  workspace(shellApp());
  expect(await planned()).toEqual([expect.stringMatching(/plan needs a git repository.* use diff/)]);
});
