// The wheel that `npm run package` built, in a new virtual environment outside the checkout.

import { mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { transpile, ModuleKind } from 'typescript';
import { results } from './bridge';
import { messageOf } from '../harness/apps';
import { codeBlocks } from '../harness/docs';
import { filesIn } from '../harness/drop-in';
import { CLEAN_ENV, README_FILES, run } from '../harness/projects';
import { kubectlReads } from '../harness/tools';
import { ROOT, workspace } from '../harness/workspace';

const environment = mkdtempSync(join(tmpdir(), 'podconfig-venv-'));
const python = (...args: string[]) => run(join(environment, 'bin/python'), ...args);

beforeAll(() => {
  CLEAN_ENV.JSII_RUNTIME_PACKAGE_CACHE = 'disabled';
  const [wheel] = readdirSync(join(ROOT, 'dist/python'));
  run('python3', '-m', 'venv', environment);
  python('-m', 'pip', 'install', '--quiet', join(ROOT, 'dist/python', wheel));
}, 600_000);
afterAll(() => rmSync(environment, { recursive: true }));

test("the README's app in Python writes the files that it writes in TypeScript", () => {
  workspace({ ...README_FILES, 'main.py': codeBlocks('docs/python.md', 'python')[0] });
  python('main.py');
  const fromPython = filesIn('dist');

  const app = codeBlocks('README.md', 'ts')[0].replace("'cdk8s-podconfig'", JSON.stringify(ROOT));
  workspace({ ...README_FILES, 'main.js': transpile(app, { module: ModuleKind.CommonJS }) });
  symlinkSync(join(ROOT, 'node_modules'), 'node_modules');
  run(process.execPath, 'main.js');

  expect(fromPython).toEqual(filesIn('dist'));
  expect(fromPython['shop.k8s.yaml']).toContain('checksum/secret-shop-db');
});

test('unions, keys in strings, volumes, previews, plans and errors are the same in both languages', () => {
  workspace({ 'compose.env': 'A=1\nB=$A$$\n', 'app.conf': 'listen ${PORT};\n' });
  const fromPython = JSON.parse(python(join(__dirname, 'bridge.py')));

  expect(fromPython).toEqual(results());
  expect(fromPython.argv.slice(-5)).toEqual(['a=8080', 'b=8080', 'c=8080', 'd=8080', '8080']);
});

test('contracts, environments and comparisons work from Python', () => {
  workspace({
    'base.env': 'DOMAIN=dev.example.com\nFROM=shop@${DOMAIN}\nPORT=80a\n',
    'schema.yaml': 'required: [HOST]\n',
    '.env.example': 'QUEUE=\n# OPTIONAL=\n',
    'app.conf': '[pool]\nsize = 1\nratio = 1.0\n',
  });
  const result = JSON.parse(python(join(__dirname, 'features.py')));

  expect(result.findings).toEqual([
    expect.stringMatching(/^PORT is "80a" \(base.env:3\), which is not an integer/),
    expect.stringMatching(/^HOST is not set/),
    expect.stringMatching(/^QUEUE is not set/),
    expect.stringMatching(/^pool.size in \/etc\/app\/app.conf is 0 .*which is below 1/),
    expect.stringMatching(/FROM is shop@example.com/),
    expect.stringMatching(/WORKERS is 4/),
  ]);
  expect(result.file).toBe('[pool]\nsize = 0\nratio = 1.0\n');
  expect(result.hasMissing).toEqual([false, true]);
});

test.each(['App', 'OwnSynth'])(
  'under %s, a lazy value is one value in all charts, and kubectl gets each string',
  (app) => {
    workspace();
    python(join(__dirname, 'plain_app.py'), app);
    const [settings, web] = Object.values(filesIn('dist')).flatMap((text) => kubectlReads(text!));

    expect(settings.data).toEqual({ COUNT: '1', UMASK: '0o022' });
    expect(web.spec.template.spec.containers[0].envFrom).toEqual([{ configMapRef: { name: settings.metadata.name } }]);
  },
);

test('a workload that overrides to_json is an error, so that it is never left without its checksum', () => {
  expect(messageOf(() => python(join(__dirname, 'overridden_workload.py')))).toMatch(
    /app\/Web: its toJson is overridden.*addJsonPatch/,
  );
});

test('an integer that JavaScript cannot hold is an error', () => {
  const program = 'from cdk8s_podconfig import Source; Source.json("a.json", {"id": 2**60})';
  expect(messageOf(() => python('-c', program))).toMatch(/ValueError: An integer above/);
});

test('the package brings the command line', () => {
  const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  expect(run(join(environment, 'bin/cdk8s-podconfig'), '--version')).toBe(`${version}\n`);
});
