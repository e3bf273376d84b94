/** A test for whole texts. As in a shell and in `.gitignore`, `[!a]` is any character but `a`. */
export function compileGlob(pattern: string): (text: string) => boolean {
  const picomatch = require('picomatch') as typeof import('picomatch');
  return picomatch(pattern, { dot: true, posix: true, windows: false });
}
