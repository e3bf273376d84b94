// Writes the reference of rules and the JSON Schema of the settings file, from the objects that the code runs on.

import { writeFileSync } from 'node:fs';
import { extname } from 'node:path';
import { ExampleInput } from '../../src/checks/example';
import { Rule } from '../../src/checks/rule';
import { pageOf, rulesBySeverity } from '../../src/checks/rule-pages';
import { SETTINGS_SCHEMA } from '../../src/checks/settings-file';

const INTRODUCTION = `# Rules

<!-- Generated from src/checks/rules/ by "npm run docgen". -->

Checks run at every synth and report all findings at once. [\`cdk8s-podconfig check\`](command-line.md#check) runs them on
any manifests. Each finding ends in the name of its rule, and \`cdk8s-podconfig explain RULE\` prints that rule's entry.
[Settings](settings.md) tells what is checked, and how to change a severity or silence a finding.

| Severity | Is for | Stops synthesis |
| --- | --- | --- |
| error | What certainly fails in the cluster, loses data or leaks a secret; and a contract that you declared | always |
| warning | What is most likely a mistake | with \`warningsAsErrors\` or \`strict\` |
| note | What may be a mistake, or cannot be settled from the manifests | with \`strict\` |

A later version adds notes, and no warnings, so only \`strict\` lets an upgrade fail a build that works. Where the
manifests leave a fault uncertain, an error or a warning is reported as a note. The tests run every input on this page.`;

const LANGUAGES: Record<string, string> = { '.mjs': 'js', '.yaml': 'yaml', '.yml': 'yaml', '.json': 'json' };

function blocksOf({ files, command }: ExampleInput, title: string): string[] {
  return [
    `${title}, for \`${command}\`:`,
    ...Object.entries(files).map(([path, text]) => {
      const language = LANGUAGES[extname(path)] ?? 'text';
      return `\`\`\`${language}\n${language === 'js' || language === 'json' ? '//' : '#'} ${path}\n${text}\n\`\`\``;
    }),
  ];
}

function entryOf(rule: Rule): string[] {
  const { paragraphs, wrong, right } = pageOf(rule);
  const inputs = [...blocksOf(wrong, 'Wrong'), ...blocksOf(right, 'Right')];
  return [
    `### ${rule.name}`,
    ...paragraphs,
    '<details><summary>A wrong and a right input</summary>',
    ...inputs,
    '</details>',
  ];
}

function reference(): string {
  const groups = rulesBySeverity();
  const rows = groups.flatMap(([severity, rules]) =>
    rules.map(({ name, description }) => `| [\`${name}\`](#${name}) | ${severity} | ${description} |`),
  );
  const sections = groups.flatMap(([severity, rules]) => [
    `## ${severity[0].toUpperCase()}${severity.slice(1)}s`,
    ...rules.flatMap(entryOf),
  ]);
  return [INTRODUCTION, ['| Rule | Severity | Finds |', '| --- | --- | --- |', ...rows].join('\n'), ...sections].join(
    '\n\n',
  );
}

function schema(): string {
  const header = { $schema: 'http://json-schema.org/draft-07/schema#', title: 'The settings of cdk8s-podconfig' };
  return JSON.stringify({ ...header, ...SETTINGS_SCHEMA }, undefined, 2);
}

/** Each generated file, by its path. */
export const GENERATED = { 'docs/rules.md': `${reference()}\n`, 'cdk8s-podconfig.schema.json': `${schema()}\n` };

if (require.main === module) for (const [path, text] of Object.entries(GENERATED)) writeFileSync(path, text);
