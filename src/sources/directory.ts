import { fileEntry, SourceContext, SourceEntry } from './entry';
import { asTemplate, noteMissedTemplates, SUBSTITUTION_OPTIONS, SubstitutionOptions } from './templates/template';
import { displayPath, MAX_SOURCE_BYTES, readContent, readWholeFile, statOf } from '../io/disk';
import { executableTest } from '../io/executable';
import { FolderWalk } from '../io/folder-walk';
import { Globs } from '../io/globs';
import { withLineFeeds } from '../io/text-encoding';
import { describeExcess, totalSize } from '../kubernetes/values/limits';
import { Shape } from '../text/options';
import { quoteSome } from '../text/printable';
import { withRule } from '../text/rule-name';

/** Options for `Source.directory`. */
export interface DirectoryOptions extends SubstitutionOptions {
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

  /**
   * Globs of the files that are templates, as for `Source.template`.
   *
   * @default - none
   */
  readonly templates?: string[];
}

export const DIRECTORY_OPTIONS: Shape<DirectoryOptions> = {
  ...SUBSTITUTION_OPTIONS,
  templates: 'texts',
  include: 'texts',
  exclude: 'texts',
  recursive: 'flag',
  keyPrefix: 'text',
  keepClutter: 'flag',
  allowExternalSymlinks: 'flag',
  normalizeLineEndings: 'flag',
  executable: 'texts',
};

export function readDirectory(folder: string, options: DirectoryOptions, context: SourceContext): SourceEntry[] {
  const stats = statOf(folder);
  const place = displayPath(folder);
  if (!stats.isDirectory()) throw new Error(`${place} is not a folder. For one file, use Source.file.`);

  const include = options.include && new Globs('include', options.include);
  const exclude = new Globs('exclude', options.exclude);
  const executable = options.executable && new Globs('executable', options.executable);
  const templates = new Globs('templates', options.templates);
  if (options.variables && !options.templates) {
    context.warn(
      'unknown-option',
      `${place}: no file is a template, so "variables" is ignored. Name the files in "templates".`,
    );
  }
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
      withRule(
        'too-large',
        `${place} ${describeExcess(sizes, MAX_SOURCE_BYTES)} One object holds 1 MiB, and even "split: true" ends here. ` +
          'If it is the folder you meant, narrow it with "exclude".',
      ),
    );
  }

  const isExecutable = executable ? (name: string): boolean => executable.match(name) : executableTest(folder);
  const { variables, keep, delimiters } = options;
  const entries = files.map((file): SourceEntry => {
    const value = options.normalizeLineEndings
      ? withLineFeeds(readWholeFile(file.path, file.stats))
      : readContent(file.path);
    const entry = {
      executable: isExecutable(file.name, file.stats),
      ...fileEntry(keyPrefix + file.name, value, displayPath(file.path)),
    };
    return options.templates && templates.match(file.name)
      ? asTemplate(entry, { variables, keep, delimiters }, context)
      : entry;
  });
  if (variables && options.templates) noteMissedTemplates(entries, options, context);

  for (const globs of [include, exclude, executable, templates]) {
    globs?.unmatched(place).forEach((message) => context.warn('unmatched-pattern', message));
  }
  for (const empty of emptyFolders) {
    context.warn(
      'skipped-input',
      `${displayPath(empty)} is an empty folder, which a volume cannot hold. Add a file to it, or exclude it.`,
    );
  }
  return entries;
}
