import { Preview, Snapshot } from 'cdk8s-podconfig';
import 'cdk8s-podconfig/jest';
import { createApp } from './main';

test('manifests', () => {
  expect(Snapshot.of(createApp())).toMatchSnapshot();
});

test('the script is the executable entry point, and the init container has the defaults', () => {
  const preview = Preview.of(createApp());

  expect(preview).toHaveNoConfigFindings();
  expect(preview.container().argv).toEqual(['/opt/entrypoint/start.sh', '/var/app/app.ini']);
  expect(preview).toHaveFile('/opt/entrypoint/start.sh', { mode: 0o755 });
  expect(preview.container('Deployment/counter-app', 'copy-config')).toHaveFile('/defaults/app.ini');
});
