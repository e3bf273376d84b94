import { Construct } from 'constructs';
import { checkedOptions, checkedScope } from './arguments';
import { Config } from './config';
import { ConfigKey } from './config-key';
import { PodConfig } from './pod-config';
import { readScript } from '../sources/script';
import { Source } from '../sources/source';
import { enclosingObject } from '../store/place';
import { Shape } from '../text/options';

/** Properties for `ScriptEntrypoint`. */
export interface ScriptEntrypointProps {
  /** The script's path on disk. */
  readonly path: string;

  /**
   * Its arguments. A key becomes a variable and a `$(VAR)`.
   *
   * @default - none
   */
  readonly args?: (string | ConfigKey)[];

  /**
   * The name of the container. It may be an init container.
   *
   * @default - the pod's only regular container
   */
  readonly container?: string;

  /**
   * The program that runs the script, with its flags, such as `['python3', '-u']`.
   *
   * @default - the script's shebang
   */
  readonly interpreter?: string[];

  /**
   * Turn CRLF into LF.
   *
   * @default false
   */
  readonly normalizeLineEndings?: boolean;
}

const DIRECTORY = '/opt/entrypoint';
const ENTRYPOINT_PROPS: Shape<ScriptEntrypointProps> = {
  path: 'any',
  args: 'list',
  container: 'text',
  interpreter: 'list',
  normalizeLineEndings: 'flag',
};

/**
 * Runs a script from disk as a container's entry point. It is mounted executable, and an edit rolls the workload.
 *
 * Its scope is the workload, as for `PodConfig`.
 */
export class ScriptEntrypoint extends Construct {
  /**
   * @param scope The workload.
   * @param id A name that is unique in the scope.
   * @param props The script, and the container that runs it.
   */
  constructor(scope: Construct, id: string, props: ScriptEntrypointProps) {
    super(checkedScope(scope, id, 'ScriptEntrypoint'), id);
    const {
      path,
      args,
      container,
      interpreter = [],
      normalizeLineEndings = false,
    } = checkedOptions(this, props, ENTRYPOINT_PROPS, 'ScriptEntrypoint');
    const script = new Config(this, 'Script', {
      metadata: { namespace: enclosingObject(this).metadata.namespace },
      sources: [Source._of(() => [readScript(path, interpreter.length === 0, normalizeLineEndings)])],
    });
    new PodConfig(this, 'Wiring', {
      container,
      args,
      mounts: { [DIRECTORY]: script },
      command: [...interpreter, PodConfig.literal(`${DIRECTORY}/${script.keys[0]}`)],
    });
  }
}
