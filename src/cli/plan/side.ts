import { spawnSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { AppSettings } from './app-settings';
import { envOutsideHooks } from './git';
import { realPathIfThere } from './paths';
import { TreeCopy } from './tree-copy';
import { literalPattern } from '../../text/literal-pattern';

/** These tools find a project's virtual environment by the project's path, so they must be asked in the real one. */
const ENVIRONMENT_FINDERS = [
  ['pipenv', '--venv'],
  ['poetry', 'env', 'info', '--path'],
];

/** One side, ready to be synthesized. */
export interface Side {
  readonly copy: TreeCopy;
  readonly appFolder: string;
  readonly settings: AppSettings;
  /** The user's commands that come before the app. */
  readonly preparation: readonly string[];
  /** The folders of packages that it has from the working tree. Absent if it installs its own. */
  readonly lentPackages?: readonly string[];
}

/** The variables that a side's commands run with. */
export function envFor(side: Side, scratch: string): NodeJS.ProcessEnv {
  const { copy, lentPackages } = side;
  const temporary = join(scratch, 'tmp');
  mkdirSync(temporary, { recursive: true });
  const inherited = {
    ...envOutsideHooks(),
    ...(lentPackages ? virtualEnvironmentOf(side) : { VIRTUAL_ENV: undefined }),
  };
  return {
    ...Object.fromEntries(Object.entries(inherited).map(([name, value]) => [name, value && onStage(value, copy)])),
    CDK8S_RECORD_CONSTRUCT_METADATA: 'false',
    // Whatever the app leaves in a temporary folder, such as the cache of tsx, goes with ours.
    TMPDIR: temporary,
    // Python, pnpm and uv would otherwise write into the packages of the working tree.
    PYTHONDONTWRITEBYTECODE: '1',
    pnpm_config_verify_deps_before_run: 'false',
    ...(lentPackages?.some((path) => !path.endsWith('node_modules')) && { UV_NO_SYNC: '1' }),
  };
}

function virtualEnvironmentOf({ copy, appFolder, settings }: Side): NodeJS.ProcessEnv {
  const [program, ...args] = ENVIRONMENT_FINDERS.find(([name]) => settings.command.startsWith(`${name} `)) ?? [];
  if (!program || process.env.VIRTUAL_ENV) return {};
  const { status, stdout } = spawnSync(program, args, {
    cwd: join(copy.root, appFolder),
    env: process.env,
    encoding: 'utf8',
  });
  return status === 0 ? { VIRTUAL_ENV: stdout.trim(), PIPENV_VERBOSITY: '-1' } : {};
}

/** Points each path into the working tree, as in `PYTHONPATH` or `CONFIG=$PWD/config`, at the copy. */
export function onStage(text: string, { root, stage }: TreeCopy): string {
  const spelledOut = literalPattern(root);
  return text.replace(new RegExp(`(?<=^|[\\s:;,="'])(?:${spelledOut}|/)[^\\s:;,="']*`, 'g'), (path) => {
    for (let start = path; start !== dirname(start); start = dirname(start)) {
      if (realPathIfThere(start) === root) return stage + path.slice(start.length);
    }
    return path;
  });
}
