import { Source } from 'cdk8s-podconfig';
import { configMapFrom, dataFrom, mounted } from '../harness/apps';
import { kubectlCreate, testWithTools } from '../harness/tools';
import { SAVED_FORMS, workspace } from '../harness/workspace';

testWithTools('files and literals equal --from-file and --from-literal', () => {
  workspace({ 'etc/a.conf': ' text\n\n', 'b.bin': Buffer.from([0xff, 0xfe]) });
  const { data, binaryData } = kubectlCreate(
    'configmap',
    'app',
    '--from-file=etc/a.conf',
    '--from-file=key=b.bin',
    '--from-literal=c="x=y"',
  );
  const built = configMapFrom([
    Source.file('etc/a.conf'),
    Source.file('b.bin', { key: 'key' }),
    Source.literals({ c: '"x=y"' }),
  ]);

  expect([built.data, built.binaryData]).toEqual([data, binaryData]);
});

test('a file mounts under its own name, but a chosen key must be valid', () => {
  workspace({ 'my file': 'x' });
  expect(mounted(Source.file('my file', { executable: true }))).toMatchObject({
    'my file': { content: 'x', mode: '0755' },
  });
  expect(() => dataFrom(Source.file('my file', { key: 'a b' }))).toThrow(/my file: "a b" is not a valid key/);
  expect(() => dataFrom(Source.file('.'))).toThrow(/is a folder/);
});

test.each(SAVED_FORMS)('trim gives the bare password from a file with %s', (_, save) => {
  workspace({ password: save('s3cret\n') });
  expect(dataFrom(Source.file('password', { trim: true }))).toEqual({ password: 's3cret' });
});
