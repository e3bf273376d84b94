import { Preview, Snapshot, Source } from 'cdk8s-podconfig';
import { createApp } from './main';

test('manifests', () => {
  expect(Snapshot.of(createApp())).toMatchSnapshot();
});

test('every mistake is found at once', () => {
  const app = createApp(
    [Source.literals({ PORT: '80a', LOG_LEVEL: 'debug' })],
    [Source.merge('limits.yaml', { upload: { maxMegabytes: 500 } }), Source.literals({ 'server.js': 'listen(' })],
  );

  expect(Preview.of(app).findings.map(({ message }) => message)).toEqual([
    expect.stringContaining('PORT is "80a"'),
    expect.stringContaining('upload.maxMegabytes in /etc/shop/limits.yaml is 500'),
    expect.stringContaining('SyntaxError'),
    expect.stringContaining('LOG_LEVEL is too loud'),
  ]);
});
