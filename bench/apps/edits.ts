// `edits CASE SIZE` does one merge or fills in one template, and prints the seconds that this took.

import { writeFileSync } from 'node:fs';
import { App, Chart } from 'cdk8s';
import { Config, Source } from 'cdk8s-podconfig';

const [kind, size] = process.argv.slice(2);
const names = Array.from({ length: Number(size) }, (_, index) => `field_${index}`);
const fields = (valueAt: (index: number) => unknown): Record<string, unknown> =>
  Object.fromEntries(names.map((name, index) => [name, valueAt(index)]));
const chart = new Chart(new App(), 'app');
const start = performance.now();

if (kind === 'template') {
  writeFileSync('app.yaml', names.map((name) => `${name}: \${${name}}\n`).join(''));
  const variables = fields((index) => (index === names.length - 1 ? 'cut #off' : 'value'));
  try {
    new Config(chart, 'Config', { sources: [Source.template('app.yaml', { variables })] });
    process.exitCode = 1;
  } catch (error) {
    if (!String(error).includes(`variable ${names.at(-1)} would break`)) throw error;
  }
} else {
  // A third of the fields is changed, a third removed, and a third gets a field of its own.
  const base = fields((index) => (index % 3 === 2 ? { a: 1 } : 'old'));
  const patch = fields((index) => ['new', null, { b: 2 }][index % 3]);
  const source = Source[kind as 'json' | 'yaml' | 'toml']('app', base);
  new Config(chart, 'Config', { sources: [source], overrides: [Source.merge('app', patch)] });
  chart.toJson();
}

console.log((performance.now() - start) / 1000);
