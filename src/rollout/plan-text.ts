import { Plan } from './plan';
import { Change, EFFECT_STYLES, outline, rowsOf, Subject, summaryOf } from './plan-outline';
import { paintDiffLine } from '../text/diffs';
import { Paint, plain } from '../text/paint';
import { printable } from '../text/printable';

const MARGIN = ' '.repeat(10);
const NAMES_WIDTH = 100;

/** A plan that is in doubt gives no all-clear. The doubts themselves are for the caller to print. */
export function planAsText(plan: Plan, paint: Paint = plain, isInDoubt = false): string {
  const rowLines = (row: readonly Subject[]): string[] => {
    const [{ effect, reasons }] = row;
    const label = paint(EFFECT_STYLES[effect], effect.padEnd(MARGIN.length));
    return [
      ...wrapped(row.map(({ name }) => printable(name))).map(
        (line, index) => (index ? MARGIN : label) + paint('bold', line),
      ),
      ...reasons.map((reason) => MARGIN + printable(reason)),
    ];
  };
  const changeLines = ({ title, diff }: Change): string[] => [
    `  ${printable(title)}`,
    ...diff.map((line) => `    ${paintDiffLine(line, paint)}`),
  ];
  const sections = outline(plan).map(({ subjects, changes }) => [
    ...rowsOf(subjects).flatMap(rowLines),
    ...changes.flatMap(changeLines),
  ]);
  return `${[summaryOf(plan, isInDoubt), ...sections].map((lines) => lines.join('\n')).join('\n\n')}\n`;
}

function wrapped([first, ...rest]: readonly string[]): string[] {
  const lines = [first];
  for (const name of rest) {
    const line = `${lines.pop()},`;
    lines.push(...(line.length + name.length < NAMES_WIDTH ? [`${line} ${name}`] : [line, name]));
  }
  return lines;
}
