import { Snapshot } from 'cdk8s-podconfig';
import 'cdk8s-podconfig/jest';
import { createApp } from './main';

test('manifests', () => {
  expect(Snapshot.of(createApp())).toMatchSnapshot();
});

test('Redis gets its config file', () => {
  expect(createApp()).toHaveNoConfigFindings();
  expect(createApp()).toHaveFile('/etc/redis/redis.conf', /^maxmemory 2mb$/m);
});
