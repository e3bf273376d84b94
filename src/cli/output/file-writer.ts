import { chmodSync, lstatSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { ContainerPreview } from '../../preview/container-preview';
import { counted } from '../../text/amounts';
import { quote } from '../../text/printable';

/** Writes a container's files below `folder`, which stands for its root. */
export function writeFiles(
  { files }: ContainerPreview,
  folder: string,
  reveal: boolean,
  notice: (message: string) => void,
): void {
  mkdirSync(folder, { recursive: true });
  let written = 0;
  for (const [path, { content, base64, mode, secret, unknown }] of Object.entries(files)) {
    if (unknown || (secret && !reveal)) {
      notice(`warning: ${path} is not written: ${unknown ?? 'it is secret; add --reveal'}`);
      continue;
    }
    const target = prepare(folder, path);
    // Private until it has its own mode, and never through a link that was put there meanwhile.
    writeFileSync(target, content ?? Buffer.from(base64!, 'base64'), { flag: 'wx', mode: 0o600 });
    chmodSync(target, parseInt(mode, 8) & 0o777);
    written++;
  }
  notice(`Wrote ${counted(written, 'file')} to ${folder}.`);
}

/** Makes the folders on the way one by one, so that neither a name nor a symlink can lead out. */
function prepare(folder: string, path: string): string {
  const elements = path.split('/').slice(1);
  return elements.reduce((parent, element, index) => {
    if (['', '.', '..'].includes(element) || basename(element) !== element || element.includes('\0')) {
      throw new Error(`The path ${quote(path)} cannot be written below ${folder}. Correct the mount.`);
    }
    const next = join(parent, element);
    const existing = lstatSync(next, { throwIfNoEntry: false });
    const isLast = index === elements.length - 1;
    if (existing && (existing.isSymbolicLink() || existing.isDirectory() === isLast)) {
      const what = existing.isSymbolicLink() ? 'a symlink, which could lead outside' : isLast ? 'a folder' : 'a file';
      throw new Error(
        `${quote(next)} is ${what}, and is in the way of ${quote(path)}. Remove it, or choose an empty folder.`,
      );
    }
    if (isLast) rmSync(next, { force: true });
    else if (!existing) mkdirSync(next);
    return next;
  }, folder);
}
