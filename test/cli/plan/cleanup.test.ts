import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { git, repository, shellApp, stateOf } from '../../harness/repositories';
import { ROOT, write } from '../../harness/workspace';

/** Starts the real command on a repository in mid-work. The app writes all it can, and its old version runs `command`. */
function start(command: string) {
  const littering = (rest: string) =>
    shellApp(`echo x > staged; cp secret.env "$TMPDIR"; echo x >> secret.env; ${rest}`);
  const around = repository({ ...littering(command), '.gitignore': 'dist\nsecret.env\n' });
  write({ stashed: '' });
  git('stash', '--include-untracked');
  write({ ...littering('echo new'), staged: '', 'secret.env': 'hunter2', 'dist/app.k8s.yaml': 'earlier' });
  git('add', 'staged');
  const before = stateOf();
  const temporary = join(around, 'tmp');
  const child = spawn(process.execPath, [join(ROOT, 'lib/cli/main.js'), 'plan'], {
    env: { ...process.env, TMPDIR: temporary, AROUND: around },
    stdio: 'ignore',
  });
  const ended = once(child, 'exit').then(([code]) => {
    expect(stateOf()).toEqual(before);
    expect(readdirSync(temporary)).toEqual(['.keep']);
    return code;
  });
  return { child, ended, temporary };
}

test.each([
  ['success', 'echo old', 0],
  ['failure', 'exit 1', 2],
])('after %s the repository is as it was, and no copy is left', async (_, command, code) => {
  expect(await start(command).ended).toBe(code);
});

test.each([
  ['SIGINT', 130],
  ['SIGTERM', 143],
] as const)('after %s too, and the app has ended', async (signal, code) => {
  const { child, ended, temporary } = start('while :; do echo >> "$AROUND/alive"; sleep 0.05; done');
  while (!existsSync('../alive') && child.exitCode === null) await setTimeout(20);
  const [scratch] = readdirSync(temporary).filter((name) => name !== '.keep');
  expect(statSync(join(temporary, scratch)).mode & 0o777).toBe(0o700);

  child.kill(signal);
  expect(await ended).toBe(code);
  const signsOfLife = readFileSync('../alive', 'utf8');
  await setTimeout(200);
  expect(readFileSync('../alive', 'utf8')).toBe(signsOfLife);
});
