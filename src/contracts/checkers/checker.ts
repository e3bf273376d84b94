import { basename } from 'node:path';
import { Launcher } from './launcher';
import { blamedOnUnknown, inUsersTerms, pathsIn } from './output';
import { Share, shareOf, unknownsOf } from './share';
import { sha256 } from '../../data/digest';
import { Ending } from '../../io/supervised-run';
import { pathBelow } from '../../kubernetes/values/paths';
import { quote } from '../../text/printable';
import { Judge, JudgedContainer, looksSecret } from '../judged-container';
import { CommandContractOptions } from '../options';
import { broken, CannotRun, Doubt, revealsWords, sentence, unchecked, uncheckedByCause, WITHHELD } from '../problems';

const DEFAULT_TIMEOUT_SECONDS = 60;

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

  return (judged) => {
    const launch = launcher(argv, judged);
    const paths = pathsIn(argv.slice(1).join(' '), judged);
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
        ...uncheckedByCause(program, [...unknown, ...missedSecrets(paths, share, judged)]),
      ];
    }

    const { exitCode, output } = ending;
    const isSilent = output.trim() === '';
    const holdsCredential = [...share.files].some(([path, { content }]) =>
      looksSecret(basename(path), content.text ?? ''),
    );
    const withholds = !isSilent && (share.holdsSecret || holdsCredential) && !revealsWords();
    const words = withholds
      ? WITHHELD + (secretPath || holdsCredential ? '' : ' If it needs no secret, pass { withoutSecrets: true }.')
      : isSilent
        ? 'It printed nothing.'
        : `It says: ${sentence(inUsersTerms(output, share, judged))}`;
    const failedStart = launch.whyNotStarted?.(exitCode!);
    if (failedStart) throw new CannotRun(`${failedStart} ${withholds ? WITHHELD : words}`);

    const places = isSilent || withholds ? paths.flatMap((path) => judged.files.get(path)?.placeOf() ?? []) : [];
    const failure = `${program} failed${places.length > 0 ? ` on ${places.join(' and ')}` : ''} with exit code ${exitCode}`;
    const blamed = blamedOnUnknown(argv, output, new Map([...unknown, ...share.keptBack]), variables, judged);
    // A checker that says nothing leaves no way to tell whether it missed something.
    const [suspect] = [...blamed, ...(isSilent ? unknown : [])];
    const others = unknown.filter(([, { cause }]) => cause !== suspect?.[1].cause);
    if (!suspect) {
      const advice =
        nearMissAmong([...paths, ...(withholds ? [] : pathsIn(output, judged))], judged) ??
        (share.secretsKeptBack.length > 0
          ? 'If it needs a secret, remove "withoutSecrets".'
          : launch.adviceFor?.(output));
      return [broken(`${failure}. ${words}${advice ? ` ${advice}` : ''}`), ...uncheckedByCause(program, others)];
    }
    const [name, { why, cause, about }] = suspect;
    const message = `${failure}, perhaps only for want of ${name} (${why}). ${words}`;
    return [unchecked(message, { cause: `${cause} ${message}`, about }), ...uncheckedByCause(program, others)];
  };
}

/** The secret files that were kept back, although an argument or a file leads to them by their folder or by a glob. */
function missedSecrets(paths: readonly string[], share: Share, judged: JudgedContainer): [string, Doubt][] {
  const secrets = share.secretsKeptBack.filter((name) => name.startsWith('/'));
  const texts = secrets.length > 0 ? [...share.files.values()].map(({ content }) => content.text ?? '') : [];
  const targets = [...paths, ...pathsIn(texts.join('\n'), judged)].map((path) => path.replace(/\/[^/]*\*.*/, ''));
  return secrets
    .filter((secret) => targets.some((target) => pathBelow(target, secret)))
    .map((secret) => [secret, judged.doubt('"withoutSecrets" keeps it from the checker')]);
}

function nearMissAmong(paths: readonly string[], judged: JudgedContainer): string | undefined {
  const absent = paths.filter((path) => !judged.files.has(path));
  const path = absent.find((each) => judged.suggestFile(each));
  return path && `${path} is not mounted. ${judged.suggestFile(path)}`;
}

function requireVerdict({ error, signal }: Ending, program: string, timeoutSeconds: number): void {
  const refuse = (cause: string): never => {
    throw new CannotRun(`${quote(program)} ${cause}`);
  };
  if (error === 'ETIMEDOUT') {
    refuse(`timed out after ${timeoutSeconds} s. Make sure that it ends, or raise "timeoutSeconds".`);
  }
  if (signal || error?.startsWith('SIG')) refuse(`was ended by ${signal ?? error}. Run it yourself to see why.`);
  if (error === 'E2BIG') refuse('could not be started, because a variable or an argument is too long. Shorten it.');
  if (error) refuse(`could not be started (${error}). Check that it is executable.`);
}
