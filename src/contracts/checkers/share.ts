import { Given } from './private-copy';
import { JudgedContainer, looksSecret, Variables } from '../judged-container';
import { Doubt } from '../problems';

/** What a checker gets of a container, and what is known but kept from it. */
export interface Share extends Given {
  /** Whether it gets a value of a Secret. */
  readonly holdsSecret: boolean;
  /** The variables and files that `withoutSecrets` keeps from it. */
  readonly secretsKeptBack: readonly string[];
  /** The variables that it cannot safely be given. */
  readonly keptBack: ReadonlyMap<string, Doubt>;
}

export function shareOf(
  judged: JudgedContainer,
  { known, isSecret }: Variables,
  withoutSecrets: boolean,
  takes: (name: string, value: string) => boolean,
): Share {
  const keptBack = new Map<string, Doubt>();
  const secrets: string[] = [];
  const admits = (name: string, secret: boolean): boolean => {
    if (secret) secrets.push(name);
    return !(secret && withoutSecrets);
  };
  const variables = [...known].filter(([name, value]) => {
    if (takes(name, value) && !`${name}${value}`.includes('\0')) {
      return admits(name, isSecret(name) || looksSecret(name, value));
    }
    keptBack.set(name, judged.doubt('it is not passed on, because it could steer a program on this machine'));
    return false;
  });
  const files = [...judged.files].flatMap(([path, { content, mode, secret }]) =>
    content && admits(path, secret) ? [[path, { content, mode }] as const] : [],
  );
  const folders = judged.container.mounts.filter(({ shape }) => shape === 'directory' || shape === 'nothing');
  return {
    variables: new Map(variables),
    files: new Map(files),
    folders: folders.map(({ path }) => path),
    holdsSecret: !withoutSecrets && secrets.length > 0,
    secretsKeptBack: withoutSecrets ? secrets : [],
    keptBack,
  };
}

/** All that the container gets and that is not known. Any of it may matter to a checker. */
export function unknownsOf(judged: JudgedContainer, { unknown }: Variables): [name: string, doubt: Doubt][] {
  const open = judged.container.mounts.filter(({ unplaced }) => unplaced.length > 0);
  return [
    ...unknown,
    ...judged.openSources.map(({ prefix, doubt }): [string, Doubt] => [
      `the variables${prefix && ` ${prefix}*`}`,
      doubt,
    ]),
    ...[...judged.files].flatMap(([path, { doubt }]): [string, Doubt][] => (doubt ? [[path, doubt]] : [])),
    ...open.map(({ path }): [string, Doubt] => [`the files at ${path}`, judged.mayHold(path)!]),
  ];
}
