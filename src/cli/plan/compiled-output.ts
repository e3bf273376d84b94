import { posix } from 'node:path';
import { Checkouts } from './checkouts';
import { folderOf, foldersAround } from './paths';

const SOURCE = /\.([cm]?[jt]sx?|java|kt|scala|cs)$/;
const OUTPUT = /(\$[^/]*)?\.(d\.[cm]?ts|[cm]?jsx?|class|dll|jar)(\.map)?$/;
const BUILD_SETTINGS = /(^|\/)(tsconfig[^/]*\.json|\.babelrc|\.swcrc)$/;
const PROJECT_FILE = /(^|\/)(package\.json|pom\.xml|build\.gradle(\.kts)?|[^/]*\.csproj)$/;

/** Whether a file is a program, which may have been built from others. */
export function isCode(path: string): boolean {
  return SOURCE.test(path) || OUTPUT.test(path) || /\.(py|wasm|node|so)$/.test(path);
}

/** Tells which ignored files a compiler made: `main.js` or `lib/main.js`, where the same package has a `main.ts`. */
export class CompiledOutput {
  private readonly packages: ReadonlySet<string>;
  private readonly sources: ReadonlySet<string>;
  private readonly withoutExtensions: ReadonlySet<string>;
  private readonly changedPackages: ReadonlySet<string>;

  constructor({ files, changed }: Checkouts) {
    this.packages = new Set([...files].filter((path) => PROJECT_FILE.test(path)).map(folderOf));
    const sources = [...files].filter((path) => SOURCE.test(path));
    this.sources = new Set(sources.map((path) => this.stemOf(path, SOURCE)));
    this.withoutExtensions = new Set(sources.map((path) => path.replace(SOURCE, '')));
    const edits = [...changed].filter((path) => SOURCE.test(path) || BUILD_SETTINGS.test(path));
    this.changedPackages = new Set(edits.map((path) => this.packageOf(path)));
  }

  public has(path: string): boolean {
    return OUTPUT.test(path) && this.sources.has(this.stemOf(path, OUTPUT));
  }

  /** As tsc writes it when it has no `outDir`. Such a file is no bundle. */
  public isBesideSource(path: string): boolean {
    return OUTPUT.test(path) && this.withoutExtensions.has(path.replace(OUTPUT, ''));
  }

  /** Whether it was compiled from code that differs between the sides, so that it can be right for one at most. */
  public isOutdated(path: string): boolean {
    return this.has(path) && this.changedPackages.has(this.packageOf(path));
  }

  private packageOf(path: string): string {
    return foldersAround(path).find((folder) => this.packages.has(folder)) ?? '';
  }

  private stemOf(path: string, extension: RegExp): string {
    return `${this.packageOf(path)}\0${posix.basename(path).replace(extension, '')}`;
  }
}
