import { basename } from 'node:path';
import { Launcher } from './launcher';
import { blamedOnUnknown, inUsersTerms, pathsIn } from './output';
import { Given } from './private-copy';
import { sha256 } from '../../data/digest';
import { Ending } from '../../io/supervised-run';
import { quote } from '../../text/printable';
import { Judge, JudgedContainer, looksSecret, Variables } from '../judged-container';
import { CommandContractOptions } from '../options';
import { broken, CannotRun, Doubt, revealsWords, sentence, unchecked, uncheckedByCause, WITHHELD } from '../problems';

const DEFAULT_TIMEOUT_SECONDS = 60;
// Shells and container engines keep the exit codes from here on for a program that did not start, or was killed.
const FIRST_CODE_OF_A_FAILED_START = 125;

/** A contract that a program's exit code decides. */
export function commandJudge(
  caller: string,
  given: string[],
  options: CommandContractOptions,
  launcher: Launcher,
): Judge {
  const { timeoutSeconds = DEFAULT_TIMEOUT_SECONDS, withoutSecrets = false, assume } = options;
  if (!Array.isArray(given) || !given[0] || given.some((word) => typeof word !== 'string' || word.includes('\0'))) {
    throw new Error(`${caller} takes a program and its arguments as a list of strings, such as ['nginx', '-t'].`);
  }
  if (!(typeof timeoutSeconds === 'number' && timeoutSeconds > 0 && Number.isFinite(timeoutSeconds))) {
    throw new Error(`${caller}: "timeoutSeconds" must be a number above 0.`);
  }
  const argv = [...given];
  const program = basename(argv[0]);
  const paths = pathsIn(argv.slice(1).join(' '));

  return (judged) => {
    const launch = launcher(argv, judged);
    const secretPath = paths.find((path) => judged.files.get(path)?.secret);
    if (withoutSecrets && secretPath) {
      throw new CannotRun(`${program} is to read ${secretPath}, which is a secret. Remove "withoutSecrets".`);
    }
    const variables = judged.variables(assume);
    const share = shareOf(judged, variables, withoutSecrets, launch.takes);
    const files = [...share.files].map(([path, { content, mode }]) => [path, content.digest, mode]).sort();
    const identity = [argv, timeoutSeconds, launch.identity, [...share.variables].sort(), files, share.folders];
    const ending = judged.once(sha256(JSON.stringify(identity)), () => launch.run(share, timeoutSeconds));
    requireVerdict(ending, program, timeoutSeconds);
    const unknown = unknownsOf(judged, variables);
    if (ending.exitCode === 0) {
      const blind = `${program} passed, but no argument or variable led it to the container's files, such as ${[...share.files.keys()][0]}. Name one, or use Contract.commandInImage.`;
      return [
        ...(launch.missesFiles?.(share) ? [unchecked(blind, judged.doubt(blind))] : []),
        ...uncheckedByCause(program, unknown),
      ];
    }

    const { exitCode, output } = ending;
    const isSilent = output.trim() === '';
    const withholds = !isSilent && share.holdsSecret && !revealsWords();
    const words = withholds
      ? WITHHELD + (secretPath ? '' : ' If it needs no secret, pass { withoutSecrets: true }.')
      : isSilent
        ? 'It printed nothing.'
        : `It says: ${sentence(inUsersTerms(output, share, judged))}`;
    const places = isSilent || withholds ? paths.flatMap((path) => judged.files.get(path)?.placeOf() ?? []) : [];
    const failure = `${program} failed${places.length > 0 ? ` on ${places.join(' and ')}` : ''} with exit code ${exitCode}`;
    const blamed = blamedOnUnknown(argv, output, new Map([...unknown, ...share.keptBack]), variables, judged);
    // A checker that says nothing leaves no way to tell whether it missed something.
    const [suspect] = exitCode! >= FIRST_CODE_OF_A_FAILED_START ? [] : [...blamed, ...(isSilent ? unknown : [])];
    const notes = uncheckedByCause(
      program,
      unknown.filter(([, { cause }]) => cause !== suspect?.[1].cause),
    );
    if (!suspect) {
      const advice =
        nearMissAmong([...paths, ...(withholds ? [] : pathsIn(output))], judged) ??
        (share.lacksSecret ? 'If it needs a secret, remove "withoutSecrets".' : launch.adviceFor(ending));
      return [broken(`${failure}. ${words}${advice ? ` ${advice}` : ''}`), ...notes];
    }
    const [name, { why, cause, about }] = suspect;
    const message = `${failure}, perhaps only for want of ${name} (${why}). ${words}`;
    return [unchecked(message, { cause: `${cause} ${message}`, about }), ...notes];
  };
}

function nearMissAmong(paths: readonly string[], judged: JudgedContainer): string | undefined {
  const absent = paths.filter((path) => !judged.files.has(path));
  const path = absent.find((each) => judged.suggestFile(each));
  return path && `${path} is not mounted. ${judged.suggestFile(path)}`;
}

/** What the checker gets of a container, and what is known but kept from it. */
function shareOf(
  judged: JudgedContainer,
  { known, isSecret }: Variables,
  withoutSecrets: boolean,
  takes: (name: string, value: string) => boolean,
): Given & {
  readonly holdsSecret: boolean;
  readonly lacksSecret: boolean;
  readonly keptBack: ReadonlyMap<string, Doubt>;
} {
  const keptBack = new Map<string, Doubt>();
  let hasSecret = false;
  const admits = (secret: boolean): boolean => {
    hasSecret ||= secret;
    return !(secret && withoutSecrets);
  };
  const variables = [...known].filter(([name, value]) => {
    if (takes(name, value) && !`${name}${value}`.includes('\0')) {
      return admits(isSecret(name) || looksSecret(name, value));
    }
    keptBack.set(name, judged.doubt('it is not passed on, because it could steer a program on this machine'));
    return false;
  });
  const files = [...judged.files].flatMap(([path, { content, mode, secret }]) =>
    content && admits(secret) ? [[path, { content, mode }] as const] : [],
  );
  const folders = judged.container.mounts.filter(({ shape }) => shape === 'directory' || shape === 'nothing');
  return {
    variables: new Map(variables),
    files: new Map(files),
    folders: folders.map(({ path }) => path),
    holdsSecret: hasSecret && !withoutSecrets,
    lacksSecret: hasSecret && withoutSecrets,
    keptBack,
  };
}

/** All that the container gets and that is not known. Any of it may matter to a checker. */
function unknownsOf(judged: JudgedContainer, { unknown }: Variables): [name: string, doubt: Doubt][] {
  const open = judged.container.mounts.filter(({ unplaced }) => unplaced.length > 0);
  return [
    ...unknown,
    ...judged.openSources.map(({ prefix, doubt }): [string, Doubt] => [
      `the variables${prefix && ` ${prefix}*`}`,
      doubt,
    ]),
    ...[...judged.files].flatMap(([path, { doubt }]): [string, Doubt][] => (doubt ? [[path, doubt]] : [])),
    ...open.map(({ path }): [string, Doubt] => [`the files at ${path}`, judged.mayHold(path)!]),
  ];
}

function requireVerdict({ error, signal }: Ending, program: string, timeoutSeconds: number): void {
  const refuse = (cause: string): never => {
    throw new CannotRun(`${quote(program)} ${cause}`);
  };
  if (error === 'ETIMEDOUT') {
    refuse(`timed out after ${timeoutSeconds} s. Make sure that it ends, or raise "timeoutSeconds".`);
  }
  if (signal || error?.startsWith('SIG')) refuse(`was ended by ${signal ?? error}. Run it yourself to see why.`);
  if (error) refuse(`could not be started (${error}). Check that it is executable.`);
}
