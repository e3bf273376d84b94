import { shortHash } from '../data/digest';
import { keyFault, MAX_NAME_LENGTH } from '../kubernetes/values/names';

/**
 * The key for a file's name or path: itself if it is a valid key, else `conf.d_site-1a2b3c4d.conf`.
 * It depends on nothing but the name, so a new sibling never changes it. Part of the stored format.
 */
export function keyForFile(name: string): string {
  if (keyFault(name) === undefined) return name;

  const readable = name
    .normalize('NFD')
    .replace(/[\u0300-\u036f]/g, '')
    .replace(/[^-.a-zA-Z0-9]+/g, '_');
  // The extension stays last, for the tools that pick keys by it.
  const extension = /(?<=.)\.[a-zA-Z0-9]{1,16}$/.exec(readable)?.[0] ?? '';
  const suffix = `-${shortHash(name)}${extension}`;
  const stem = readable.slice(0, readable.length - extension.length).slice(suffix.length - MAX_NAME_LENGTH);
  return stem.replace(/^\.{2,}/, '_') + suffix;
}
