import { RolloutPlan, Snapshot, Source } from 'cdk8s-podconfig';
import 'cdk8s-podconfig/jest';
import { createApp } from './main';

test('manifests', () => {
  expect(Snapshot.of(createApp())).toMatchSnapshot();
});

test('a new file reloads, and a new flag restarts', () => {
  const edited = [Source.yaml('prometheus.yml', { global: { scrape_interval: '10s' } })];

  expect(createApp()).toHaveNoConfigFindings();
  expect(RolloutPlan.between(createApp(), createApp('15d', edited)).workloads).toMatchObject([{ effect: 'reloads' }]);
  expect(RolloutPlan.between(createApp(), createApp('30d'))).toRestartOnly(['Deployment/monitoring-prometheus']);
});
