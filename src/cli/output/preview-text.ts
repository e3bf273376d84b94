import { basename, dirname } from 'node:path/posix';
import { qualifiedLabel } from '../../kubernetes/objects/manifest';
import { ContainerPreview, FilePreview, VariablePreview } from '../../preview/container-preview';
import { counted } from '../../text/amounts';
import { groupBy } from '../../text/groups';
import { sortedBy } from '../../text/order';
import { Paint } from '../../text/paint';
import { printable, quote } from '../../text/printable';

const MAX_COLUMN = 40;
const MAX_CONTENT_LINES = 8;
const MAX_CONTENT_WIDTH = 110;

export function previewAsText(containers: readonly ContainerPreview[], paint: Paint): string {
  if (containers.length === 0) return 'The manifests hold no workload.\n';
  const section = (title: string, lines: readonly string[]): string[] =>
    lines.length > 0 ? ['', `  ${paint('cyan', title)}`, ...lines.map((line) => `    ${line}`)] : [];
  const blocks = containers.map((container) => {
    const { workload, namespace, name, init, env, files, unknown } = container;
    return [
      paint(
        'bold',
        printable(`${qualifiedLabel(workload, namespace)}, ${init ? 'init container' : 'container'} ${quote(name)}`),
      ),
      ...section('Command', [commandLine(container, paint)]),
      ...section('Environment', variableTable(env, paint)),
      ...section('Files', fileTree(files, paint)),
      ...section('Unknown', unknown.map(printable)),
    ].join('\n');
  });
  return `${blocks.join('\n\n')}\n`;
}

function commandLine({ argv, usesImageEntrypoint }: ContainerPreview, paint: Paint): string {
  const entrypoint = usesImageEntrypoint ? [paint('yellow', "<unknown: the image's entry point>")] : [];
  return [...entrypoint, ...argv.map((argument) => (/\s/.test(argument) ? quote(argument) : shown(argument)))].join(
    ' ',
  );
}

function variableTable(env: Record<string, VariablePreview>, paint: Paint): string[] {
  const rows = Object.entries(env).map(([name, variable]) => ({
    variable,
    name: printable(name),
    value: shown(variable.value ?? variable.partial ?? '<unknown>'),
  }));
  const [nameWidth, valueWidth] = [widthOf(rows.map(({ name }) => name)), widthOf(rows.map(({ value }) => value))];
  return rows.map(({ name, value, variable: { origin, overrode, unknown, caveat, secret } }) => {
    const notes = [origin, ...overrode.map((other) => `overrides ${other}`), unknown, caveat]
      .filter(Boolean)
      .join('; ');
    const cell = value.padEnd(valueWidth);
    return `${name.padEnd(nameWidth)}  ${unknown || secret ? paint('yellow', cell) : cell}  ${paint('dim', printable(notes))}`;
  });
}

function fileTree(files: Record<string, FilePreview>, paint: Paint): string[] {
  const folders = groupBy(Object.entries(files), ([path]) => dirname(path));
  return sortedBy(folders, ([folder]) => folder).flatMap(([folder, inFolder]) => {
    const held = inFolder.map(([path, file]) => [printable(basename(path)), file] as const);
    const width = widthOf(held.map(([name]) => name));
    const branches = held.flatMap(([name, file], index) => {
      const [branch, trunk] = index === held.length - 1 ? ['└── ', '    '] : ['├── ', '│   '];
      const notes = [
        file.origin,
        file.restarts ? 'an edit restarts the pod' : file.live ? 'updates live' : 'fixed at start',
        file.caveat,
      ]
        .filter(Boolean)
        .join('; ');
      return [
        `${branch}${name.padEnd(width)}  ${file.mode}  ${paint('dim', printable(notes))}`,
        ...excerpt(file).map((line) => `${trunk}${paint('dim', '┆')} ${line}`.trimEnd()),
      ];
    });
    return [printable(folder.replace(/\/?$/, '/')), ...branches];
  });
}

function excerpt({ content, base64, unknown }: FilePreview): string[] {
  if (unknown) return [`<unknown: ${unknown}>`];
  if (content === undefined) return [`<binary, ${counted(Buffer.byteLength(base64!, 'base64'), 'byte')}>`];
  if (content === '') return ['<empty>'];
  const lines = content.replace(/\n$/, '').split('\n');
  const head = lines
    .slice(0, MAX_CONTENT_LINES)
    .map(
      (line) =>
        printable(line.slice(0, MAX_CONTENT_WIDTH).replaceAll('\t', '    ')) +
        (line.length > MAX_CONTENT_WIDTH ? '...' : ''),
    );
  return lines.length > head.length ? [...head, `... ${counted(lines.length - head.length, 'more line')}`] : head;
}

/** In quotes where the bare text would hide something, such as a final newline. */
function shown(text: string): string {
  return text !== '' && text === text.trim() && text === printable(text) && !text.startsWith('"') ? text : quote(text);
}

/** A few long cells may stick out, so that they do not push every row apart. */
function widthOf(cells: readonly string[]): number {
  return cells.reduce((width, { length }) => (length <= MAX_COLUMN ? Math.max(width, length) : width), 0);
}
