import { commandJudge } from './checkers/checker';
import { inImage } from './checkers/in-image';
import { onThisMachine } from './checkers/on-this-machine';
import { customJudge } from './custom';
import { envJudge } from './env';
import { exampleJudge } from './env-example';
import { fileJudge } from './file';
import { Judge } from './judged-container';
import {
  COMMAND_OPTIONS,
  CommandContractOptions,
  CUSTOM_OPTIONS,
  CustomContractOptions,
  ENV_OPTIONS,
  EnvContractOptions,
  FILE_OPTIONS,
  FileContractOptions,
  IMAGE_OPTIONS,
  ImageContractOptions,
} from './options';
import { isStandardSchema } from './schemas/complaints';
import { ContainerPreview } from '../preview/container-preview';
import { describeType, readOptions, Shape } from '../text/options';

export type {
  CommandContractOptions,
  CustomContractOptions,
  EnvContractOptions,
  FileContractOptions,
  ImageContractOptions,
};

/** A contract of your own, as a class. In Python, write `@jsii.implements(IContractCheck)` above the class. */
export interface IContractCheck {
  /** Returns one sentence for each problem, and an empty list if all is well. */
  check(container: ContainerPreview): string[];
}

/** A contract of your own, as a function. It is for TypeScript and JavaScript: Python uses `IContractCheck`. */
export interface IContractFunction {
  (container: ContainerPreview): string[];
}

/**
 * The app's own rules for its config. List contracts in a `PodConfig`, and they judge what its container gets.
 *
 * A broken contract is the error `broken-contract`. What cannot be known at synth gives the note `unchecked-contract`.
 */
export class Contract {
  /**
   * The container's final variables must fit a schema.
   *
   * @param schema a JSON Schema, the path of one in JSON or YAML, or a Standard Schema, as zod, valibot and ArkType make
   */
  public static env(schema: unknown, options: EnvContractOptions = {}): Contract {
    return new Contract(envJudge(schema, checked(options, ENV_OPTIONS, 'Contract.env')));
  }

  /** Every name that a file such as `.env.example` sets must reach the container. Names in comments are optional. */
  public static envExample(path: string, options: EnvContractOptions = {}): Contract {
    return new Contract(exampleJudge(path, checked(options, ENV_OPTIONS, 'Contract.envExample')));
  }

  /**
   * A mounted JSON, YAML or TOML file must fit a schema, after templates and merges.
   *
   * @param containerPath where the container sees the file
   * @param schema anything that `Contract.env` takes
   */
  public static file(containerPath: string, schema: unknown, options: FileContractOptions = {}): Contract {
    return new Contract(fileJudge(containerPath, schema, checked(options, FILE_OPTIONS, 'Contract.file')));
  }

  /**
   * A program on this machine must exit with 0. It runs without a shell, with the container's known variables and a
   * private copy of its files. Container paths in the arguments, the variables and the files point at that copy.
   */
  public static command(argv: string[], options: CommandContractOptions = {}): Contract {
    const name = 'Contract.command';
    return new Contract(commandJudge(name, argv, checked(options, COMMAND_OPTIONS, name), onThisMachine));
  }

  /**
   * A program in the container's own image must exit with 0. It runs with podman or Docker, without a network, and
   * finds the files at their real paths. The image is never pulled.
   */
  public static commandInImage(argv: string[], options: ImageContractOptions = {}): Contract {
    const name = 'Contract.commandInImage';
    const read = checked(options, IMAGE_OPTIONS, name);
    return new Contract(commandJudge(name, argv, read, inImage(read)));
  }

  /** Your own function or class must find no problem. Without options, it can also stand in `contracts` as it is. */
  public static custom(check: IContractCheck | IContractFunction, options: CustomContractOptions = {}): Contract {
    if (isStandardSchema(check) || typeof ((check as IContractCheck)?.check ?? check) !== 'function') {
      const fix = typeof check === 'string' || (check && typeof check === 'object') || isStandardSchema(check);
      throw new Error(
        `A contract is a Contract, a function, or an object with a "check" method, not ${isStandardSchema(check) ? 'a bare schema' : describeType(check)}. ` +
          (fix ? 'Write Contract.env(schema), Contract.envExample(path) or Contract.command(argv).' : 'Remove it.'),
      );
    }
    const call: IContractFunction = typeof check === 'function' ? check : (container) => check.check(container);
    return new Contract(customJudge(call, checked(options, CUSTOM_OPTIONS, 'Contract.custom')));
  }

  /** @internal */
  public readonly _judge: Judge;

  private constructor(judge: Judge) {
    this._judge = judge;
  }
}

/** One item of the prop `contracts`. */
export function toContract(given: unknown): Contract {
  return given instanceof Contract ? given : Contract.custom(given as IContractCheck);
}

/** A misspelt option could weaken a check, so it is refused. */
function checked<T>(options: T, shape: Shape<T>, name: string): T {
  return readOptions(options, shape, name, (message) => {
    throw new Error(message.replace(', so it is ignored', ''));
  });
}
