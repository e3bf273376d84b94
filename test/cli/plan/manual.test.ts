import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { asYaml, cli, stamped } from '../../harness/cli';
import { codeBlocks } from '../../harness/docs';
import { allOf, configMap, workload } from '../../harness/manifests';
import { CLEAN_ENV } from '../../harness/projects';
import { commit, git, link, repository, shellApp } from '../../harness/repositories';
import { ROOT, workspace } from '../../harness/workspace';

test("the manual's CI recipe writes the plan, and fails on a stale workload", () => {
  const { steps } = parse(codeBlocks('docs/pull-requests.md', 'yaml')[0]).jobs.plan;
  const { run, env } = steps.find((step: any) => step.run?.includes('cdk8s-podconfig'));
  repository({ ...shellApp('echo $CDK8S_PODCONFIG_KEYLESS $(cat value)'), value: 'old' });
  git('switch', '--create', 'feature');
  commit({ value: 'new' });

  // What actions/checkout and "npm ci" leave behind.
  git('init', '../job');
  process.chdir('../job');
  git('fetch', '../repo', '+refs/heads/*:refs/remotes/origin/*');
  git('switch', '--detach', 'origin/feature');
  link('node_modules/.bin/cdk8s-podconfig', join(ROOT, 'lib/cli/main.js'));
  const { status } = spawnSync('sh', ['-c', run], { env: { ...CLEAN_ENV, npm_config_offline: 'true', ...env } });

  expect(readFileSync('plan.md', 'utf8')).toMatch(/\*\*stale\*\* `Deployment\/web`[^]*-1 old\n\+1 new/);
  expect(status).toBe(1);
});

test("the manual's sample is a real plan", () => {
  const side = (LOG_LEVEL: string) =>
    asYaml(
      ...stamped([configMap({ LOG_LEVEL }), workload({ envFrom: [allOf()] })]),
      workload({ envFrom: [allOf()] }, {}, { name: 'legacy' }),
    );
  workspace({ before: side('info'), after: side('debug') });
  expect([cli('diff', 'before', 'after').stdout]).toEqual(codeBlocks('docs/pull-requests.md', 'text'));
});
