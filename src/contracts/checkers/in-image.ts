import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { Launcher, STEERS_A_PROCESS } from './launcher';
import { Given, inPrivateFolder, writeCopy } from './private-copy';
import { runSupervised } from '../../io/supervised-run';
import { ResolvedMount } from '../../kubernetes/resolve/mounts';
import { ResolvedContainer } from '../../kubernetes/resolve/resolver';
import { quote } from '../../text/printable';
import { ImageContractOptions } from '../options';
import { CannotRun, sentence } from '../problems';

const ENGINES = [['podman'], ['docker']];
// An engine would take a name that starts with "-" for an option.
const IMAGE_NAME = /^[A-Za-z0-9][\w.:/@+-]*$/;
const STEERS_AN_ENGINE =
  /^(?:_?CONTAINERS?|DOCKER|PODMAN|BUILDAH|STORAGE|REGISTRY|REGISTRIES|CONMON|SSH|DBUS)_|_PROXY$/i;
// An engine reads no longer line from an env file.
const LONGEST_LINE = 60_000;

export function inImage({ engine, image: chosenImage, hosts = [] }: ImageContractOptions): Launcher {
  if (engine && !engine[0]) {
    throw new Error(`Contract.commandInImage: "engine" must name a program, as ['podman'] does.`);
  }

  return (argv, judged) => {
    const { container } = judged;
    const image = chosenImage ?? container.spec.at.get('image').text();
    if (!IMAGE_NAME.test(image)) {
      throw new CannotRun(`${quote(image)} is not the name of an image. Correct it, or pass the contract an "image".`);
    }
    const flags = [...flagsLikeThePod(container), ...hosts.map((host) => `--add-host=${host}:127.0.0.1`)];
    const mounts = container.mounts.filter(({ source }) => source?.fileSources).map(({ path }) => path);
    const scratch = container.mounts.filter(startsAsEmptyFolder).map(({ path }) => path);
    const odd = [...mounts, ...scratch].find((path) => path.includes(':'));
    if (odd) throw new CannotRun(`an engine cannot mount ${quote(odd)}, which holds a colon. Mount it elsewhere.`);

    return {
      identity: [engine, image, flags, mounts, scratch],
      takes: (name, value) =>
        /^[\w.-]+$/.test(name) &&
        (fitsOnALine(value) || !(STEERS_A_PROCESS.test(name) || STEERS_AN_ENGINE.test(name) || name in process.env)),
      whyNotStarted: (exitCode) =>
        exitCode === 125
          ? `the engine could not start ${image}.`
          : exitCode === 126 || exitCode === 127
            ? `${quote(argv[0])} is missing from ${image}, or cannot be run there.`
            : undefined,

      run: (given, timeoutSeconds) => {
        const found = judged.once(JSON.stringify([engine, image]), () => engineWith(image, engine, timeoutSeconds));
        if (found instanceof CannotRun) throw found;
        return inPrivateFolder((folder) => {
          const root = `${folder}/files`;
          const present = mounts.filter((path) => given.files.has(path) || given.folders.includes(path));
          // A mount inside a read-only one needs its folder to be there already.
          writeCopy(root, { ...asThePodOwns(given, container), folders: [...given.folders, ...scratch] });
          // No value goes on the command line, which every user of this machine can read.
          const onLines = [...given.variables].filter(([, value]) => fitsOnALine(value));
          const inherited = [...given.variables].filter(([, value]) => !fitsOnALine(value));
          writeFileSync(`${folder}/env`, onLines.map(([name, value]) => `${name}=${value}\n`).join(''), {
            mode: 0o600,
          });
          const name = `podconfig-contract-${randomUUID()}`;
          const command = [
            ...found,
            ...['run', '--rm', '--name', name, '--pull', 'never', '--network', 'none', '--log-driver', 'none'],
            ...['--stop-timeout', '0', '--security-opt', 'no-new-privileges', '--env-file', `${folder}/env`],
            ...inherited.flatMap(([variable]) => ['--env', variable]),
            ...present.flatMap((path) => ['--volume', `${root}${path}:${path}:ro,z`]),
            ...scratch.flatMap((path) => ['--tmpfs', `${path}:mode=1777`]),
            ...flags,
            ...['--entrypoint', argv[0], image, ...argv.slice(1)],
          ];
          const env = { ...engineVariables(), ...Object.fromEntries(inherited) };
          return runSupervised({
            argv: command,
            env,
            timeoutSeconds,
            folder,
            afterKill: [...found, 'rm', '--force', name],
          });
        });
      },
    };
  };
}

/** The first engine that has the image. It is asked before any secret is involved, so its words can be shown. */
function engineWith(image: string, chosen: string[] | undefined, timeoutSeconds: number): string[] | CannotRun {
  const refusals: string[] = [];
  for (const engine of chosen ? [chosen] : ENGINES) {
    const argv = [...engine, 'image', 'inspect', '--format', '{{.Id}}', image];
    const { exitCode, error, output } = runSupervised({ argv, env: engineVariables(), timeoutSeconds });
    if (exitCode === 0) return engine;
    const words = error ?? output.trim().split('\n').at(-1)!.slice(0, 300);
    if (error !== 'ENOENT') refusals.push(`${basename(engine[0])} says: ${sentence(words || `exit code ${exitCode}`)}`);
  }
  return new CannotRun(
    refusals.length === 0
      ? `${chosen ? `the engine ${quote(chosen[0])} was not` : 'neither podman nor docker was'} found. Install ${chosen ? 'it' : 'one'}, or put it on PATH.`
      : `no engine has the image ${image}, and none is ever pulled here. Start the engine, and pull or build the image. ${refusals.join(' ')}`,
  );
}

/** A volume of the node may be a file, such as /etc/localtime, and so may a `subPath`. The image's own stays there. */
function startsAsEmptyFolder({ source, selection }: ResolvedMount): boolean {
  return !source?.fileSources && !source?.at.get('hostPath').present && !/\.\w+$/.test(selection?.text ?? '');
}

/** The user, the groups, the working directory and the root file system that the pod's spec asks for. */
function flagsLikeThePod({ spec: { owner, at } }: ResolvedContainer): string[] {
  const { user, group, fsGroup, supplementalGroups } = owner;
  const workingDir = at.get('workingDir').text();
  const groups = new Set([fsGroup, ...supplementalGroups, user === undefined ? group : undefined]);
  return [
    ...(user === undefined ? [] : [`--user=${user}${group === undefined ? '' : `:${group}`}`]),
    ...[...groups].flatMap((id) => (id === undefined ? [] : `--group-add=${id}`)),
    ...(workingDir ? [`--workdir=${workingDir}`] : []),
    ...(at.get('securityContext').get('readOnlyRootFilesystem').value === true ? ['--read-only'] : []),
  ];
}

/** Only root could give the copy to the pod's `fsGroup`, so everyone gets that group's rights in its place. */
function asThePodOwns(given: Given, { spec }: ResolvedContainer): Given {
  if (spec.owner.fsGroup === undefined) return given;
  const files = [...given.files].map(
    ([path, file]) => [path, { ...file, mode: file.mode | ((file.mode >> 3) & 0o5) }] as const,
  );
  return { ...given, files: new Map(files) };
}

/** podman would hand this machine's proxy settings on to the container. */
function engineVariables(): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !/_proxy$/i.test(name)));
}

function fitsOnALine(value: string): boolean {
  return !/[\r\n]/.test(value) && Buffer.byteLength(value) < LONGEST_LINE;
}
