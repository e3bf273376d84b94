import { RolloutPlan, Snapshot, Source } from 'cdk8s-podconfig';
import 'cdk8s-podconfig/jest';
import { createApp } from './main';
import { testWithTools } from '../../test/harness/tools';
import { HELM } from '../../test/harness/unpack-tools';

beforeEach(() => (process.env.HELM = HELM));

testWithTools('manifests', () => {
  expect(Snapshot.of(createApp())).toMatchSnapshot();
});

testWithTools("the chart's pod gets the tree, and an edit rolls it", () => {
  const edited = createApp([Source.literals({ 'default.conf': 'server {}\n' })]);

  expect(createApp()).toHaveFile('/etc/nginx/conf.d/locations/health.conf', /return 200/);
  expect(RolloutPlan.between(createApp(), edited)).toRestartOnly(['Deployment/proxy']);
});
