import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fromYaml } from './cli';
import { seededRandom } from './random';
import { Packages, randomApp } from './random-app';

/** Each file below a folder with its text, and each folder with `null`. */
export function filesIn(folder: string) {
  const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort();
  const read = (path: string) => (statSync(path).isFile() ? readFileSync(path, 'utf8') : null);
  return Object.fromEntries(paths.map((path) => [path, read(join(folder, path))]));
}

/** Requires the same of `App` and `ConfigApp` for random trees, in the working directory. */
export function expectDropIn(packages: Packages, trees: number) {
  const outputTypes = Object.values(packages.YamlOutputType).filter((type) => typeof type === 'number');
  let written = 0;
  for (let seed = 0; seed < trees; seed++) {
    for (const yamlOutputType of [...outputTypes, undefined]) {
      const [theirs, ours] = (['App', 'ConfigApp'] as const).map((kind) => {
        const outdir = `out/${seed}-${yamlOutputType}-${kind}`;
        const app = randomApp(packages, kind, seededRandom(`tree ${seed}`), { outdir, yamlOutputType });
        try {
          if (yamlOutputType === undefined) return JSON.stringify(fromYaml(app.synthYaml()), null, 1);
          app.synth();
        } catch (error) {
          // Random dependencies may form a cycle, which cdk8s does not always find before its stack overflows.
          expect(String(error)).toMatch(/Dependency cycle|Maximum call stack/);
          return 'a cycle';
        }
        const files = Object.entries(filesIn(outdir)).map(([path, text]) => [path, text && fromYaml(text)]);
        return JSON.stringify(files, null, 1);
      });
      expect({ seed, yamlOutputType, output: ours }).toEqual({ seed, yamlOutputType, output: theirs });
      if (ours.includes('checksum/')) written++;
    }
  }
  // Each tree is written in five ways, and many must get as far as a checksum.
  expect(written).toBeGreaterThan(trees);
}
