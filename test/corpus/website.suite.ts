import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CORPUS, filesIn } from './corpus';
import { cli, cliJson } from '../harness/cli';

const at = (name: string) => join(CORPUS, 'website', name);
const EXPECTED: any[] = JSON.parse(readFileSync(at('EXPECTED.json'), 'utf8'));
const fieldOf = (items: object, field: string) =>
  Object.fromEntries(Object.entries(items).map(([name, item]) => [name, item[field]]));

test.each(EXPECTED)(
  'the preview of $file is what the Kubernetes documentation prints',
  ({ file, needs, container, env, files = {}, command }) => {
    const [preview] = cliJson('preview', at(file), ...needs.map(at), '--container', container, '--reveal').containers;

    expect(fieldOf(preview.env, 'value')).toMatchObject(env);
    expect(fieldOf(preview.files, 'content')).toEqual(files);
    if (command) expect(preview.argv).toEqual(command);
  },
);

test.each(filesIn('website').filter(([name]) => name.endsWith('.yaml')))('%s raises no error', (_, path) => {
  expect(cli('check', path)).toMatchObject({ code: 0, stderr: '' });
});
