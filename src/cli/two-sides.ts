// What `diff`, `plan` and `compare` have in common.

import { InvalidArgumentError, Option } from 'commander';
import { SettingFlags } from './flags';
import { Input } from './input/input';

export interface TwoSidedFlags extends SettingFlags {
  readonly format: string;
  readonly failOn?: readonly string[];
  readonly ignore?: readonly string[];
  readonly exclude?: readonly string[];
}

/** `--fail-on a,b`, which may be repeated. */
export function failOnOption(noun: string, choices: readonly string[]): Option {
  const description = `exit 1 on any of these, comma-separated: ${choices.join(', ')}`;
  return new Option(`--fail-on <${noun}>`, description).argParser((text, earlier: string[] = []) => {
    const chosen = text.split(',').map((word) => word.trim());
    if (chosen.every((word) => choices.includes(word))) return [...earlier, ...chosen];
    throw new InvalidArgumentError(`Choose from ${choices.join(', ')}.`);
  });
}

/** What kustomize or Helm has still to do to these inputs. A change in it is not seen. */
export function unrenderedIn(...inputs: Input[]): string[] {
  return [...new Set(inputs.flatMap(({ gaps }) => gaps.flatMap((gap) => (gap.needsRendering ? gap.subject : []))))];
}

export function requireOneStandardInput(first: string, second: string): void {
  if (first === '-' && second === '-') {
    throw new Error('Standard input can be only one of the two sides. Give the other as a path.');
  }
}
