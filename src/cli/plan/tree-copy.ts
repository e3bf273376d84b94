import { constants, copyFileSync, mkdirSync, readlinkSync, rmSync, statSync, symlinkSync, utimesSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { folderOf, lstatIfThere, pathWithin, realPathIfThere } from './paths';
import { onDisk } from '../../io/disk';

/** One side's copy of the repository. The app runs in it, so that nothing it writes reaches the real one. */
export class TreeCopy {
  private readonly folders = new Set(['']);

  /**
   * @param root the real repository
   * @param folder where the copy is put together
   * @param stage where it is while the app runs. Both sides take turns there, so that no path differs between them.
   */
  constructor(
    public readonly root: string,
    public readonly folder: string,
    public readonly stage: string,
  ) {
    mkdirSync(folder);
  }

  /** Copies a file or a symlink of the working tree. A file keeps its time, which tells a build tool that it is old. */
  public copy(path: string, keepsTime = false): void {
    const [from, to] = [join(this.root, path), join(this.folder, path)];
    const stats = lstatIfThere(from);
    if (!stats || !this.makeRoomFor(path)) return;
    if (stats.isSymbolicLink()) return symlinkSync(this.targetHere(readlinkSync(from)), to);
    onDisk(from, () => copyFileSync(from, to, constants.COPYFILE_FICLONE));
    if (keepsTime) utimesSync(to, stats.atime, stats.mtime);
  }

  public link(path: string, target = join(this.root, path)): void {
    if (!this.makeRoomFor(path)) return;
    const isFolder = statSync(join(this.root, path), { throwIfNoEntry: false })?.isDirectory();
    symlinkSync(target, join(this.folder, path), isFolder ? 'junction' : 'file');
  }

  /** Makes a symlink that git has checked out lead into this copy, if it leads into the working tree. */
  public redirect(path: string): void {
    const link = join(this.folder, path);
    if (!lstatIfThere(link)?.isSymbolicLink()) return;
    const target = this.targetHere(readlinkSync(link));
    rmSync(link);
    symlinkSync(target, link);
  }

  /** Fails where this side has something other than a folder, such as a symlink, which would lead out of the copy. */
  public makeFolder(path: string): boolean {
    if (this.folders.has(path)) return true;
    if (this.makeRoomFor(path)) mkdirSync(join(this.folder, path));
    else if (!this.folders.has(folderOf(path)) || !lstatIfThere(join(this.folder, path))!.isDirectory()) return false;
    this.folders.add(path);
    return true;
  }

  /** What a side has of its own is never replaced. */
  private makeRoomFor(path: string): boolean {
    return this.makeFolder(folderOf(path)) && !lstatIfThere(join(this.folder, path));
  }

  private targetHere(target: string): string {
    if (!isAbsolute(target)) return target;
    // The target may name the repository by way of another symlink, and need not exist on both sides.
    for (let start = target; start !== dirname(start); start = dirname(start)) {
      if (realPathIfThere(start) === this.root) return join(this.stage, pathWithin(start, target)!);
    }
    return target;
  }
}
