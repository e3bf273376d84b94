import { SourceEntry } from './entry';
import { readFile } from './file';
import { markedEncoding } from '../io/text-encoding';

/** A script that Linux will really run. `direct` means that the kernel reads its `#!` line. */
export function readScript(path: string, direct: boolean, normalizeLineEndings: boolean): SourceEntry {
  const entry = readFile(path, { executable: true, normalizeLineEndings });
  const bytes = entry.value as Buffer;
  const firstLine = bytes.toString('latin1').split('\n', 1)[0];

  if (firstLine.startsWith('#!') && firstLine.endsWith('\r')) {
    throw new Error(
      `${entry.origin}:1: the shebang line ends in CRLF, so Linux would look for an interpreter whose name ends in a carriage return. ` +
        'Save the file with LF line endings, or pass { normalizeLineEndings: true }.',
    );
  }
  if (direct && !firstLine.startsWith('#!')) {
    const encoding = markedEncoding(bytes);
    throw new Error(
      encoding
        ? `${entry.origin}:1: the file starts with a ${encoding.toUpperCase()} byte-order mark (BOM), which hides the shebang from Linux. Save it as UTF-8 without one.`
        : `${entry.origin}:1: the script has no shebang, so Linux cannot run it. Start it with a line such as "#!/bin/sh", or pass "interpreter".`,
    );
  }
  return entry;
}
