import {
  ComparedContainer,
  ComparisonResult,
  ComparisonSide,
  ContainerComparison,
  UnpairedWorkload,
} from './comparison';
import { ComparedValue, Difference, DifferenceStatus, DifferenceType } from './differences';
import { counted, formatCount } from '../../text/amounts';
import { paintDiffLine, shownLines } from '../../text/diffs';
import { groupBy } from '../../text/groups';
import { codeSpan, fitIntoComment, foldedDiff } from '../../text/markdown';
import { Paint, plain, Style } from '../../text/paint';
import { clipped, printable, quote } from '../../text/printable';

/** What to call each side. */
export type SideNames = Readonly<Record<`${ComparisonSide}`, string>>;

const STYLES: Record<DifferenceStatus, Style> = { missing: 'red', different: 'yellow', unknown: 'cyan' };
const STATUSES = Object.values(DifferenceStatus);
const MAX_CELL_LENGTH = 100;
const MAX_COLUMN_WIDTH = 40;
const MARGIN = ' '.repeat(13);

export function comparisonAsText(result: ComparisonResult, names: SideNames, paint: Paint = plain): string {
  const containers = result.containers.filter(hasNews).map((pair) => {
    const table = [['', names.left, names.right], ...pair.differences.map(cellsOf)].map((cells) =>
      cells.map(printable),
    );
    const widths = [0, 1].map((column) =>
      table.reduce((most, cells) => Math.max(most, Math.min(cells[column].length, MAX_COLUMN_WIDTH)), 0),
    );
    const [head, ...rows] = table.map((cells) =>
      cells.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join('  '),
    );
    return [
      paint('bold', printable(titleOf(pair))),
      ...(rows.length > 0 ? [MARGIN + paint('dim', head)] : []),
      ...pair.differences.flatMap(({ status, reason, diff }, index) => [
        paint(STYLES[status], `  ${status}`.padEnd(MARGIN.length)) + rows[index],
        ...(reason ? [`${MARGIN}  ${printable(reason)}`] : []),
        ...(diff ? shownLines(diff).map((line) => `${MARGIN}  ${paintDiffLine(line, paint)}`) : []),
      ]),
      ...remarksOn(pair, names).map((line) => `  ${printable(line)}`),
    ];
  });
  const unpaired = result.unpaired.map((each) => `  ${printable(describeUnpaired(each, names))}`);
  const blocks = [
    [summaryOf(result)],
    ...(unpaired.length > 0 ? [[paint('bold', 'Not paired'), ...unpaired]] : []),
    ...containers,
  ];
  return `${blocks.map((lines) => lines.join('\n')).join('\n\n')}\n`;
}

/** For a pull-request comment. One that is too long loses its diffs first, and what is missing last. */
export function comparisonAsMarkdown(result: ComparisonResult, names: SideNames): string {
  const pairs = result.containers.filter(hasNews);
  const differences = pairs.flatMap((pair) => pair.differences);
  const diffs = new Map(differences.flatMap((each) => (each.diff ? [[each, shownLines(each.diff)] as const] : [])));
  const pieces = [
    ...result.unpaired,
    ...STATUSES.flatMap((status) => differences.filter((each) => each.status === status)),
    ...pairs.filter((pair) => pair.differences.length === 0),
    ...diffs.values(),
  ];
  const row = (cells: readonly string[]): string => `| ${cells.join(' | ').trim()} |`;
  // In a table, a bar ends the cell even inside code.
  const cell = (text: string): string => codeSpan(text).replaceAll('|', '\\|');

  return fitIntoComment<object>(pieces, (kept) => {
    const unpaired = result.unpaired.filter((each) => kept.has(each));
    const sections = pairs.flatMap((pair) => {
      const shown = pair.differences.filter((each) => kept.has(each));
      if (shown.length === 0 && !kept.has(pair)) return [];
      const table = [
        row(['Status', 'Name', cell(names.left), cell(names.right)]),
        row(['---', '---', '---', '---']),
        ...shown.map((each) =>
          row([each.status + (each.reason ? `: ${cell(each.reason)}` : ''), ...cellsOf(each).map(cell)]),
        ),
      ];
      return [
        `#### ${codeSpan(titleOf(pair))}`,
        ...(shown.length > 0 ? [table.join('\n')] : []),
        ...shown.flatMap((each) => (kept.has(diffs.get(each)!) ? foldedDiff(each.name, diffs.get(each)!) : [])),
        ...remarksOn(pair, names).map((line) => codeSpan(line)),
      ];
    });
    const blocks = [
      '### Comparison',
      `**${summaryOf(result)}**`,
      ...(kept.size < pieces.length
        ? [
            `> **Cut to fit into a comment,** with what is missing kept first. Not shown: ${formatCount(pieces.length - kept.size)} of ${formatCount(pieces.length)} rows and diffs. The text and JSON formats list them all.`,
          ]
        : []),
      ...(unpaired.length > 0
        ? ['#### Not paired', unpaired.map((each) => `- ${codeSpan(describeUnpaired(each, names))}`).join('\n')]
        : []),
      ...sections,
    ];
    return `${blocks.join('\n\n')}\n`;
  });
}

function summaryOf({ containers, unpaired }: ComparisonResult): string {
  const differences = groupBy(
    containers.flatMap((pair) => pair.differences),
    ({ status }) => status,
  );
  const amounts = STATUSES.flatMap((status) =>
    differences.has(status) ? `${formatCount(differences.get(status)!.length)} ${status}` : [],
  );
  const ifNone = containers.some(isPartlyOpen) ? 'no difference in what the manifests show' : 'no difference';
  const found = containers.length > 0 ? `: ${amounts.join(', ') || ifNone}` : '';
  return `${counted(containers.length, 'pair')} of containers${found}.${unpaired.length > 0 ? ` ${formatCount(unpaired.length)} not paired.` : ''}`;
}

/** A pair with two names is shown even if it is alike, so that a reader can see a wrong pairing. */
function hasNews(pair: ContainerComparison): boolean {
  return pair.differences.length > 0 || isPartlyOpen(pair) || pair.left.workload !== pair.right.workload;
}

function isPartlyOpen({ left, right }: ContainerComparison): boolean {
  return left.unknown.length + right.unknown.length > 0;
}

function titleOf({ left, right }: ContainerComparison): string {
  const both = (describe: (side: ComparedContainer) => string): string =>
    [...new Set([left, right].map(describe))].join(' and ');
  return `${both(nameOf)}, container ${both(({ container }) => quote(container))}`;
}

function describeUnpaired(unpaired: UnpairedWorkload, names: SideNames): string {
  const { side, container } = unpaired;
  return `${nameOf(unpaired)}${container === undefined ? '' : `, container ${quote(container)}`}: only in ${names[side]}`;
}

function nameOf({ workload, namespace }: ComparedContainer | UnpairedWorkload): string {
  return namespace ? `${namespace}/${workload}` : workload;
}

function remarksOn(pair: ContainerComparison, names: SideNames): string[] {
  if (pair.differences.length === 0 && !isPartlyOpen(pair)) return ['no difference'];
  return Object.values(ComparisonSide).flatMap((side) =>
    pair[side].unknown.map((what) => `not compared, in ${names[side]}: ${what}`),
  );
}

/** The name, then what each side has. */
function cellsOf({ type, name, status, left, right }: Difference): string[] {
  // Two long values are shown from shortly before the place where they part.
  const [one = '', other = ''] = [left?.value, right?.value];
  let alike = 0;
  while (alike < one.length && one[alike] === other[alike]) alike++;
  const start = alike > MAX_CELL_LENGTH - 20 ? alike - 20 : 0;

  const cellOf = (side: ComparedValue | undefined): string => {
    if (!side) return status === DifferenceStatus.MISSING ? '(none)' : '<unknown>';
    if (type === DifferenceType.FILE) {
      if (!side.mode) return '(a volume)';
      return left?.mode && right?.mode && left.mode !== right.mode ? `mode ${side.mode}` : '(a file)';
    }
    const value = (start > 0 ? '...' : '') + (side.value?.slice(start) ?? '<unknown>');
    return /^[^\s("].*\S$|^\w$/s.test(value) ? value : quote(value);
  };
  return [name, ...[left, right].map((side) => clipped(cellOf(side), MAX_CELL_LENGTH))];
}
