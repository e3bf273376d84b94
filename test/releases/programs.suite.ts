// Programs that were written against each release give the same manifests with that release and with today's source.

import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import * as cdk8s from 'cdk8s';
import * as library from 'cdk8s-podconfig';
import * as constructs from 'constructs';
import { buildSync } from 'esbuild';
import { filesIn } from '../harness/drop-in';
import { seededRandom } from '../harness/random';
import { randomApp } from '../harness/random-app';
import { HELM } from '../harness/unpack-tools';
import { ROOT, workspace } from '../harness/workspace';

const RELEASES = ['529264d', '7a79386'];

const folder = mkdtempSync(join(tmpdir(), 'podconfig-releases-'));
symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
for (const release of RELEASES) {
  const input = execFileSync('git', ['archive', `--prefix=${release}/`, release, 'src', 'examples'], {
    cwd: ROOT,
    maxBuffer: Infinity,
  });
  execFileSync('tar', ['-x', '-C', folder], { input });
}
afterAll(() => rmSync(folder, { recursive: true }));

/** One file that holds the program and the library from `source`. */
function bundled(program: string, source: string) {
  const outfile = `${program}.js`;
  buildSync({
    entryPoints: [program],
    outfile,
    bundle: true,
    platform: 'node',
    packages: 'external',
    alias: { 'cdk8s-podconfig': join(source, 'src/index.ts') },
    tsconfigRaw: { compilerOptions: { target: 'ES2022' } },
  });
  return outfile;
}

describe.each(RELEASES)('%s', (release) => {
  const examples = join(folder, release, 'examples');

  test.each(readdirSync(examples).filter((name) => existsSync(join(examples, name, 'main.ts'))))(
    'its example %s writes the same bytes',
    (name) => {
      const cwd = join(examples, name);
      const [then, now] = [join(folder, release), ROOT].map((source) => {
        const env = {
          PATH: `${dirname(HELM)}:${process.env.PATH}`,
          KUBECONFIG: '/dev/null',
          CDK8S_OUTDIR: workspace(),
        };
        execFileSync(process.execPath, [bundled(join(cwd, 'main.ts'), source)], { cwd, env, stdio: 'pipe' });
        return filesIn(env.CDK8S_OUTDIR);
      });

      expect(Object.keys(then)).not.toEqual([]);
      expect(now).toEqual(then);
    },
  );
});

test.each(['App', 'ConfigApp'] as const)('random trees under %s give the bytes of 0.1.0', (kind) => {
  const source = join(folder, '7a79386');
  const old = jest.requireActual<typeof library>(bundled(join(source, 'src/index.ts'), source));
  let written = 0;
  for (let seed = 0; seed < 80; seed++) {
    const [then, now] = [old, library].map((version) => {
      const app = randomApp({ ...cdk8s, ...constructs, ...version }, kind, seededRandom(`release ${seed}`), {
        outdir: workspace(),
        yamlOutputType: seed % 4,
      });
      try {
        if (seed % 5 === 0) return app.synthYaml();
        app.synth();
        return JSON.stringify(filesIn('.'), null, 1);
      } catch (error) {
        expect(String(error)).toMatch(/Dependency cycle|Maximum call stack/);
        return 'a cycle';
      }
    });
    expect({ seed, output: now }).toEqual({ seed, output: then });
    if (now.includes('checksum/')) written++;
  }
  expect(written).toBeGreaterThan(15);
});
