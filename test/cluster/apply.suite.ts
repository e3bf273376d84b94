// What the library writes goes through kubectl, and its pods get what the preview shows.

import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { App } from 'cdk8s';
import { Config, Preview, Source } from 'cdk8s-podconfig';
import { until, useCluster } from './cluster';
import { disagreements } from './compare';
import { config, deployment, newChart, secret } from '../harness/apps';
import { FOR_ENV, FOR_FILES_ONLY, numbered } from '../harness/awkward';
import { asYaml } from '../harness/cli';
import { plainSecret } from '../harness/manifests';
import { kubectlReads } from '../harness/tools';
import { HELM } from '../harness/unpack-tools';
import { ROOT, workspace } from '../harness/workspace';

const EXAMPLES = readdirSync(join(ROOT, 'examples')).filter((name) =>
  existsSync(join(ROOT, 'examples', name, 'main.ts')),
);

function appWith(wire: (chart: ReturnType<typeof newChart>) => Parameters<typeof deployment>[2]): App {
  const chart = newChart();
  deployment(chart, 'web', wire(chart));
  return chart.node.root as App;
}

const APPS: [string, () => App][] = [
  ...EXAMPLES.map((name): [string, () => App] => [
    name,
    () => jest.requireActual(join(ROOT, 'examples', name, 'main')).createApp(),
  ]),
  [
    'awkward',
    () =>
      appWith((chart) => {
        const all = numbered([...FOR_ENV, ...FOR_FILES_ONLY]);
        const [text, secrets] = [config(chart, 'text', numbered(FOR_ENV)), secret(chart, 'db', all, { revision: '1' })];
        const mounts = { '/files': config(chart, 'files', all), '/secrets': secrets };
        return { envFrom: [text, secrets.withPrefix('S_')], args: FOR_ENV, mounts };
      }),
  ],
  [
    'split',
    () => {
      const line = (index: number) => `{"panel": "<${index}>", "title": "é & \\"x\\""}\n`;
      workspace(
        Object.fromEntries(
          Array.from({ length: 60 }, (_, index) => [`${index % 3}/${index}.txt`, line(index).repeat(2000)]),
        ),
      );
      return appWith((chart) => ({
        mounts: { '/big': new Config(chart, 'Big', { sources: [Source.directory('.')], split: true }) },
      }));
    },
  ],
];

describe.each([['client-side'], ['server-side', '--server-side']])('%s apply', (_, ...flags) => {
  const cluster = useCluster();

  test.each(APPS)('%s', async (name, createApp) => {
    const password = 'a stand-in that is long enough';
    Object.assign(process.env, { HELM, DEV_DB_PASSWORD: password, PRODUCTION_DB_PASSWORD: password });
    const app = createApp();
    // The keyless example writes no Secret, and the plain Deployments of the harness have no selector.
    const standIn =
      name === 'private-registry' ? asYaml(plainSecret({ API_TOKEN: 'stand-in' }, {}, 'billing-secrets')) : '';
    const selector =
      '  selector: { matchLabels: { app: web } }\n  template:\n    metadata:\n      labels: { app: web }\n';
    const written = app.synthYaml();
    const yaml = `${standIn}---\n${EXAMPLES.includes(name) ? written : written.replace('  template:\n    metadata:\n', selector)}`;
    const namespaces = new Set(kubectlReads(yaml).map(({ metadata }) => metadata.namespace ?? name));
    for (const namespace of namespaces) await cluster.addNamespace(namespace);

    expect(await cluster.apply(yaml, ...flags, ...(namespaces.has(name) ? ['--namespace', name] : []))).toBe('');
    // The preview is of the constructs, so a byte that YAML lost would show.
    const { containers } = Preview.of(app, { reveal: true });
    expect(containers).not.toEqual([]);
    await until(async () => {
      const problems = [];
      for (const preview of containers.filter(({ workload }) => !workload.startsWith('CronJob'))) {
        const handed = (await cluster.handed(preview.namespace ?? name)).filter(
          (container) =>
            container.pod.startsWith(`${preview.workload.split('/')[1]}-`) && container.name === preview.name,
        );
        problems.push(
          ...(handed.length > 0
            ? handed.flatMap((container) => disagreements(preview, container))
            : [`${preview.workload} has not started `]),
        );
      }
      return problems;
    });
  });
});
