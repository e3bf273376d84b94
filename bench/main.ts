// `npm run bench [rounds]`. docs/performance.md has the method and the current figures.

import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { FleetSize, writeFleet } from './fleet';
import { EDIT_CASES, GROWTH_CASES } from './growth';
import { median, pairedRuns, prepareApps, ROOT, runOnce, Sample, Side } from './measure';
import unpackTools, { HELM, HELM_4, KUBECTL } from '../test/harness/unpack-tools';

const ROUNDS = Number(process.argv[2] ?? 7);
const CLI = join(ROOT, 'lib/cli/main.js');
const work = mkdtempSync(join(tmpdir(), 'podconfig-bench-'));
const app = prepareApps(work);

function fleet(size: FleetSize): string {
  const folder = mkdtempSync(join(work, 'fleet-'));
  writeFleet(folder, size);
  return folder;
}

const library =
  (name: 'App' | 'ConfigApp') =>
  (folder: string, ...args: string[]): Side => ({ name, folder, argv: app('with-podconfig', name, ...args) });
const [configApp, plainApp] = [library('ConfigApp'), library('App')];
const byHand = (folder: string, ...args: string[]): Side => ({
  name: 'by-hand',
  folder,
  argv: app('by-hand', ...args),
});
const helms = (folder: string): Side[] => [
  { name: 'helm-3', folder, argv: [HELM, 'template', '.'] },
  { name: 'helm-4', folder, argv: [HELM_4, 'template', '.'] },
];
const check = (folder: string, path: string, exitCode?: number): Side => ({
  name: 'check',
  folder,
  exitCode,
  argv: [...app('').slice(0, -1), CLI, 'check', path],
});
const kustomize = (folder: string): Side => ({ name: 'kustomize', folder, argv: [KUBECTL, 'kustomize', '.'] });

/** Each side must give every container the same variables and files. */
function requireSameConfig(sides: readonly Side[], services: number): void {
  const digests = sides.map(({ name, folder, argv }) => {
    const output = join(folder, 'out', argv[0] === process.execPath ? name : `${name}.stdout`);
    const json = execFileSync(process.execPath, [CLI, 'preview', output, '--reveal', '--format', 'json'], {
      encoding: 'utf8',
      maxBuffer: Infinity,
    });
    const values = (items: object) => Object.entries(items).map(([key, { value, content }]) => [key, value ?? content]);
    const containers: { workload: string; env: object; files: object }[] = JSON.parse(json).containers;
    if (containers.length !== services) {
      throw new Error(`${name} wrote ${containers.length} containers, not ${services}.`);
    }
    const lines = containers.map(({ workload, env, files }) => JSON.stringify([workload, values(env), values(files)]));
    return createHash('sha256').update(lines.sort().join()).digest('hex');
  });
  if (new Set(digests).size > 1) throw new Error(`The sides wrote different config: ${digests.join(', ')}`);
}

function row(label: string, ours: number[], theirs: number[], unit: string): void {
  const ratios = ours.map((value, round) => value / theirs[round]);
  const [ratio, low, high] = [median(ratios), Math.min(...ratios), Math.max(...ratios)].map((value) =>
    value.toFixed(2),
  );
  const amount = (values: number[]): string => `${median(values).toFixed(unit === 's' ? 2 : 0)} ${unit}`;
  console.log(`| ${label} | ${amount(ours)} | ${amount(theirs)} | ${ratio}x (${low} to ${high}) |`);
}

const seconds = (samples: Sample[]): number[] => samples.map((sample) => sample.seconds);
const megabytes = (samples: Sample[]): number[] => samples.map((sample) => sample.megabytes);

/** Times both kinds of app and the other tools against the app by hand. */
function compare(label: string, size: FleetSize, others: (folder: string) => Side[], ...args: string[]): string {
  const folder = fleet(size);
  const sides = [...[byHand, configApp, plainApp].map((side) => side(folder, ...args)), ...others(folder)];
  const bare = { name: 'bare', folder, argv: app('bare', ...args) };
  const [floor, baseline, ...samples] = pairedRuns([bare, ...sides], ROUNDS);
  requireSameConfig(sides, size.services);
  samples.forEach((ours, index) => row(`${label}: ${sides[index + 1].name}`, seconds(ours), seconds(baseline), 's'));
  row(`${label}: bare Deployments`, seconds(floor), seconds(baseline), 's');
  for (const index of [0, 1]) {
    row(`${label}: memory of ${sides[index + 1].name}`, megabytes(samples[index]), megabytes(baseline), 'MB');
  }
  return folder;
}

function against(label: string, ours: Side, theirs: Side): void {
  const [first, second] = pairedRuns([ours, theirs], ROUNDS);
  row(label, seconds(first), seconds(second), 's');
}

function main(): void {
  unpackTools();
  console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0].model}, medians of ${ROUNDS} paired rounds\n`);
  console.log('| Case | Measured | Against | Ratio (range) |\n| --- | --- | --- | --- |');

  const hundred = compare('100 services', { services: 100 }, (folder) => [...helms(folder), kustomize(folder)]);
  const thousand = compare('1,000 services', { services: 1000 }, helms);
  compare('300 services, a chart each', { services: 300 }, () => [], 'chart-each');
  const dashboards = { services: 100, fileBytes: 16_384 };
  const checked = compare('1,000 dashboards', { ...dashboards, dashboards: '.json' }, () => []);

  const unchecked = fleet({ ...dashboards, dashboards: '.txt' });
  against('Dashboards with the syntax check against without', configApp(checked), configApp(unchecked));
  against('An env contract on each of 100 services against none', configApp(hundred, 'contracts'), configApp(hundred));
  against('The same at 1,000 services', configApp(thousand, 'contracts'), configApp(thousand));
  against('1,000 charts against 100', configApp(thousand, 'chart-each'), configApp(hundred, 'chart-each'));
  const [fewFiles, manyFiles] = [200, 2000].map((files) => configApp(fleet({ services: 10, files, fileBytes: 64 })));
  against('10 folders of 2,000 files against 200', manyFiles, fewFiles);
  const [fewLines, manyLines] = [500, 5000].map((envLines) => configApp(fleet({ services: 10, envLines })));
  against('10 env files of 5,000 lines against 500', manyLines, fewLines);
  against('`check` against synthesis, 1,000 services', check(thousand, 'out/App'), configApp(thousand));

  const printedBy = (name: string, ...args: string[]): number[] =>
    readFileSync(runOnce({ name, folder: work, argv: app(name, ...args) }).stdout, 'utf8')
      .split(' ')
      .map(Number);
  for (const [label, kind, size] of EDIT_CASES) {
    const rounds = Array.from({ length: ROUNDS }, () =>
      [size * 10, size].flatMap((n) => printedBy('edits', kind, `${n}`)),
    );
    row(
      label,
      rounds.map(([large]) => large),
      rounds.map(([, small]) => small),
      's',
    );
  }
  const loads = Array.from({ length: ROUNDS * 3 }, () => printedBy('load-time'));
  row(
    '`require` against that of cdk8s',
    loads.map(([, ours]) => ours),
    loads.map(([cdk8s]) => cdk8s),
    'ms',
  );
  console.log(`\nOne 1 MiB ConfigMap, 1,000 readers: hashes of each key: ${printedBy('shared-config')} \n`);

  for (const [label, text, exitCode] of GROWTH_CASES) {
    writeFileSync(join(work, 'growth.yaml'), text());
    const [samples] = pairedRuns([check(work, 'growth.yaml', exitCode)], 3);
    console.log(
      `| ${label} | ${median(seconds(samples)).toFixed(2)} s | ${median(megabytes(samples)).toFixed(0)} MB |`,
    );
  }
}

try {
  main();
} finally {
  rmSync(work, { recursive: true });
}
