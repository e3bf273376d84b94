import { join } from 'node:path';
import { CORPUS, filesIn } from './corpus';
import { cli, cliJson } from '../harness/cli';
import { workspace, write } from '../harness/workspace';

const stampedFindings = (path: string) => {
  workspace({ m: cli('stamp', path).stdout });
  return cliJson('check', 'm').findings;
};

test.each(filesIn('charts'))('%s has no error, and equals itself', (_, path) => {
  expect(stampedFindings(path).filter(({ severity }: any) => severity === 'error')).toEqual([]);
  expect(cliJson('diff', 'm', 'm')).toEqual({ workloads: [], objects: [] });
});

test('at most a fifth of the charts get a note, and every note is one that was read and found true', () => {
  const notes = filesIn('charts').flatMap(([name, path]) =>
    stampedFindings(path).flatMap(({ severity, rule, resource }: any) =>
      severity === 'note' ? `${name} ${rule} ${resource}` : [],
    ),
  );
  expect(new Set(notes.map((note) => note.split(' ')[0])).size).toBeLessThanOrEqual(filesIn('charts').length / 5);
  expect(notes).toEqual([
    'bitnami--grafana-loki.yaml reload-sidecar DaemonSet/rel-grafanaalloy',
    'nats-io--nats.yaml reload-sidecar StatefulSet/rel-nats',
    'prometheus-community--prometheus.yaml reload-sidecar Deployment/rel-prometheus-server',
  ]);
});

test("an edit to ingress-nginx's main config is unread, and the flag that names it is shown", () => {
  workspace({ before: cli('stamp', join(CORPUS, 'charts/kubernetes--ingress-nginx.yaml')).stdout });
  write({ after: cli('stamp', 'before').stdout.replace(/^data:$/m, 'data:\n  use-gzip: "true"') });

  expect(cliJson('diff', 'before', 'after').objects).toMatchObject([
    { effect: 'unread', causes: expect.arrayContaining([expect.stringContaining('the argument --configmap')]) },
  ]);
});
