import { ContainerPreview } from '../preview/container-preview';

/** A contract of your own, as a class. In Python, write `@jsii.implements(IContractCheck)` above it. */
export interface IContractCheck {
  /** One sentence for each problem. The list is empty if all is well. */
  check(container: ContainerPreview): string[];
}

/** A contract of your own, as a function. For TypeScript and JavaScript: other languages use `IContractCheck`. */
export interface IContractFunction {
  (container: ContainerPreview): string[];
}

export interface EnvContractOptions {
  readonly setElsewhere?: string[];
}
export interface FileContractOptions {
  readonly format?: string;
}
export interface CommandContractOptions {
  readonly timeoutSeconds?: number;
}
export interface ImageContractOptions extends CommandContractOptions {
  readonly engine?: string[];
}
export interface CustomContractOptions {
  readonly reveal?: boolean;
}

export class Contract {
  private constructor() {}
}

export function toContract(given: unknown): Contract {
  return given as Contract;
}
