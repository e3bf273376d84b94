import { SourceContext, SourceEntry } from './entry';
import { keyForFile } from './file-key';
import { displayPath, MAX_SOURCE_BYTES, readContent, readWholeFile, statOf } from '../io/disk';
import { executableTest } from '../io/executable';
import { FolderWalk } from '../io/folder-walk';
import { Globs } from '../io/globs';
import { withLineFeeds } from '../io/text-encoding';
import { describeExcess, totalSize } from '../kubernetes/limits';
import { cleanPath, itemPathFault } from '../kubernetes/paths';
import { Shape } from '../text/options';
import { quote, quoteSome } from '../text/printable';

/** Options for `Source.directory`. */
export interface DirectoryOptions {
  /**
   * Globs of the files to take. One without a slash matches at any depth, and a folder brings all it holds.
   *
   * @default - every file
   */
  readonly include?: string[];

  /**
   * Globs of the files and folders to leave out. They win over `include`.
   *
   * @default - none
   */
  readonly exclude?: string[];

  /**
   * Whether to read subfolders.
   *
   * @default true
   */
  readonly recursive?: boolean;

  /**
   * Put before every file's name, in `key()` and in the mount. One that ends in `/` makes a subfolder.
   *
   * @default - none
   */
  readonly keyPrefix?: string;

  /**
   * Also take `.git`, `.DS_Store`, `Thumbs.db`, and editors' swap and backup files.
   *
   * @default false
   */
  readonly keepClutter?: boolean;

  /**
   * Follow symlinks that lead out of the folder.
   *
   * @default false
   */
  readonly allowExternalSymlinks?: boolean;

  /**
   * Turn CRLF into LF in the files that are text.
   *
   * @default false
   */
  readonly normalizeLineEndings?: boolean;

  /**
   * Globs of the files that mount as `0755`. If given, the modes on disk are ignored.
   *
   * @default - as on disk; on Windows, as in git
   */
  readonly executable?: string[];
}

export const DIRECTORY_OPTIONS: Shape<DirectoryOptions> = {
  include: 'texts',
  exclude: 'texts',
  recursive: 'any',
  keyPrefix: 'text',
  keepClutter: 'any',
  allowExternalSymlinks: 'any',
  normalizeLineEndings: 'any',
  executable: 'texts',
};

export function readDirectory(folder: string, options: DirectoryOptions, context: SourceContext): SourceEntry[] {
  const stats = statOf(folder);
  const place = displayPath(folder);
  if (!stats.isDirectory()) throw new Error(`${place} is not a folder. For one file, use Source.file.`);

  const include = options.include && new Globs('include', options.include);
  const exclude = new Globs('exclude', options.exclude);
  const executable = options.executable && new Globs('executable', options.executable);
  const { recursive = true, keepClutter = false, allowExternalSymlinks = false, keyPrefix = '' } = options;
  const { files, emptyFolders } = new FolderWalk(folder, {
    include,
    exclude,
    recursive,
    keepClutter,
    allowExternalSymlinks,
  });

  if (files.length === 0) {
    const fix = include?.unused.length
      ? `The include pattern ${quoteSome(include.unused)} matches nothing: correct it.`
      : 'It is empty, or holds only clutter, excluded files or subfolders that are not read. Add a file or correct the path.';
    throw new Error(`${place} has no files to read. ${fix}`);
  }
  const sizes = files.map((file) => ({ name: file.name, size: file.stats.size }));
  if (totalSize(sizes) > MAX_SOURCE_BYTES) {
    throw new Error(
      `${place} ${describeExcess(sizes, MAX_SOURCE_BYTES)} One object holds 1 MiB, and even "split: true" ends here. ` +
        'If it is the folder you meant, narrow it with "exclude". [too-large]',
    );
  }

  const isExecutable = executable ? (name: string): boolean => executable.match(name) : executableTest(folder);
  const entries = files.map((file): SourceEntry => {
    const name = keyPrefix + file.name;
    const origin = displayPath(file.path);
    const fault = itemPathFault(name) ?? (cleanPath(name) === name ? undefined : 'it must not hold "./" or "//"');
    if (fault) {
      throw new Error(`${origin} cannot be mounted as ${quote(name)}: ${fault}. Rename or exclude it. [invalid-path]`);
    }
    const value = options.normalizeLineEndings
      ? withLineFeeds(readWholeFile(file.path, file.stats))
      : readContent(file.path);
    return { name, key: keyForFile(name), value, origin, executable: isExecutable(file.name, file.stats) };
  });

  for (const globs of [include, exclude, executable]) {
    for (const pattern of globs?.unused ?? []) {
      context.warn(
        'unmatched-pattern',
        `${place}: the ${globs!.option} pattern ${quote(pattern)} matches nothing. Correct or remove it.`,
      );
    }
  }
  for (const empty of emptyFolders) {
    context.warn(
      'skipped-input',
      `${displayPath(empty)} is an empty folder, which a volume cannot hold. Add a file to it, or exclude it.`,
    );
  }
  return entries;
}
