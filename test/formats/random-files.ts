import { Random } from '../harness/random';

// Files as people write them, and patches for them.

export interface RandomFile {
  readonly text: string;
  /** Each comment, with the path of the field that it is about. */
  readonly comments: [comment: string, owner: string[]][];
}

const NAMES = ['a', 'b', 'c', 'd'];
const YAML_SCALARS = [
  ...['word', 'two words', '1.10', '0644', 'no', '"no"', "'it''s'", '2024-01-01', '22:22', '~', '12345678901234567890'],
  ...['!secret db', '!!str 007', '!!float 1', '"# no comment"', '[a, 1]', '{a: 1, b: !ref x}', '[]', '{}'],
  ...[
    '<%= ENV.fetch("P") { 5 } %>',
    '${PORT}',
    '|\n>one\n>two',
    '|+\n>kept\n',
    '>-\n>folded\n>text',
    '!vault |\n>x\n>y',
  ],
];
const JSON_SCALARS = ['1.10', '"text"', '"// no comment"', 'true', 'null', '[1, 2]', '[]', '12345678901234567890'];
const CHANGES = [null, null, null, 'new', '007', 'one\ntwo\n', 'kept\n\n', 2, true, [], ['x', { y: 1 }], {}];

function commenter(random: Random, mark: string, probability: number) {
  const comments: RandomFile['comments'] = [];
  const comment = (owner: string[], before: string, after = '') => {
    if (!random.chance(probability)) return '';
    comments.push([`${mark} c${comments.length}.`, owner]);
    return before + comments.at(-1)![0] + after;
  };
  return { comments, comment };
}

const someNames = (random: Random) => NAMES.filter(() => random.chance(0.6));

export function randomYaml(random: Random, withAliases = true): RandomFile {
  const { comments, comment } = commenter(random, '#', random.pick(0, 0.25));
  const anchors: { name: string; isMap: boolean }[] = [];
  const step = random.pick('  ', '    ');
  let made = 0;

  const value = (path: string[], indent: string): string => {
    const inner = indent + step;
    const end = () => `${comment(path, ' ')}\n`;
    if (anchors.length > 0 && random.chance(0.2)) {
      const alias = `*${random.pick(...anchors).name}`;
      return random.pick(` ${alias}`, ` [${alias}]`, `\n${inner}- ${alias}`) + end();
    }
    const scalar = random.pick(...YAML_SCALARS).replaceAll('\n>', `\n${inner}`);
    const name = withAliases && random.chance(0.3) ? `n${made++}` : undefined;
    const isMap = path.length < 3 && random.chance(0.4);
    const text = isMap
      ? random.pick('', '', '', ' !config') + end() + map(path, inner)
      : ` ${scalar}${scalar.includes('\n') ? '\n' : end() + comment(path, inner + step, '\n')}`;
    if (name) anchors.push({ name, isMap });
    return (name ? ` &${name}` : '') + text;
  };

  const map = (path: string[], indent: string): string => {
    const maps = anchors.filter(({ isMap }) => isMap).map(({ name }) => `*${name}`);
    const merged = () => random.pick(...maps);
    const merge = maps.length > 0 && random.chance(0.4) && random.pick(merged(), `[${merged()}, ${merged()}]`);
    const fields = someNames(random).map(
      (name) =>
        comment(path, indent, '\n\n') +
        comment([...path, name], indent, '\n') +
        `${indent}${name}:${value([...path, name], indent)}${random.pick('', '', '\n')}`,
    );
    return (merge ? `${indent}<<: ${merge}\n` : '') + (fields.join('') || `${indent}z: 1\n`);
  };
  return { text: map([], '').replaceAll('\n', random.pick('\n', '\n', '\r\n')), comments };
}

export function randomJson(random: Random): RandomFile {
  const { comments, comment } = commenter(random, '//', random.pick(0, 0.25));
  const step = random.pick('  ', '    ', '\t', '');

  const object = (path: string[], indent: string, isInline: boolean): string => {
    const inner = indent + step;
    const fields = someNames(random).map((name, index, { length }) => {
      const own = [...path, name];
      const above = isInline ? '' : comment(path, `\n${inner}`, '\n') + comment(own, `\n${inner}`);
      const isObject = own.length < 3 && random.chance(0.4);
      const value = isObject ? object(own, inner, isInline || random.chance(0.3)) : random.pick(...JSON_SCALARS);
      const field = `"${name}": ${value}${index < length - 1 || random.chance(0.15) ? ',' : ''}`;
      return isInline ? ` ${field}` : `${above}${random.pick('\n', '\n', '\n\n')}${inner}${field}${comment(own, ' ')}`;
    });
    return `{${fields.join('')}${isInline ? '' : `\n${indent}`}}`;
  };
  return { text: `${object([], '', random.chance(0.1))}\n`.replaceAll('\n', random.pick('\n', '\r\n')), comments };
}

export function randomPatch(random: Random, depth = 0): object {
  const names = [...NAMES, 'z'].filter(() => random.chance(0.35));
  if (random.chance(0.5)) names.reverse();
  return Object.fromEntries(
    names.map((name) => [
      name,
      depth < 2 && random.chance(0.5) ? randomPatch(random, depth + 1) : random.pick(...CHANGES),
    ]),
  );
}
