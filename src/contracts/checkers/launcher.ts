import { Given } from './private-copy';
import { Ending } from '../../io/supervised-run';
import { JudgedContainer } from '../judged-container';

/** One way to run a checker: on this machine, or in the container's image. */
export type Launcher = (
  argv: readonly string[],
  judged: JudgedContainer,
) => {
  /** All that decides the result, apart from `argv` and what is given. */
  readonly identity: unknown;
  /** Whether the checker can be given a variable. */
  takes(name: string, value: string): boolean;
  /** The paths in its output are the container's. */
  run(given: Given, timeoutSeconds: number): Ending;
  /** Whether the checker seems meant for the container's files, and has no way to find them. */
  missesFiles?(given: Given): boolean;
  /** What to do about a failure that may not be the config's fault. */
  adviceFor?(output: string): string | undefined;
  /** A sentence for an exit code that means that the checker never ran. */
  whyNotStarted?(exitCode: number): string | undefined;
};

/**
 * Variables that choose which code a process loads, or where it keeps its own files. A manifest must never make this
 * machine run a program, so a process on this machine never gets a container's values for them.
 */
export const STEERS_A_PROCESS = new RegExp(
  `^(?:${[
    'PATH|PATHEXT|COMSPEC|SYSTEMROOT|HOME|USERPROFILE|TMPDIR|TE?MP|XDG_\\w+',
    'LD_(?:PRELOAD|AUDIT|LIBRARY_PATH|ORIGIN_PATH|DEBUG\\w*|PROFILE\\w*)|DYLD_\\w+|GCONV_PATH|GLIBC_TUNABLES|LOCPATH',
    'OPENSSL_(?:CONF\\w*|ENGINES|MODULES)|BASH_ENV|BASH_FUNC_.*|BASHOPTS|SHELLOPTS|PS4|ZDOTDIR|SHELL|EDITOR|VISUAL|PAGER',
    'NODE_(?:OPTIONS|PATH|REPL_EXTERNAL_MODULE)|NPM_CONFIG_\\w+|YARN_\\w+|BUN_OPTIONS|PYTHON(?:PATH|HOME|STARTUP|WARNINGS|USERBASE|BREAKPOINT|PLATLIBDIR|PYCACHEPREFIX)',
    'PERL5?(?:OPT|LIB|DB)|RUBY(?:OPT|LIB)|GEM_(?:HOME|PATH)|BUNDLE_GEMFILE|PHPRC|PHP_INI_SCAN_DIR|LUA_(?:INIT|C?PATH)\\w*',
    '(?:JAVA_TOOL|_JAVA|JDK_JAVA)_OPTIONS|JAVA_(?:OPTS|HOME)|CLASSPATH|DOTNET_STARTUP_HOOKS|COR(?:ECLR)?_PROFILER\\w*',
    'GOFLAGS|GOTOOLCHAIN|GIT_(?:SSH\\w*|ASKPASS|EXEC_PATH|EXTERNAL_DIFF|PAGER|EDITOR|PROXY_COMMAND|CONFIG\\w*)',
  ].join('|')})$`,
  'i',
);
