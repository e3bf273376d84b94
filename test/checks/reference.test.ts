import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { GENERATED } from '../../.projen/rc/reference';
import { RULES } from '../../src/checks/rules';
import { SETTINGS } from '../../src/checks/settings';
import { cli } from '../harness/cli';
import { ROOT } from '../harness/workspace';

const committed = (path: string) => readFileSync(join(ROOT, path), 'utf8');

test.each(Object.entries(GENERATED))('%s is what "npm run docgen" writes', (path, text) => {
  expect(committed(path)).toBe(text);
});

test.each(Object.entries(SETTINGS))('the manual has a row for the setting %s', (name, { flag }) => {
  expect(committed('docs/settings.md')).toContain(`| \`${name}\` | \`${flag.split(' ')[0]}`);
});

describe('explain', () => {
  test('lists every rule once', () => {
    expect(
      cli('explain')
        .stdout.match(/(?<=^ {2})\S+/gm)!
        .sort(),
    ).toEqual(RULES.map(({ name }) => name).sort());
  });

  test.each(['invalid-value', '[invalid-value]'])('%s prints the page of that rule', (name) => {
    expect(cli('explain', name)).toEqual({
      code: 0,
      stderr: '',
      stdout: `invalid-value

A number or boolean where a string belongs, bad base64, or another value that Kubernetes refuses.

An error, which always fails a build.

Wrong:

  # app.yaml
  apiVersion: v1
  kind: ConfigMap
  metadata: { name: settings }
  data: { PORT: 80 }

  $ cdk8s-podconfig check app.yaml

Right:

  # app.yaml
  apiVersion: v1
  kind: ConfigMap
  metadata: { name: settings }
  data: { PORT: '80' }

  $ cdk8s-podconfig check app.yaml

To silence it for one object, add { rule: 'invalid-value', resource: 'Kind/name' } to "ignore" in the ConfigPolicy or in its settings file, or pass --ignore invalid-value=Kind/name.
`,
    });
  });

  test('offers no flag for a rule that only synthesis raises', () => {
    expect(cli('explain', 'unknown-option').stdout).not.toContain('--ignore');
  });

  test.each([
    ['mising-key', 'Did you mean "missing-key"?'],
    ['MISSING_SUBPATH', 'Did you mean "missing-subpath"?'],
    ['subpath', 'Did you mean "missing-subpath"?'],
    ['large', 'Did you mean one of "too-large", "too-large-for-apply"?'],
    ['constructor', '"cdk8s-podconfig explain" lists the rules.'],
  ])('refuses %s', (name, fix) => {
    expect(cli('explain', name)).toEqual({
      code: 2,
      stdout: '',
      stderr: `error: There is no rule "${name}". ${fix}\n`,
    });
  });
});
