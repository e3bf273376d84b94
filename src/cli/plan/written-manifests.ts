import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import { isCode } from './compiled-output';
import { foldersAround, isAtOrBelow, lstatIfThere } from './paths';
import { Side } from './side';

/** Finds the manifests that an app writes, wherever it puts them. Make it just before the app runs. */
export class WrittenManifests {
  /** The value for `CDK8S_OUTDIR`. */
  public readonly outdir: string;
  private readonly output: string;
  private readonly gathered: string;
  private readonly earlier: ReadonlyMap<string, number>;

  constructor(
    side: Side,
    private readonly surroundings: string,
  ) {
    const { stage, folder } = side.copy;
    this.gathered = `${folder}.manifests`;
    this.output = this.outdir = this.gathered;
    // `cdk8s synth` empties the output folder first, and a step after the app may look for the manifests there.
    if (isDisposable(side)) {
      this.output = join(stage, side.settings.output);
      this.outdir = relative(join(stage, side.appFolder), this.output);
      rmSync(this.output, { recursive: true, force: true });
    }
    this.earlier = yamlFilesIn(surroundings);
  }

  /** Moves them into one folder outside the copy. Returns undefined if the app wrote nothing. */
  public gather(): string | undefined {
    if (existsSync(this.output)) renameSync(this.output, this.gathered);
    // An app may also set an `outdir` of its own.
    const strays = [...yamlFilesIn(this.surroundings)].filter(
      ([file, time]) => this.earlier.get(file) !== time && /\bapiVersion\b/.test(readFileSync(file, 'utf8')),
    );
    if (strays.length > 0) mkdirSync(this.gathered, { recursive: true });
    strays.forEach(([file], index) => renameSync(file, join(this.gathered, `${index}.${basename(file)}`)));
    return existsSync(this.gathered) ? this.gathered : undefined;
  }
}

/** Whether the output folder is really inside the copy, and holds nothing that the app may need. */
function isDisposable({ copy: { stage }, appFolder, settings: { output } }: Side): boolean {
  const isLink = (path: string): boolean => lstatIfThere(join(stage, path))?.isSymbolicLink() ?? false;
  if (/^\.\.?(\/|$)/.test(output) || isAtOrBelow(output, appFolder) || foldersAround(output).some(isLink)) return false;
  const folder = join(stage, output);
  return (
    !lstatIfThere(folder)?.isDirectory() || !readdirSync(folder, { recursive: true, encoding: 'utf8' }).some(isCode)
  );
}

/** With the time of each one's last change. It follows no symlink. */
function yamlFilesIn(folder: string, found = new Map<string, number>()): Map<string, number> {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (entry.isDirectory() && !/^(node_modules|\.git)$/.test(entry.name)) yamlFilesIn(path, found);
    else if (entry.isFile() && /\.ya?ml$/.test(entry.name)) found.set(path, statSync(path).mtimeMs);
  }
  return found;
}
