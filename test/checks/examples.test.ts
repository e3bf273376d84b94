import { ExampleInput, inputOf } from '../../src/checks/example';
import { RULES } from '../../src/checks/rules';
import { stderr } from '../harness/apps';
import { cliJson } from '../harness/cli';
import { workspace } from '../harness/workspace';

/** Runs an input as its page says, and gives each distinct finding as `severity rule`. */
function findingsOf({ files, command }: ExampleInput): string[] {
  workspace(files);
  if (command.startsWith('cdk8s-podconfig')) {
    return cliJson(...command.split(' ').slice(1)).findings.map(({ severity, rule }: any) => `${severity} ${rule}`);
  }
  let thrown: string[] = [];
  try {
    new Function('require', files['main.mjs'].replace(/^import (.*) from (.*);/gm, 'const $1 = require($2);'))(require);
  } catch (error) {
    const rules = (error as Error).message.match(/(?<=\[)[a-z-]+(?=\]$)/gm);
    if (!rules) throw error;
    thrown = rules.map((rule) => `error ${rule}`);
  }
  const printed = [...stderr().matchAll(/^(\w+): .*\[([a-z-]+)\]$/gm)].map(
    ([, severity, rule]) => `${severity} ${rule}`,
  );
  return [...new Set([...thrown, ...printed])];
}

describe.each(RULES)('$name', ({ name, severity, wrong, right }) => {
  test('its wrong input breaks it, and no other rule', () => {
    expect(findingsOf(inputOf(wrong))).toEqual([`${severity} ${name}`]);
  });

  test('its right input has no findings', () => {
    expect(findingsOf(inputOf(wrong, right))).toEqual([]);
  });
});

test('no two rules share a name', () => {
  expect(new Set(RULES.map(({ name }) => name)).size).toBe(RULES.length);
});
