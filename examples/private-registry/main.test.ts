import { RolloutPlan, Snapshot } from 'cdk8s-podconfig';
import 'cdk8s-podconfig/jest';
import { createApp } from './main';

test('manifests', () => {
  expect(Snapshot.of(createApp())).toMatchSnapshot();
});

test('the keys are checked with no decryption key, and a new registry token restarts nothing', () => {
  expect(createApp()).toHaveNoConfigFindings();
  expect(createApp()).toHaveEnv('API_TOKEN');
  expect(RolloutPlan.between(createApp(), createApp({ REGISTRY_TOKEN: 'rotated' }))).toRestartOnly([]);
});
