import { basename, dirname } from 'node:path';
import { namedEntry, SourceEntry } from './entry';
import { keyForFile } from './file-key';
import { displayPath, readWholeFile, statOf, toPath } from '../io/disk';
import { executableTest } from '../io/executable';
import { decodeText, withLineFeeds } from '../io/text-encoding';
import { Shape } from '../text/options';

/** Options for `Source.file`. */
export interface FileOptions {
  /**
   * The key to store the file under. It may be a path, such as `conf.d/site.conf`.
   *
   * @default - the file's own name
   */
  readonly key?: string;

  /**
   * Read the file as text, and drop the white space around it and any byte-order mark.
   * For a password that an editor saved with a final newline.
   *
   * @default false
   */
  readonly trim?: boolean;

  /**
   * Turn CRLF into LF, if the file is text.
   *
   * @default false
   */
  readonly normalizeLineEndings?: boolean;

  /**
   * Whether the file mounts as `0755`.
   *
   * @default - as on disk; on Windows, as in git
   */
  readonly executable?: boolean;
}

export const FILE_OPTIONS: Shape<FileOptions> = {
  key: 'any',
  trim: 'flag',
  normalizeLineEndings: 'flag',
  executable: 'flag',
};

export function readFile(given: string, options: FileOptions): SourceEntry {
  const path = toPath(given);
  const stats = statOf(path);
  const origin = displayPath(path);
  let value = readWholeFile(path, stats);
  if (options.trim) value = Buffer.from(decodeText(value, origin).trim());
  if (options.normalizeLineEndings) value = withLineFeeds(value);

  const name = basename(path);
  return {
    ...(options.key === undefined
      ? { name, key: keyForFile(name), value, origin }
      : namedEntry(options.key, value, origin)),
    executable: options.executable ?? executableTest(dirname(path))(name, stats),
  };
}
