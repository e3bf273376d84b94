import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

export const ROOT = join(__dirname, '../..');

const folders: string[] = [];

/** Makes a new folder with these files the working directory, until the test ends. */
export function workspace(files: Record<string, string | Buffer> = {}): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'podconfig-')));
  folders.push(folder);
  process.chdir(folder);
  write(files);
  return folder;
}

export function write(files: Record<string, string | Buffer>) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
  }
}

export function leaveWorkspaces() {
  process.chdir(ROOT);
  for (const folder of folders.splice(0)) rmSync(folder, { recursive: true, force: true });
}

export const utf16 = (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le');

/** A text as editors really save it. */
export const SAVED_FORMS: [string, (text: string) => string | Buffer][] = [
  ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
  ['a BOM', (text) => `\ufeff${text}`],
  ['UTF-16LE', utf16],
  ['UTF-16BE', (text) => utf16(text).swap16()],
  ['UTF-16 and CRLF', (text) => utf16(text.replaceAll('\n', '\r\n'))],
  ['no final newline', (text) => text.trimEnd()],
];
