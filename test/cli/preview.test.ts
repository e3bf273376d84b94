import { cli, cliJson, withManifests } from '../harness/cli';
import { workload } from '../harness/manifests';

test('a namespace keeps its own workloads, and those that name none', () => {
  const [dev, production] = ['dev', 'production'].map((namespace) => workload({}, {}, { namespace }));
  withManifests(dev, production, workload({}, {}, { name: 'anywhere' }));
  expect(cliJson('preview', 'm.yaml', '-n', 'dev').containers).toMatchObject([
    { workload: 'Deployment/web', namespace: 'dev' },
    { workload: 'Deployment/anywhere' },
  ]);

  withManifests(dev, production);
  expect(cli('preview', 'm.yaml', '--namespace', 'prodution')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('no workload in namespace "prodution". Did you mean "production"?'),
  });
});

test('a workload also answers to its name without the chart and the hash', () => {
  withManifests(
    ...['dev', 'qa'].map((namespace) => workload({}, {}, { namespace, name: `${namespace}-web-c8a1b2c3` })),
  );
  expect(cliJson('preview', 'm.yaml', '-n', 'qa', '--workload', 'deploy/web').containers).toMatchObject([
    { workload: 'Deployment/qa-web-c8a1b2c3' },
  ]);
});
