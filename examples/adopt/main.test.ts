import { Snapshot } from 'cdk8s-podconfig';
import 'cdk8s-podconfig/jest';
import { createApp } from './main';

test('manifests', () => {
  expect(Snapshot.of(createApp())).toMatchSnapshot();
});

test('the included Deployment is checked and previewed like any other', () => {
  expect(createApp()).toHaveNoConfigFindings();
  expect(createApp()).toHaveEnv('GREETING', 'Hello');
});
