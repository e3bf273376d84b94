// `EnvDialect.COMPOSE` against the parser that Docker Compose is built with.

import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { EnvDialect, Source } from 'cdk8s-podconfig';
import { dataFrom } from '../harness/apps';
import { Random, seededRandom } from '../harness/random';
import { ROOT, workspace, write } from '../harness/workspace';

const variables = { OUTER: 'outer', BLANK: '', C: 'from outside' };

function composeReads(texts: string[]): (Record<string, string> | null)[] {
  const input = JSON.stringify(texts.map((text) => ({ text, variables })));
  return JSON.parse(
    execFileSync(join(ROOT, 'node_modules/.cache/compose-env'), { input, encoding: 'utf8', stdio: 'pipe' }),
  );
}

function weRead(text: string) {
  write({ 'a.env': text });
  try {
    return dataFrom(Source.envFile('a.env', { dialect: EnvDialect.COMPOSE, variables }));
  } catch (error) {
    expect((error as Error).message).toMatch(/a\.env:\d+/);
    return null;
  }
}

function envFile({ pick, some, chance }: Random): string {
  const name = () => pick('A', 'B', 'C', 'OUTER', 'BLANK', 'UNSET');
  const reference = (word: () => string): string =>
    pick(`$${name()}`, `\${${name()}}`, `\${${name()}${pick(':-', '-', ':+', '+', ':?', '?')}${word()}}`);
  const word = () =>
    pick(
      '',
      'w',
      'a b',
      '$$',
      'x:-y',
      reference(() => 'inner'),
    );
  const piece = () => (chance(0.35) ? reference(word) : pick(...'ab =#:/-.é', '$$', '$ ', '$1', ' #', '\\\\', '\\n'));
  const text = (...extra: string[]) => some(4, () => (extra[0] && chance(0.3) ? pick(...extra) : piece())).join('');
  const value = () =>
    pick(text(), `"${text('\\"', "'", '\n', '\\t', '\\$', '\\q', '\\0101')}"`, `'${text('"', "\\'", '\n')}'`);
  const line = () =>
    chance(0.1)
      ? pick('', '# note', '  ', 'OUTER', 'UNSET')
      : pick('', '', 'export ', '  ') +
        pick('A', 'B', 'C', 'a.b') +
        pick('=', '=', ' = ', ': ') +
        value() +
        pick('', '', ' # c');
  const newline = pick('\n', '\n', '\r\n');
  return some(4, () => line() + newline).join('');
}

test('3,000 generated files give the same values, or are refused by both', () => {
  workspace();
  const random = seededRandom('compose');
  const texts = Array.from({ length: 3000 }, () => envFile(random));
  const theirs = composeReads(texts);

  const differences = texts
    .map((text, index) => ({ text, ours: weRead(text), theirs: theirs[index] }))
    .filter((result) => JSON.stringify(result.ours) !== JSON.stringify(result.theirs));
  expect(differences.sort((a, b) => a.text.length - b.text.length).slice(0, 12)).toEqual([]);
  expect(theirs.filter((result) => result === null).length).toBeGreaterThan(100);
  expect(theirs.filter((result) => result !== null).length).toBeGreaterThan(2000);
});
