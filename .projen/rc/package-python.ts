// Builds the Python package: what jsii-pacmak generates, and _additions.py.

import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const END_OF_CLASSES = /^publication\.publish\(\)$/m;
const ADDITIONS = 'from . import _additions\n\n_additions.add_to(ConfigKey, Contract, Source, MergeOptions)\n\n';

function run(program: string, ...args: string[]): void {
  execFileSync(program, args, { stdio: 'inherit' });
}

const work = mkdtempSync(join(tmpdir(), 'podconfig-python-'));
try {
  const packing = ['--no-npmignore', '--pack-command', 'npm pack --ignore-scripts'];
  run('jsii-pacmak', '--target', 'python', '--code-only', '--outdir', work, ...packing);
  const project = join(work, 'python');
  const folder = join(project, 'src/cdk8s_podconfig');
  const generated = readFileSync(join(folder, '__init__.py'), 'utf8');
  if (!END_OF_CLASSES.test(generated)) throw new Error('jsii-pacmak has a new layout. Update END_OF_CLASSES.');
  writeFileSync(join(folder, '__init__.py'), generated.replace(END_OF_CLASSES, `${ADDITIONS}$&`));
  copyFileSync(join(__dirname, '_additions.py'), join(folder, '_additions.py'));

  rmSync('dist/python', { recursive: true, force: true });
  const quietly = ['--quiet', '--disable-pip-version-check'];
  run('python3', '-m', 'pip', 'wheel', ...quietly, '--no-deps', '--wheel-dir', 'dist/python', project);
} finally {
  rmSync(work, { recursive: true });
}
