import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../harness/workspace';

/** Public data, read in place. Its SOURCES.md gives the origin and licence of each file. */
export const CORPUS = join(ROOT, '../shared/corpus');
if (!existsSync(CORPUS)) throw new Error('This suite needs the corpus in ../shared/corpus.');

export const filesIn = (folder: string) =>
  readdirSync(join(CORPUS, folder)).map((name) => [name, join(CORPUS, folder, name)]);
