// The old side must run the old code.

import { execFileSync, spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import {
  commit,
  link,
  nodeApp,
  plan,
  planned,
  program,
  pythonProgram,
  repository,
  stateOf,
} from '../../harness/repositories';
import { ROOT, write } from '../../harness/workspace';

const exporting = (value: string) => `module.exports = '${value}';`;

describe('compiled output that git ignores', () => {
  /** The compiler is `cp`. The working tree's output is up to date. */
  function compiledTo(output: string, app = `node ${output}`) {
    repository({
      'cdk8s.yaml': `app: ${app}`,
      'main.ts': program(`'old' + read('value')`),
      value: '',
      '.gitignore': '*.js',
    });
    write({ [output]: program(`'old' + read('value')`) });
    return () => write({ 'main.ts': program(`'new'`), [output]: program(`'new'`) });
  }

  test.each(['main.js', 'lib/main.js'])('%s serves both sides only while the code is the same', async (output) => {
    const editCode = compiledTo(output);
    write({ value: '!' });
    expect(await planned()).toEqual(['-old +old!']);

    editCode();
    const before = stateOf();
    expect(await planned()).toEqual([
      expect.stringMatching(`^error: Without its compiled output.*Compiled output .* "${output}".* --build`),
    ]);
    expect(await planned('--build', `mkdir -p lib && cp main.ts ${output}`)).toEqual(['-old +new']);
    expect(stateOf()).toEqual(before);
  });

  test('an app that builds itself finds nothing to make it skip the build', async () => {
    compiledTo('main.js', '(test -e tsconfig.tsbuildinfo || cp main.ts main.js) && node main.js')();
    write({ 'tsconfig.tsbuildinfo': '', '.git/info/exclude': '*.tsbuildinfo' });
    expect(await planned()).toEqual(['-old +new']);
  });

  test('it cannot stand in for its source, as it would under ts-node', async () => {
    const value = `(require.extensions['.ts'] = require.extensions['.js'], require('./chart'))`;
    repository({ ...nodeApp(value), 'chart.ts': exporting('old'), '.gitignore': 'chart.js' });
    write({ 'chart.ts': exporting('new'), 'chart.js': exporting('new') });
    expect(await planned()).toEqual(['-old +new']);
  });

  test('a bundle gives a warning, until it is built for each side', async () => {
    compiledTo('build/bundle.js')();
    expect(await planned()).toEqual([
      expect.stringMatching(/^warning: Both sides used "build\/bundle.js".*"main.ts".*--build/),
    ]);
    expect(await planned('--build', 'cp main.ts build/bundle.js')).toEqual(['-old +new']);
  });

  test("so does a build's copy of a config file", async () => {
    repository({ ...nodeApp(`read('lib/app.conf')`), 'src/app.conf': 'old', '.gitignore': 'lib' });
    write({ 'src/app.conf': 'new', 'lib/app.conf': 'new' });
    expect(await planned()).toEqual([expect.stringMatching(/^warning: Both sides used "lib\/app.conf"/)]);
  });
});

test('a bundle under the name of its unchanged entry point may hold a package that changed', async () => {
  repository({
    'app/package.json': '{}',
    'app/cdk8s.yaml': 'app: node lib/main.js',
    'app/main.ts': '',
    'common/index.ts': 'old',
    '.gitignore': 'lib',
  });
  write({ 'app/lib/main.js': program(`'new'`), 'ci.yaml': '' });
  process.chdir('app');
  expect(await planned()).toEqual([]);
  write({ '../common/index.ts': 'new' });
  expect(await planned()).toEqual([
    expect.stringMatching(/^warning: Both sides used "app\/lib\/main.js".*"common\/index.ts"/),
  ]);
});

test('an ignored file gives a warning if what it may be made from changed, and none for its example', async () => {
  repository({ ...nodeApp(`read('secret.env')`), '.gitignore': 'secret.env' });
  write({ 'secret.env': 'new', 'secret.env.example': '' });
  expect(await planned()).toEqual([]);
  write({ 'values.yaml': '' });
  expect(await planned()).toEqual([expect.stringMatching(/^warning: Both sides used "secret.env".*"values.yaml"/)]);
  write({ 'secret.enc.env': '' });
  expect(await planned()).toEqual([expect.stringMatching(/^warning: Both sides used "secret.env".*"secret.enc.env"/)]);
});

test('compiled output that is missed from a folder of config gives a warning', async () => {
  const value = `fs.readdirSync('public').map((name) => read('public/' + name)).join('')`;
  repository({ ...nodeApp(value), 'public/index.html': '', 'src/page.ts': 'old', '.gitignore': 'page.js' });
  write({ 'src/page.ts': 'new', 'public/page.js': 'new' });
  expect(await planned()).toEqual([
    expect.stringMatching(/^warning: The app read a folder .*"public\/page.js".*--build/),
  ]);
  expect(await planned('--build', 'cp src/page.ts public/page.js')).toEqual(['-old +new']);
});

test('ignored imports serve both sides, with a warning if what they are made from changed', async () => {
  const settings = (version: string) => `app: node main.js\nimports: [k8s@${version}, crds/widget.yaml]\n`;
  repository({ ...nodeApp(`require('./imports/k8s')`), 'cdk8s.yaml': settings('1.28'), '.gitignore': 'imports' });
  write({ 'imports/k8s.js': exporting('generated'), 'unrelated.txt': '' });
  expect(await planned()).toEqual([]);

  const warning = [expect.stringMatching(/^warning: The imports of cdk8s.yaml changed.*cdk8s import/)];
  write({ 'cdk8s.yaml': settings('1.33') });
  expect(await planned()).toEqual(warning);
  write({ 'cdk8s.yaml': settings('1.28'), 'crds/widget.yaml': '' });
  expect(await planned()).toEqual(warning);
});

describe('a monorepo', () => {
  function monorepo(ignored = 'node_modules') {
    repository({
      ...nodeApp(`require('@shop/common') + require('left-pad')`, 'packages/app'),
      'packages/common/package.json': '{ "name": "@shop/common", "version": "1.0.0" }',
      'packages/common/index.js': exporting('old'),
      'package.json': '{ "workspaces": ["packages/*"] }',
      '.gitignore': ignored,
    });
    write({ 'packages/common/index.js': exporting('new') });
  }
  const thirdParty = { 'node_modules/left-pad/index.js': exporting('!') };

  test.each<[string, () => void]>([
    ['npm and yarn', () => (write(thirdParty), link('node_modules/@shop/common', '../../packages/common'))],
    ['npm link', () => (write(thirdParty), link('node_modules/@shop/common', resolve('packages/common')))],
    [
      'pnpm',
      () => {
        write({ 'node_modules/.pnpm/left-pad@1/node_modules/left-pad/index.js': exporting('!') });
        link('packages/app/node_modules/left-pad', '../../../node_modules/.pnpm/left-pad@1/node_modules/left-pad');
        link('packages/app/node_modules/@shop/common', '../../../common');
      },
    ],
    [
      'a node_modules that is a link, with more above the repository',
      () => {
        write({ '../node_modules/left-pad/index.js': exporting('!') });
        link('../store/@shop/common', resolve('packages/common'));
        link('node_modules', '../store');
      },
    ],
  ])('a workspace package is the old one on the old side, in the layout of %s', async (_, install) => {
    monorepo('node_modules/');
    install();
    const before = stateOf('..');
    process.chdir('packages/app');
    expect(await planned()).toEqual(['-old! +new!']);
    process.chdir('../..');
    expect(stateOf('..')).toEqual(before);
  });

  test('a compiled workspace package must be built for each side', async () => {
    monorepo('node_modules\nlib');
    const common = { 'packages/common/package.json': '{ "main": "lib/index.js" }' };
    commit({ ...common, 'packages/common/index.js': exporting('old') });
    write({
      ...thirdParty,
      'packages/common/index.js': exporting('new'),
      'packages/common/lib/index.js': exporting('new'),
    });
    link('node_modules/@shop/common', '../../packages/common');
    process.chdir('packages/app');
    expect(await planned('--build', 'cd ../common && mkdir lib && cp index.js lib')).toEqual(['-old! +new!']);
  });

  test('a workspace package that is installed as a copy gives a warning', async () => {
    monorepo();
    write({ ...thirdParty, 'node_modules/@shop/common/index.js': exporting('new') });
    process.chdir('packages/app');
    expect(await planned()).toEqual([expect.stringMatching(/^warning: The package "@shop\/common" changed/)]);
  });

  test('so does one that an installed package loads', async () => {
    monorepo();
    write({ 'node_modules/left-pad/index.js': `module.exports = require('@shop/common');` });
    link('node_modules/@shop/common', '../../packages/common');
    process.chdir('packages/app');
    expect(await planned()).toEqual([
      '-oldnew +newnew',
      expect.stringMatching(/^warning: The old side read "packages\/common\/index.js" from the working tree/),
    ]);
  });
});

describe('a changed list of dependencies', () => {
  test.each([
    ['package-lock.json', '{}', true],
    ['pnpm-lock.yaml', '', true],
    ['app/yarn.lock', '', true],
    ['app/uv.lock', '', true],
    ['patches/cdk8s+2.70.0.patch', '', true],
    ['app/package.json', '{ "dependencies": { "cdk8s": "^2.70" } }', true],
    ['app/package.json', '{ "scripts": { "synth": "cdk8s synth" } }', false],
    ['website/package-lock.json', '{}', false],
  ])('%s with %j gives a warning: %s', async (path, text, warns) => {
    repository(nodeApp(`''`, 'app'));
    write({ [path]: text });
    process.chdir('app');
    expect(await planned()).toEqual(
      warns ? [expect.stringMatching(/^warning: .* changed, but both sides.*--install/)] : [],
    );
  });

  test('--install gives the old side its own packages', async () => {
    repository({ ...nodeApp(`require('dependency')`), 'yarn.lock': exporting('old'), '.gitignore': 'node_modules' });
    write({ 'yarn.lock': exporting('new'), 'node_modules/dependency/index.js': exporting('new') });
    const before = stateOf();
    const install = 'mkdir -p node_modules/dependency && cp yarn.lock node_modules/dependency/index.js';
    expect(await planned('--install', install)).toEqual(['-old +new']);
    // A build that installs must not write through links into the working tree's packages.
    expect(await planned('--build', `: npm ci && ${install}`)).toEqual(['-old +new']);
    expect(stateOf()).toEqual(before);
  });
});

const hasPython = spawnSync('python3', ['-c', 'import venv']).status === 0;

(hasPython ? test : test.skip)('a Python app imports the old version of an editable install', async () => {
  repository({
    'cdk8s.yaml': 'app: .venv/bin/python main.py',
    'main.py': pythonProgram('common, installed', '(common.VALUE + installed.VALUE)'),
    'libs/common.py': `VALUE = 'old'`,
  });
  execFileSync('python3', ['-m', 'venv', '--without-pip', '.venv']);
  const packages = `.venv/lib/${readdirSync('.venv/lib')[0]}/site-packages`;
  write({
    [`${packages}/_common.pth`]: resolve('libs'),
    [`${packages}/installed.py`]: `VALUE = '!'`,
    'libs/common.py': `VALUE = 'new'`,
  });
  const before = stateOf();
  expect(await planned()).toEqual(['-old! +new!']);
  expect(stateOf()).toEqual(before);
});

test('a real app in TypeScript, under tsx', async () => {
  const main = (image: string) => `
    import { ApiObject, App, Chart } from 'cdk8s';
    import { Config, PodConfig, SecretConfig, Source } from 'cdk8s-podconfig';
    const app = new App();
    const chart = new Chart(app, 'shop', { disableResourceNameHashes: true });
    const spec = { template: { spec: { containers: [{ name: 'main', image: '${image}' }] } } };
    new PodConfig(new ApiObject(chart, 'web', { apiVersion: 'apps/v1', kind: 'Deployment', spec }), 'Config', {
      envFrom: [
        new Config(chart, 'settings', { sources: [Source.envFile('base.env')] }),
        new SecretConfig(chart, 'db', { sources: [Source.envFile('secret.env')], revision: '1' }),
      ],
    });
    app.synth();`;
  repository({
    'cdk8s.yaml': 'app: node_modules/.bin/tsx main.ts',
    'main.ts': main('a'),
    'base.env': 'A=1\n',
    '.gitignore': 'secret.env',
  });
  write({ 'main.ts': main('b'), 'base.env': 'A=2\n', 'secret.env': 'PASSWORD=hunter2\n' });
  for (const name of ['cdk8s', 'constructs', '.bin']) link(`node_modules/${name}`, join(ROOT, 'node_modules', name));
  link('node_modules/cdk8s-podconfig', ROOT);

  const { stdout, stderr } = await plan();
  expect(stderr).toMatch(/^Comparing.*\nnote: Files that git ignores .*: "secret.env".\n(note: .*\n)?$/);
  expect(stdout).toBe(`1 workload: 1 restarts
1 config object: 1 changed

restarts  Deployment/shop-web
changed   ConfigMap/shop-settings
  key "A" changed
    -1
    +2

restarts  Deployment/shop-web
  pod template: spec.containers[0].image changed
`);
});

test("a build leaves the working tree's packages alone", async () => {
  repository({ ...nodeApp(`read('node_modules/.generated/level')`), level: 'old', '.gitignore': 'node_modules' });
  write({ level: 'new', 'node_modules/.generated/level': 'new', 'node_modules/dependency/index.js': '' });
  const before = stateOf();
  expect(await planned()).toEqual([
    expect.stringMatching(/^warning: Both sides used "node_modules\/.generated\/level"/),
  ]);
  expect(await planned('--build', 'cp level node_modules/.generated')).toEqual(['-old +new']);
  const patch = `node -e "fs.writeFileSync('node_modules/dependency/index.js', 'patched')"`;
  expect((await plan('--build', patch)).stderr).toContain('plan stopped a write');
  expect(stateOf()).toEqual(before);
});
