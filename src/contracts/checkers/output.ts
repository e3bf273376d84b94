import { posix } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { Given } from './private-copy';
import { MASK } from '../../preview/container-preview';
import { maskCredentials } from '../../text/credentials';
import { literalPattern } from '../../text/literal-pattern';
import { JudgedContainer, Variables } from '../judged-container';
import { Doubt } from '../problems';

const MOST_LINES = 20;
const LONGEST_LINE = 400;
const SAYS_IT_LACKS =
  /no such|not (?:found|exist|set|defined)|cannot (?:open|load|find|read)|missing|unset|unbound|undefined|required|must be set|empty|ENOENT/i;
const SAYS_IT_NEEDS_DNS =
  /host not found|no such host|name resolution|(?:could not|unable to|cannot) resolve (?:host|server|address)|ENOTFOUND|EAI_AGAIN/i;
const LOG_LEVEL = /^(?:ERROR|ERR|FAIL|FAILED|FATAL|WARN|WARNING|INFO|DEBUG|YAML|JSON|TOML|URL|ENOENT|ERR_\w+)$/;

export function pathsIn(text: string, judged: JudgedContainer): string[] {
  return text.match(new RegExp(pathPattern(judged), 'g')) ?? [];
}

/** Matches an absolute path. One with a space or a bracket is matched only if it is one of the container's files. */
function pathPattern({ files }: JudgedContainer): string {
  const odd = [...files.keys()].filter((path) => /[^\w./-]/.test(path)).sort((a, b) => b.length - a.length);
  const literals = odd.map((path) => `${literalPattern(path)}|`).join('');
  return String.raw`(?<![\w./-])(?:${literals}/[\w.@+/*-]{0,500}[\w*])`;
}

/** A checker's words on one line, with each of the container's files and lines turned back into the user's. */
export function inUsersTerms(output: string, { files }: Given, judged: JudgedContainer): string {
  let current: string | undefined;
  const lineNumber = String.raw`(?:: ?(?=\d+:\d)|:|:? line | at line )(\d+)`;
  const pattern = new RegExp(
    String.raw`(${pathPattern(judged)}|(?<![\w./-])[\w-]+\.[\w.]+(?=:\d))(?:${lineNumber})?|(?<!", )\bline (\d+)`,
    'g',
  );
  // A file that was made in code is better known by its path in the container.
  const placeOf = (path?: string, line?: string): string | undefined => {
    const place = path && judged.files.get(path)!.placeOf(line === undefined ? undefined : { line: Number(line) });
    return place?.startsWith('Source.') ? undefined : place;
  };
  const lines = stripVTControlCharacters(output)
    .split(/[\r\n]+/)
    .map((line) => line.trim().slice(0, 10 * LONGEST_LINE))
    .filter(Boolean)
    .map((text) =>
      text.replace(pattern, (match, name?: string, line?: string, laterLine?: string) => {
        if (name === undefined) {
          // A line number on its own is taken to be of the file that was named last, unless it is in a traceback.
          const place = placeOf(current, laterLine);
          return place ? `${match} (${place})` : match;
        }
        const paths = files.has(name) ? [name] : [...files.keys()].filter((path) => posix.basename(path) === name);
        return paths.length === 1 ? (placeOf((current = paths[0]), line) ?? match) : match;
      }),
    )
    .map((line) => maskCredentials('', line, MASK).slice(0, LONGEST_LINE));
  // A checker that lists many files says what is wrong either at once or at the end.
  const left = lines.length - MOST_LINES;
  if (left > 1) lines.splice(MOST_LINES / 2, left, `(${left} more lines)`);
  return lines.join(' | ');
}

/**
 * For a checker that failed: what it names, in its output or its arguments, of the things that it was not given. Such a
 * failure may be no fault of the config. `lacking` has the variables and files that the container is known to have.
 */
export function blamedOnUnknown(
  argv: readonly string[],
  output: string,
  lacking: ReadonlyMap<string, Doubt>,
  { known, mayBeSet }: Variables,
  judged: JudgedContainer,
): [name: string, doubt: Doubt][] {
  const command = argv.slice(1).join(' ');
  const all = `${command} ${output}`;
  const words = new Set([...all.split(/[^\w.-]+/), ...all.split(/\W+/)]);
  const complaints = output
    .split('\n')
    .filter((line) => SAYS_IT_LACKS.test(line))
    .join('\n');
  const named = new Set(pathsIn(all, judged));
  // `OPS` in 'undefined receiver "OPS"' is a word of the config, if a line has it and does not speak of variables.
  const lines = [...judged.files.values()].flatMap(({ content }) => content?.text?.split('\n') ?? []);
  const plainWords = new Set([
    ...known.values(),
    ...lines
      .filter((line) => !/\$|env/i.test(line))
      .join(' ')
      .split(/\W+/),
  ]);
  const mayBeVariable = (name: string): boolean =>
    name.includes('_') ||
    all.replaceAll('${', '$').includes(`$${name}`) ||
    (/[A-Z]/.test(name) && !plainWords.has(name));
  const isNamed = (name: string): boolean =>
    name.startsWith('/')
      ? named.has(name) || (/\.\w+$/.test(name) && complaints.split(/[^\w.-]+/).includes(posix.basename(name)))
      : words.has(name) && mayBeVariable(name);
  const names = [
    ...(complaints.match(/\b[A-Z][A-Z\d_]{2,}\b/g) ?? []).filter(
      (word) => !LOG_LEVEL.test(word) && mayBeVariable(word),
    ),
    ...(command.match(/(?<=\$\{?|env\.)(?!PATH\b|HOME\b)[A-Z]\w*/g) ?? []),
  ];
  const paths = pathsIn(complaints, judged).filter((path) => !judged.files.has(path));
  const blamed: [string, Doubt | undefined][] = [
    ...[...lacking].filter(([name]) => isNamed(name)),
    ...names.map((name): [string, Doubt | undefined] => ['a variable', mayBeSet(name)]),
    ...paths.map((path): [string, Doubt | undefined] => ['a file', judged.mayHold(path)]),
    [
      'a host name',
      SAYS_IT_NEEDS_DNS.test(output)
        ? judged.doubt('only the cluster resolves it; in an image, list it in "hosts"')
        : undefined,
    ],
  ];
  return blamed.filter((pair): pair is [string, Doubt] => pair[1] !== undefined);
}
