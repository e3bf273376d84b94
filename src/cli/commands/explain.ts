import { Command } from 'commander';
import { ExampleInput } from '../../checks/example';
import { Rule } from '../../checks/rule';
import { pageOf, rulesBySeverity } from '../../checks/rule-pages';
import { ruleNamed } from '../../checks/rules';
import { Paint } from '../../text/paint';
import { examples } from '../flags';
import { Terminal } from '../terminal';

export function addExplain(program: Command, terminal: Terminal): void {
  program
    .command('explain')
    .description('show what a rule finds, with a wrong and a right input; or list the rules')
    .argument('[rule]', 'the name in brackets at the end of a finding')
    .addHelpText('after', examples('cdk8s-podconfig explain', 'cdk8s-podconfig explain missing-subpath'))
    .action((name?: string) => {
      const { paint } = terminal;
      const blocks = name === undefined ? list(paint) : page(ruleNamed(name.replace(/^\[(.*)\]$/, '$1')), paint);
      terminal.print(`${blocks.join('\n\n')}\n`);
    });
}

function list(paint: Paint): string[] {
  const line = ({ name, description }: Rule): string => `  ${name.padEnd(21)} ${plainText(description)}`;
  return [
    ...rulesBySeverity().map(([severity, rules]) => [paint('bold', `${severity}s`), ...rules.map(line)].join('\n')),
    'For a wrong and a right input, run: cdk8s-podconfig explain RULE',
  ];
}

function page(rule: Rule, paint: Paint): string[] {
  const { paragraphs, isSynthOnly, wrong, right } = pageOf(rule);
  const shown = ({ files, command }: ExampleInput): string[] =>
    [...Object.entries(files).map(([path, text]) => `# ${path}\n${text}`), `$ ${command}`].map((block) =>
      block.replace(/^(?=.)/gm, '  '),
    );
  return [
    paint('bold', rule.name),
    ...paragraphs.map(plainText),
    paint('red', 'Wrong:'),
    ...shown(wrong),
    paint('green', 'Right:'),
    ...shown(right),
    `To silence it for one object, add { rule: '${rule.name}', resource: 'Kind/name' } to "ignore" in the ConfigPolicy or in its settings file${isSynthOnly ? '' : `, or pass --ignore ${rule.name}=Kind/name`}.`,
  ];
}

/** Markdown without its links, which lead nowhere in a terminal. */
function plainText(markdown: string): string {
  return markdown.replace(/\[([^\]]+)\]\([^)]+\)/g, '$1');
}
