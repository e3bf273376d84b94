// `npm run bench [rounds]`. docs/performance.md has the method and the current figures.

import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { FleetSize, writeFleet } from './fleet';
import { median, pairedRuns, prepareApps, ROOT, runOnce, Sample, Side } from './measure';
import unpackTools, { HELM, KUBECTL } from '../test/harness/unpack-tools';

const ROUNDS = Number(process.argv[2] ?? 7);
const CLI = join(ROOT, 'lib/cli/main.js');
const work = mkdtempSync(join(tmpdir(), 'podconfig-bench-'));
const app = prepareApps(work);

function fleet(size: FleetSize): string {
  const folder = mkdtempSync(join(work, 'fleet-'));
  writeFleet(folder, size);
  return folder;
}

const podconfig = (folder: string, ...args: string[]): Side => ({
  name: 'podconfig',
  folder,
  argv: app('with-podconfig', ...args),
});
const byHand = (folder: string, ...args: string[]): Side => ({
  name: 'by-hand',
  folder,
  argv: app('by-hand', ...args),
});
const helm = (folder: string): Side => ({ name: 'helm', folder, argv: [HELM, 'template', '.'] });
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

function row(label: string, ours: number[], theirs: number[], unit: string, target?: number): void {
  const ratios = ours.map((value, round) => value / theirs[round]);
  const [ratio, low, high] = [median(ratios), Math.min(...ratios), Math.max(...ratios)].map((value) =>
    value.toFixed(2),
  );
  const amount = (values: number[]): string => `${median(values).toFixed(unit === 's' ? 2 : 0)} ${unit}`;
  const verdict = target === undefined ? '' : `${target}x ${median(ratios) <= target ? 'met' : 'MISSED'}`;
  console.log(`| ${label} | ${amount(ours)} | ${amount(theirs)} | ${ratio}x (${low} to ${high}) | ${verdict} |`);
}

const seconds = (samples: Sample[]): number[] => samples.map((sample) => sample.seconds);
const megabytes = (samples: Sample[]): number[] => samples.map((sample) => sample.megabytes);

function compare(label: string, services: number, sides: Side[], target: number): Sample[][] {
  const samples = pairedRuns(sides, ROUNDS);
  requireSameConfig(sides, services);
  const [ours, baseline, ...others] = samples;
  row(label, seconds(ours), seconds(baseline), 's', target);
  others.forEach((other, index) => row(`${label}: ${sides[index + 2].name}`, seconds(other), seconds(baseline), 's'));
  return samples;
}

function scale(label: string, small: Side, large: Side): void {
  const [ten, one] = pairedRuns([large, small], ROUNDS);
  row(label, seconds(ten), seconds(one), 's', 11);
}

function main(): void {
  unpackTools();
  console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0].model}, medians of ${ROUNDS} paired rounds\n`);
  console.log('| Case | Measured | Against | Ratio (range) | Target |\n| --- | --- | --- | --- | --- |');

  const [hundred, thousand, charts] = [100, 1000, 300].map((services) => fleet({ services }));
  compare('100 services', 100, [podconfig(hundred), byHand(hundred), helm(hundred), kustomize(hundred)], 1.15);
  const [ours, baseline] = compare('1,000 services', 1000, [podconfig(thousand), byHand(thousand), helm(thousand)], 1);
  row('1,000 services: peak memory', megabytes(ours), megabytes(baseline), 'MB', 1.25);
  compare('300 services, a chart each', 300, [podconfig(charts, 'chart-each'), byHand(charts, 'chart-each')], 1.2);

  scale('1,000 services against 100', podconfig(hundred), podconfig(thousand));
  const [fewFiles, manyFiles] = [200, 2000].map((files) => podconfig(fleet({ services: 10, files, fileBytes: 64 })));
  scale('10 folders of 2,000 files against 200', fewFiles, manyFiles);
  const [fewLines, manyLines] = [500, 5000].map((envLines) => podconfig(fleet({ services: 10, envLines })));
  scale('10 env files of 5,000 lines against 500', fewLines, manyLines);

  const check = { name: 'check', folder: thousand, argv: [process.execPath, CLI, 'check', 'out/podconfig'] };
  const [checking, synthesizing] = pairedRuns([check, podconfig(thousand)], ROUNDS);
  row('`check` against synthesis, 1,000 services', seconds(checking), seconds(synthesizing), 's', 1);

  const printedBy = (name: string): number[] =>
    readFileSync(runOnce({ name, folder: work, argv: app(name) }).stdout, 'utf8')
      .split(' ')
      .map(Number);
  const loads = Array.from({ length: ROUNDS * 3 }, () => printedBy('load-time'));
  row(
    '`require` against that of cdk8s',
    loads.map(([, library]) => library),
    loads.map(([cdk8s]) => cdk8s),
    'ms',
    0.25,
  );
  console.log(`\nOne 1 MiB ConfigMap, 1,000 readers: hashes of each key: ${printedBy('shared-config')} (target: 1)`);
}

try {
  main();
} finally {
  rmSync(work, { recursive: true });
}
