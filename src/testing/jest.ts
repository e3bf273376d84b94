// `cdk8s-podconfig/jest`. Importing it adds the matchers to the global `expect`, if there is one.

import type { IConstruct } from 'constructs';
import type {} from 'expect'; // Lets the compiler find the module below. It leaves no trace in the output.
import { ComparisonOptions } from './comparison';
import { ExpectedFile, ExpectedText, matchers } from './matchers';

export { type ExpectedFile, type ExpectedText, matchers };
export { Snapshot, type SnapshotOptions } from './snapshot';

export interface PodConfigMatchers<R> {
  /** The container has this variable, with this value if one is given. */
  toHaveEnv(name: string, value?: ExpectedText): R;

  /** The container has these variables, and perhaps others. */
  toHaveEnv(values: Record<string, ExpectedText>): R;

  /** The container has this file, with this content, mode or liveness if given. */
  toHaveFile(path: string, expected?: ExpectedText | ExpectedFile): R;

  /** The checks find no error and no warning. With `strict`, they find no note either. */
  toHaveNoConfigFindings(options?: { readonly strict?: boolean }): R;

  /** The plan restarts these workloads and no others. Each is a `Kind/name` or a construct. */
  toRestartOnly(workloads: readonly (string | IConstruct)[]): R;

  /** Each container has the same variables and files as its partner in another environment. Values may differ. */
  toHaveSameConfigNames(other: IConstruct | unknown[], options?: ComparisonOptions): R;
}

declare global {
  namespace jest {
    interface Matchers<R> extends PodConfigMatchers<R> {}
  }
}

// For those who import `expect` from `@jest/globals`.
declare module 'expect' {
  interface Matchers<R> extends PodConfigMatchers<R> {}
}

(globalThis as { expect?: { extend(added: object): void } }).expect?.extend(matchers);
