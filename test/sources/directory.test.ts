import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { DirectoryOptions, Source } from 'cdk8s-podconfig';
import fc from 'fast-check';
import { configMapFrom, dataFrom, mounted, stderr } from '../harness/apps';
import { kubectlCreate, testWithTools } from '../harness/tools';
import { workspace, write } from '../harness/workspace';

const folderOf = (...names: string[]) => workspace(Object.fromEntries(names.map((name) => [`d/${name}`, name])));
const namesIn = (options?: DirectoryOptions) => Object.keys(mounted(Source.directory('d', options))).sort();
const contentsOf = (files: ReturnType<typeof mounted>) =>
  Object.fromEntries(Object.entries(files).map(([path, { content }]) => [path, content]));

describe('names', () => {
  test('a tree mounts as the same tree, whatever its files are called', () => {
    const long = `${'deep/'.repeat(70)}${'x'.repeat(200)}.conf`;
    const names = [
      'a/b.conf',
      'a_b.conf',
      'a__b.conf',
      'my file.txt',
      '設定/файл.ini',
      '.htaccess',
      'constructor',
      '__proto__',
      'a/..b',
      long,
    ];
    folderOf(...names);

    expect(contentsOf(mounted(Source.directory('d')))).toEqual(Object.fromEntries(names.map((name) => [name, name])));
  });

  test('any set of names makes the round trip, and a sibling changes no key', () => {
    const element = fc
      .string({ unit: fc.constantFrom(...'ab_-. é日#$\\"'), minLength: 1, maxLength: 5 })
      .map((text) => `f${text}x`);
    const name = fc
      .tuple(
        fc.array(
          element.map((text) => `${text}d`),
          { maxLength: 2 },
        ),
        element,
      )
      .map(([folders, file]) => [...folders, file].join('/'));
    fc.assert(
      fc.property(fc.uniqueArray(name, { minLength: 2, maxLength: 6 }), ([extra, ...names]) => {
        folderOf(...names);
        const before = dataFrom(Source.directory('d'));
        write({ [`d/${extra}`]: extra });

        expect(dataFrom(Source.directory('d'))).toMatchObject(before);
        expect(contentsOf(mounted(Source.directory('d')))).toEqual(
          Object.fromEntries([extra, ...names].map((path) => [path, path])),
        );
      }),
      { numRuns: 60 },
    );
  });

  test('a key prefix is part of the name', () => {
    folderOf('a.conf');
    expect(dataFrom(Source.directory('d', { keyPrefix: 'app-' }))).toEqual({ 'app-a.conf': 'a.conf' });
    expect(namesIn({ keyPrefix: 'conf.d/' })).toEqual(['conf.d/a.conf']);
  });

  test('a name that cannot be mounted, or is not UTF-8, is refused', () => {
    folderOf('..data');
    expect(namesIn).toThrow(/d\/\.\.data cannot be mounted/);
    folderOf('a');
    writeFileSync(Buffer.from('d/caf\xe9', 'latin1'), '');
    expect(namesIn).toThrow(/is not UTF-8/);
  });

  testWithTools('a flat folder equals --from-file', () => {
    workspace({
      'd/a.conf': 'one\r\ntwo',
      'd/.hidden': '\ufeffbom',
      'd/logo.png': Buffer.from([0x89, 0xff, 0]),
      'd/empty': '',
    });
    const { data, binaryData } = kubectlCreate('configmap', 'app', '--from-file=d');

    expect(configMapFrom(Source.directory('d'))).toMatchObject({ data, binaryData });
  });
});

describe('choosing files', () => {
  beforeEach(() => folderOf('a.conf', 'b.txt', 'sub/c.conf', 'sub/deep/d.txt'));

  test.each<[DirectoryOptions, string[]]>([
    [{ recursive: false }, ['a.conf', 'b.txt']],
    [{ include: ['*.conf'] }, ['a.conf', 'sub/c.conf']],
    [{ include: ['/*.conf'] }, ['a.conf']],
    [{ include: ['sub'], exclude: ['**/*.txt'] }, ['sub/c.conf']],
    [{ exclude: ['sub/**'] }, ['a.conf', 'b.txt']],
    [{ exclude: ['deep/'] }, ['a.conf', 'b.txt', 'sub/c.conf']],
  ])('%j', (options, names) => {
    expect(namesIn(options)).toEqual(names);
    expect(stderr()).toBe('');
  });

  test('only clutter is left out by default', () => {
    folderOf(
      '.htaccess',
      '.env',
      '.git/HEAD',
      '.DS_Store',
      'x/Thumbs.db',
      '.a.swp',
      'a~',
      '#a#',
      '.#a',
      'a.bak',
      'movie.swf',
    );
    expect(namesIn()).toEqual(['.env', '.htaccess', 'movie.swf']);
    expect(namesIn({ keepClutter: true })).toHaveLength(11);
  });

  test('a pattern that matches nothing, and an empty folder, are reported', () => {
    mkdirSync('d/logs');
    namesIn({ exclude: ['*.md'] });
    expect(stderr()).toMatch(/the exclude pattern "\*\.md" matches nothing.*\[unmatched-pattern\]/);
    expect(stderr()).toMatch(/d\/logs is an empty folder.*\[skipped-input\]/);
  });

  test('nothing to read is an error', () => {
    expect(() => namesIn({ include: ['*.yml'] })).toThrow(/d has no files to read.*"\*\.yml"/);
    expect(() => namesIn({ include: ['!*.txt'] })).toThrow(/negated/);
    expect(() => dataFrom(Source.directory('d/a.conf'))).toThrow(/not a folder.*Source\.file/);
    expect(() => dataFrom(Source.directory('no/such'))).toThrow(/no\/such does not exist.*working directory/);
  });
});

describe('modes and line endings', () => {
  const modes = (options?: DirectoryOptions) =>
    Object.values(mounted(Source.directory('d', options))).map(({ mode }) => mode);

  beforeEach(() => folderOf('a.sh', 'b.txt'));

  test('only the executable bit reaches the output', () => {
    chmodSync('d/a.sh', 0o700);
    chmodSync('d/b.txt', 0o611);
    expect(modes()).toEqual(['0755', '0644']);
    expect(modes({ executable: ['*.txt'] })).toEqual(['0644', '0755']);
  });

  test("on Windows, git's index says what is executable", () => {
    execFileSync('sh', ['-c', 'git init -q && git add d && git update-index --chmod=+x d/b.txt']);
    const { platform } = process;
    Object.defineProperty(process, 'platform', { value: 'win32' });
    try {
      expect(modes()).toEqual(['0644', '0755']);
    } finally {
      Object.defineProperty(process, 'platform', { value: platform });
    }
  });

  test('CRLF stays unless asked, and binary files are never touched', () => {
    workspace({ 'd/a': 'x\r\n', 'd/b': Buffer.from('\xff\r\n', 'latin1') });
    expect(dataFrom(Source.directory('d'))).toEqual({ a: 'x\r\n' });
    expect(configMapFrom(Source.directory('d', { normalizeLineEndings: true }))).toMatchObject({
      data: { a: 'x\n' },
      binaryData: { b: '/w0K' },
    });
  });
});

describe('links and special files', () => {
  beforeEach(() => workspace({ 'd/sub/a': 'inside', 'd-outside/b': 'outside' }));

  test('a link inside the folder is followed', () => {
    symlinkSync('sub/a', 'd/file');
    symlinkSync('sub', 'd/folder');
    expect(namesIn()).toEqual(['file', 'folder/a', 'sub/a']);
  });

  test('a link that leaves it needs permission', () => {
    symlinkSync('../d-outside/b', 'd/b');
    expect(namesIn).toThrow(/d\/b is a symlink to d-outside\/b, outside the folder.*allowExternalSymlinks/);
    expect(namesIn({ allowExternalSymlinks: true })).toEqual(['b', 'sub/a']);
  });

  test.each([
    ['..', /d\/sub\/link leads back.*loop/],
    ['link', /d\/sub\/link cannot be read.*loop/],
    ['nowhere', /d\/sub\/link does not exist.*broken symlink/],
  ])('a link to %j is an error', (target, message) => {
    symlinkSync(target, 'd/sub/link');
    expect(namesIn).toThrow(message);
    expect(namesIn({ exclude: ['link'] })).toEqual(['sub/a']);
  });

  test('a FIFO is an error, not a hang', () => {
    execFileSync('mkfifo', ['d/pipe']);
    for (const source of [Source.directory('d'), Source.file('d/pipe'), Source.envFile('d/pipe')]) {
      expect(() => dataFrom(source)).toThrow(/d\/pipe is a FIFO/);
    }
  });
});

describe('a folder given by mistake', () => {
  test('is refused from its sizes', () => {
    folderOf('dump.sql');
    truncateSync('d/dump.sql', 5 * 1024 ** 3);
    expect(namesIn).toThrow(/"dump\.sql" \(5,368,709,120 bytes\).*\[too-large\]/);
    expect(() => dataFrom(Source.file('d/dump.sql'))).toThrow(/\[too-large\]/);
  });

  test('is refused from its file count', () => {
    folderOf(...Array.from({ length: 10_001 }, (_, index) => `${index}`));
    expect(namesIn).toThrow(/over the limit of 10,000 files/);
  });
});
