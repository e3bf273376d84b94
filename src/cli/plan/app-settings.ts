import { existsSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { below, folderOf, foldersAround } from './paths';
import { textAt, valueAt } from '../../data/json';
import { parseData } from '../../formats/data-file';
import { decodeText } from '../../io/text-encoding';
import { quoteSome } from '../../text/printable';

const FILE = 'cdk8s.yaml';

/** What `cdk8s.yaml` says. */
export interface AppSettings {
  /** The shell command that runs the app. */
  readonly command: string;
  /** Where `cdk8s synth` writes, from the root of the repository. */
  readonly output: string;
  /** What `cdk8s import` generates code from. */
  readonly imports: readonly string[];
}

/** The nearest folder, from `start` up to the root of the repository, that holds an app. */
export function findAppFolder(root: string, start: string, files: readonly string[]): string {
  const folder = [start, ...foldersAround(start)].find((each) => existsSync(join(root, each, FILE)));
  if (folder !== undefined) return folder;
  const apps = files.filter((path) => posix.basename(path) === FILE).map(folderOf);
  throw new Error(
    `There is no ${FILE} in this folder or above it. ` +
      (apps.length > 0 ? `Run plan in the folder of an app: ${quoteSome(apps)}.` : 'Add one, with "app: COMMAND".'),
  );
}

/** Returns undefined if this side has no app. `side` follows the file's name in messages. */
export function readAppSettings(root: string, appFolder: string, side = ''): AppSettings | undefined {
  const file = join(root, appFolder, FILE);
  if (!existsSync(file)) return undefined;
  const origin = below(appFolder, FILE) + side;
  const { value } = parseData(decodeText(readFileSync(file), origin), origin, 'yaml');
  const command = textAt(value, ['app']);
  if (!command) {
    throw new Error(`${origin} does not say how to run the app. Add a line such as "app: npx tsx main.ts".`);
  }
  return {
    command,
    output: posix.join(appFolder, textAt(value, ['output']) ?? 'dist').replace(/\/$/, ''),
    imports: [valueAt(value, ['imports']) ?? []].flat().map(String),
  };
}
