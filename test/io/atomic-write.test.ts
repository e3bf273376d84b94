import fs, {
  chmodSync,
  existsSync,
  linkSync,
  lstatSync,
  mkdirSync,
  readFileSync,
  statSync,
  symlinkSync,
} from 'node:fs';
import { App, Chart, YamlOutputType } from 'cdk8s';
import { ConfigApp } from 'cdk8s-podconfig';
import { config, secret } from '../harness/apps';
import { filesIn } from '../harness/drop-in';
import { workspace } from '../harness/workspace';

const FILE = 'dist/ConfigMap.settings.k8s.yaml';
const SECRET_FILE = 'dist/Secret.db.k8s.yaml';

function synthesize(AppClass: typeof App = ConfigApp) {
  const app = new AppClass({ yamlOutputType: YamlOutputType.FILE_PER_RESOURCE });
  const chart = new Chart(app, 'app');
  config(chart, 'settings', { A: 'new' });
  secret(chart, 'db', { A: 'new' });
  app.synth();
}

beforeEach(() => workspace({ 'deploy/settings.yaml': 'old', 'dist/other.txt': 'kept' }));

describe.each([App, ConfigApp])('a %p', (AppClass) => {
  test.each([
    ['a symlink', 'deploy/settings.yaml', () => symlinkSync('../deploy/settings.yaml', FILE)],
    ['a symlink to no file yet', 'deploy/new.yaml', () => symlinkSync('../deploy/new.yaml', FILE)],
    ['a hard link', 'deploy/settings.yaml', () => linkSync('deploy/settings.yaml', FILE)],
  ])('writes through %s', (_, target, link) => {
    link();
    const { ino } = lstatSync(FILE);
    synthesize(AppClass);

    expect(readFileSync(target, 'utf8')).toContain('A: new');
    expect(lstatSync(FILE).ino).toBe(ino);
  });

  test('keeps the mode of a file that it replaces', () => {
    synthesize(AppClass);
    chmodSync(FILE, 0o640);
    synthesize(AppClass);
    expect(statSync(FILE).mode & 0o777).toBe(0o640);
  });
});

test('the file behind a link is private if it gets a Secret', () => {
  symlinkSync('../deploy/settings.yaml', SECRET_FILE);
  synthesize();
  expect(statSync('deploy/settings.yaml').mode & 0o777).toBe(0o600);
});

test.each(['settings.yaml', 'new.yaml'])('a later failure takes back what went through a link to %s', (name) => {
  symlinkSync(`../deploy/${name}`, FILE);
  mkdirSync(SECRET_FILE);
  expect(synthesize).toThrow(/a folder has that name. Nothing was changed/);
  expect(filesIn('deploy')).toEqual({ 'settings.yaml': 'old' });
});

test('an undo that fails is not called "nothing was changed"', () => {
  fs.writeFileSync(FILE, 'old');
  mkdirSync(SECRET_FILE);
  const rename = fs.renameSync;
  jest.spyOn(fs, 'renameSync').mockImplementation((from, to) => {
    if (String(from).includes('old-')) throw new Error('EIO: i/o error, rename');
    rename(from, to);
  });

  expect(synthesize).toThrow(
    /Putting dist back failed too: EIO: i\/o error\. It may hold a mix .* is in dist\/.staging-/,
  );
  expect(Object.values(filesIn('dist'))).toContain('old');
});

test('a last clean-up that fails says that the files were written', () => {
  jest.spyOn(fs, 'rmSync').mockImplementationOnce(() => {
    throw new Error('EBUSY: resource busy or locked, rmdir');
  });
  expect(synthesize).toThrow(
    /^Every file was written, but dist\/.staging-\w+, which holds the old ones, cannot be removed: EBUSY/,
  );
  expect(existsSync(FILE)).toBe(true);
});
