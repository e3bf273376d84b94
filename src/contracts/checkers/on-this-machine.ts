import { mkdirSync } from 'node:fs';
import { posix } from 'node:path';
import { Launcher, STEERS_A_PROCESS } from './launcher';
import { Given, inPrivateFolder, writeCopy } from './private-copy';
import { runSupervised } from '../../io/supervised-run';
import { literalPattern } from '../../text/literal-pattern';
import { quote } from '../../text/printable';
import { CannotRun } from '../problems';

export const onThisMachine: Launcher = (argv) => ({
  identity: 'this machine',
  takes: (name) => !STEERS_A_PROCESS.test(name),
  missesFiles: (given) => {
    const { inText, inArgument } = redirection(given, '/copy');
    const pointsAtCopy =
      given.files.has(argv[0]) ||
      argv.slice(1).some((word) => inArgument(word) !== word) ||
      [...given.variables.values()].some((value) => inText(value) !== value);
    // A checker of variables needs no file. But `nginx` beside /etc/nginx, or a path to a file's namesake, does.
    const names = argv.map((word, index) => (index === 0 || /(?:^|=)\//.test(word) ? posix.basename(word) : undefined));
    const isMeantFor = (path: string): boolean =>
      given.variables.size === 0 || path.split('/').some((step) => step !== '' && names.includes(step));
    return !pointsAtCopy && [...given.files.keys()].some(isMeantFor);
  },
  adviceFor: (output) =>
    /no such file|ENOENT/i.test(output) ? 'If it needs files of the image, use Contract.commandInImage.' : undefined,

  run: (given, timeoutSeconds) =>
    inPrivateFolder((folder) => {
      const [root, home] = [`${folder}/files`, `${folder}/home`];
      const { inText, inArgument } = redirection(given, root);
      writeCopy(root, given, inText);
      mkdirSync(home);
      const { PATH, PATHEXT } = process.env;
      const variables = [...given.variables].map(([name, value]) => [name, inText(value)]);
      const env = { ...Object.fromEntries(variables), PATH, PATHEXT, HOME: home, TMPDIR: home };
      // The program is this machine's, unless the user named one of the container's files.
      const program = given.files.has(argv[0]) ? root + argv[0] : argv[0];
      const ending = runSupervised({ argv: [program, ...argv.slice(1).map(inArgument)], env, timeoutSeconds, folder });
      if (ending.error === 'ENOENT') {
        const fix = /\s/.test(argv[0])
          ? 'There is no shell: give each argument as an item of its own.'
          : 'Install it or put it on PATH, or run it from the image with Contract.commandInImage.';
        throw new CannotRun(`the program ${quote(argv[0])} was not found. ${fix}`);
      }
      return { ...ending, output: ending.output.replaceAll(root, '') };
    }),
});

/** Points the container's paths at the copy, so that files which name each other by absolute path still find each other. */
function redirection(
  { files, folders }: Given,
  root: string,
): Record<'inText' | 'inArgument', (text: string) => string> {
  const anyOf = (paths: readonly string[]): string =>
    `(?:${['(?!)', ...new Set(paths.map(literalPattern))].join('|')})`;
  const mountedFolders = folders.filter((path) => path !== '/');
  const singles = [...files.keys()].filter((path) => !mountedFolders.some((folder) => path.startsWith(`${folder}/`)));
  const mounted = anyOf([...mountedFolders, ...singles]);
  // The rest of a folder that holds a mount is the image's. It stands for the copy only in a glob or as an argument.
  const around = anyOf([...mountedFolders, ...singles].map(posix.dirname).filter((path) => path.lastIndexOf('/') > 0));
  const start = String.raw`(?:(?<![\w.~/*})-])|(?<=file://|:-|^-\w))`;
  const pointer = (more: string) => {
    const pattern = new RegExp(String.raw`${start}(?=${mounted}(?![\w.-])|${around}/[\w.-]*\*${more})`, 'g');
    return (text: string): string => text.replace(pattern, () => root);
  };
  // A wrong path below /etc must not pass because this machine has the checker's sample config there.
  return { inText: pointer(''), inArgument: pointer(`|${around}/?$|(?<=^|=|^-\\w)/etc/`) };
}
