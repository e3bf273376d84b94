import { Snapshot } from 'cdk8s-podconfig';
import 'cdk8s-podconfig/jest';
import { createApp } from './main';

test('manifests', () => {
  expect(Snapshot.of(createApp(), { maskChecksums: true })).toMatchSnapshot();
});

test('nginx can read its key, and others cannot', () => {
  expect(createApp()).toHaveNoConfigFindings();
  expect(createApp()).toHaveFile('/etc/nginx/tls/tls.key', { content: /PRIVATE KEY/, mode: 0o440 });
});
