import { isUtf8 } from 'node:buffer';
import { TextDecoder } from 'node:util';
import { quote } from '../text/printable';

// UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
const BYTE_ORDER_MARKS: readonly [mark: string, encoding: string][] = [
  ['fffe0000', 'utf-32'],
  ['0000feff', 'utf-32'],
  ['efbbbf', 'utf-8'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
];

export interface Decoding {
  /** For a file without a byte-order mark. The default is UTF-8. */
  readonly encoding?: string;
  /** Whether the user has an `encoding` option to turn to. */
  readonly hasOption?: boolean;
}

export function markedEncoding(bytes: Buffer): string | undefined {
  const start = bytes.toString('hex', 0, 4);
  return BYTE_ORDER_MARKS.find(([mark]) => start.startsWith(mark))?.[1];
}

/** The text of a file, without its byte-order mark. An encoding that the file does not declare is never guessed. */
export function decodeText(bytes: Buffer, origin: string, { encoding, hasOption }: Decoding = {}): string {
  const declared = markedEncoding(bytes) ?? encoding;
  const fix = (likely: string): string => `Save it as UTF-8${hasOption ? `, or pass { encoding: '${likely}' }` : ''}.`;
  if (declared === 'utf-32') throw new Error(`${origin}:1: the file is UTF-32. Save it as UTF-8.`);

  if (declared === undefined && bytes.subarray(0, 2).includes(0)) {
    const likely = bytes[0] === 0 ? 'utf-16be' : 'utf-16le';
    throw new Error(`${origin}:1: the file looks like UTF-16 without a byte-order mark. ${fix(likely)}`);
  }
  if (declared !== undefined && declared !== 'utf-8') return decodeAs(declared, bytes, origin);
  if (!isUtf8(bytes)) {
    const line =
      bytes
        .toString('latin1')
        .split('\n')
        .findIndex((text) => !isUtf8(Buffer.from(text, 'latin1'))) + 1;
    throw new Error(
      `${origin}:${line}: this line is not UTF-8. The file may be in Windows-1252 (Latin-1) or another legacy encoding. ${fix('windows-1252')}`,
    );
  }
  return bytes.toString().replace(/^\ufeff/, '');
}

function decodeAs(encoding: string, bytes: Buffer, origin: string): string {
  let decoder: TextDecoder;
  try {
    decoder = new TextDecoder(encoding, { fatal: true });
  } catch {
    throw new Error(
      `${origin}: ${quote(encoding)} is not a known encoding. Use a name such as "windows-1252" or "shift_jis".`,
    );
  }
  try {
    // Streaming avoids a short cut in some Node versions that reads Windows-1252's "€" as a control character.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    throw new Error(`${origin}: the file is not valid ${decoder.encoding}. Save it as UTF-8.`);
  }
}

/** Binary files pass unchanged. */
export function withLineFeeds(bytes: Buffer): Buffer {
  return isUtf8(bytes) && !bytes.includes(0) ? Buffer.from(bytes.toString().replaceAll('\r\n', '\n')) : bytes;
}

/** A file whose lines all end in a lone CR gets LFs. A CR among LFs may be part of a value, and stays. */
export function withoutOldMacLineEnds(text: string): string {
  return text.includes('\n') ? text : text.replaceAll('\r', '\n');
}
