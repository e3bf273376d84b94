// Real git repositories, with apps that are cheap to run: they write their manifests without cdk8s.

import { execFileSync } from 'node:child_process';
import { lstatSync, mkdirSync, readdirSync, readFileSync, readlinkSync, symlinkSync } from 'node:fs';
import { devNull } from 'node:os';
import { dirname, join } from 'node:path';
import { workspace, write } from './workspace';
import { run } from '../../src/cli/program';

export function git(...args: string[]) {
  const settings = ['user.name=test', 'user.email=test@example.com', 'protocol.file.allow=always'];
  return execFileSync('git', [...settings.flatMap((setting) => ['-c', setting]), ...args], {
    env: process.env,
    encoding: 'utf8',
    stdio: 'pipe',
  }).trim();
}

export function commit(files: Record<string, string> = {}) {
  write(files);
  git('add', '--all');
  git('commit', '--allow-empty', '--message', 'Edit');
}

/** Makes `repo`, with these files committed on `main`, the working directory. Returns the folder around it. */
export function repository(files: Record<string, string>, branch = 'main') {
  const around = workspace({ 'tmp/.keep': '' });
  for (const name of Object.keys(process.env)) if (/^(GIT_|CI_DEFAULT_BRANCH)/.test(name)) delete process.env[name];
  Object.assign(process.env, { GIT_CONFIG_GLOBAL: devNull, GIT_CONFIG_NOSYSTEM: '1' });
  git('init', '--initial-branch', branch, 'repo');
  process.chdir('repo');
  commit(files);
  return around;
}

export function link(path: string, target: string) {
  mkdirSync(dirname(path), { recursive: true });
  symlinkSync(target, path);
}

const MANIFESTS = JSON.stringify({
  apiVersion: 'v1',
  kind: 'List',
  items: [
    { apiVersion: 'v1', kind: 'ConfigMap', metadata: { name: 'settings' }, data: { VALUE: '%s' } },
    {
      apiVersion: 'apps/v1',
      kind: 'Deployment',
      metadata: { name: 'web' },
      spec: {
        template: { spec: { containers: [{ name: 'main', envFrom: [{ configMapRef: { name: 'settings' } }] }] } },
      },
    },
  ],
});

/** A program whose Deployment reads the key `VALUE`, which holds the value of a JavaScript expression. */
export const program = (value: string, outdir = 'process.env.CDK8S_OUTDIR') => `
  const fs = require('fs'), read = (path) => fs.readFileSync(path, 'utf8').trim();
  const manifests = '${MANIFESTS}'.replace('%s', ${value});
  fs.mkdirSync(${outdir}, { recursive: true });
  fs.writeFileSync(${outdir} + '/app.k8s.yaml', manifests);
`;

export const pythonProgram = (imports: string, value: string) => `import os, ${imports}
os.makedirs(os.environ['CDK8S_OUTDIR'])
open(os.environ['CDK8S_OUTDIR'] + '/app.k8s.yaml', 'w').write('${MANIFESTS}' % ${value})
`;

export const nodeApp = (value: string, folder = '.') => ({
  [`${folder}/cdk8s.yaml`]: 'app: node main.js\n',
  [`${folder}/main.js`]: program(value),
});

/** An app whose value is what a shell command prints. It starts much faster than Node. */
export const shellApp = (command = 'cat value') => ({
  'cdk8s.yaml': 'app: sh main.sh\n',
  'main.sh': `set -e\nvalue=$(${command})\nmkdir "$CDK8S_OUTDIR"\nprintf '${MANIFESTS}' "$value" > "$CDK8S_OUTDIR/app.k8s.yaml"\n`,
});

/** Runs `plan` in this process. */
export async function plan(...argv: string[]) {
  let stdout = '';
  let stderr = '';
  const streams = { write: (text: string) => (stdout += text), writeError: (text: string) => (stderr += text) };
  const code = await run(['plan', ...argv], { ...streams, colour: false });
  return { code, stdout, stderr };
}

/** What `plan` finds for `VALUE`, as `-old +new`, and its warnings or its error. */
export async function planned(...argv: string[]) {
  const { stdout, stderr } = await plan('--format', 'json', ...argv);
  const keys = stdout ? JSON.parse(stdout).objects.flatMap((object: any) => object.keys) : [];
  return [
    ...keys.map((key: any) => key.diff?.replace('\n', ' ') ?? key.type),
    ...(stderr.match(/^(warning|error): .*/gm) ?? []),
  ];
}

/** Every file below a folder, `.git` included, with its time and content. */
export function stateOf(folder = '.'): Record<string, string> {
  return Object.assign(
    {},
    ...readdirSync(folder).map((name) => {
      const path = join(folder, name);
      const stats = lstatSync(path);
      if (stats.isDirectory()) return { [path]: 'a folder', ...stateOf(path) };
      // Git touches an object that it would have written if it were not there.
      const time = path.includes('.git/objects') ? '' : stats.mtimeMs;
      return { [path]: stats.isSymbolicLink() ? readlinkSync(path) : `${time} ${readFileSync(path, 'base64')}` };
    }),
  );
}
