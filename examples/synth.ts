// `npm start [name]`: runs the real `cdk8s synth` in one example's folder.

import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

const name = process.argv[2] ?? 'shop';
const examples = readdirSync(__dirname).filter((folder) => existsSync(join(__dirname, folder, 'cdk8s.yaml')));
if (!examples.includes(name)) {
  console.error(`There is no example "${name}". Choose from ${examples.join(', ')}.`);
  process.exit(2);
}

const folder = join(__dirname, name);
const { status } = spawnSync('npx cdk8s synth', { cwd: folder, stdio: 'inherit', shell: true });
if (status !== 0) process.exit(status ?? 1);

console.log('\nThe YAML is in:');
for (const file of readdirSync(join(folder, 'dist'))) console.log(`  examples/${name}/dist/${file}`);
console.log(`\nTo see what each container gets:\n  npx cdk8s-podconfig preview examples/${name}/dist`);
