import { extname } from 'node:path/posix';
import { Field } from '../../data/field';
import { volumeReferences } from '../../kubernetes/objects/pod';
import { ResolvedMount } from '../../kubernetes/resolve/mounts';
import { ResolvedContainer } from '../../kubernetes/resolve/resolver';
import { Value } from '../../kubernetes/resolve/value';
import { absolutePath, pathBelow } from '../../kubernetes/values/paths';
import { quote, quoteSome } from '../../text/printable';
import { likelyMeant } from '../../text/suggestion';
import { defineRules, Severity } from '../rule';

/** An absolute path with no glob or variable in it: a whole word, the value of a flag, or an item of a list. */
const PATH = /(?<=^|[\s=,'"]|(?:^|\s)-[a-zA-Z]|(?<!optional:)file:(?:\/\/)?)\/[\w.@+-][\w.@+/-]*(?=$|[\s,'";])/g;

/** A script that may look before it reads. */
const CAREFUL_SCRIPT = /\b(?:if|test|until|while|case)\s|\[\s|\|\||2> ?\/dev\/null|^[ \t]{0,80}#/m;

export const PATH_RULES = defineRules({
  name: 'missing-path',
  severity: Severity.NOTE,
  description: 'An argument or a variable that names a file in a config volume, which the volume does not hold.',
  details:
    'It stays quiet for whatever may exist at run time: in the image, in a writable volume, or in an object that is optional, empty or managed elsewhere.',
  wrong: { data: 'config.yaml: "port: 80"', container: 'args: [--config=/etc/app/config.yml]', volume: '' },
  right: ['config.yml', 'config.yaml'],
  *container(container, { containers, objectOf }) {
    const isSettled = ({ shape, files, unplaced, source }: ResolvedMount): boolean =>
      shape === 'directory' &&
      files.size > 0 &&
      unplaced.length === 0 &&
      volumeReferences(source!).every((ref) => !ref.optional && objectOf(ref).entries.size > 0);

    for (const { variable, path, text, at } of pathsInMounts(container)) {
      const mount = deepestMount(container.mounts, path);
      if (!mount || !isSettled(mount) || mayHave(container, mount, path)) continue;
      // Containers often share their variables, and each uses those that concern it.
      if (variable && containers.some(({ mounts }) => mounts.some(({ files }) => files.has(path)))) continue;
      const held = [...mount.files.keys()];
      const meant = likelyMeant(path, held);
      // Anything else may be the path of a URL, such as /config/reload.
      if (!meant && !extname(path) && !/file|conf|dir|cert|key/i.test(variable ?? text.split('/', 1)[0])) continue;
      const fix = meant
        ? `Did you mean ${quote(meant)}?`
        : `It holds ${quoteSome(held.map((file) => pathBelow(mount.path, file)!))}.`;
      const message = `${variable ? `env ${variable}` : 'an argument'} names ${quote(path)}, which the mount at ${quote(mount.path)} does not hold. ${fix}`;
      yield { at, message };
    }
  },
});

/** The paths in those arguments and variables that mention a mounted folder. */
function* pathsInMounts({
  spec,
  argv,
  environment,
  mounts,
}: ResolvedContainer): Iterable<{ variable?: string; path: string; text: string; at: Field }> {
  const folders = mounts.filter(({ shape }) => shape === 'directory');
  if (folders.length === 0) return;
  const pathsIn = ({ text, secret }: Value): string[] =>
    !secret && text.includes('/') && folders.some(({ path }) => text.includes(path)) && !CAREFUL_SCRIPT.test(text)
      ? [...new Set(text.match(PATH))].map(absolutePath)
      : [];
  for (const [index, { at }] of [...spec.command, ...spec.args].entries()) {
    for (const path of pathsIn(argv[index])) {
      yield { path, text: `${argv[index - 1]?.text.match(/^-.*/) ?? ''}${argv[index].text}`, at };
    }
  }
  for (const { name, value, at } of environment.variables.values()) {
    for (const path of pathsIn(value)) yield { variable: name, path, text: value.text, at };
  }
}

function deepestMount(mounts: readonly ResolvedMount[], path: string): ResolvedMount | undefined {
  return mounts
    .filter((mount) => pathBelow(mount.path, path) !== undefined)
    .sort((a, b) => b.path.length - a.path.length)[0];
}

/** Whether the path is a file, a folder, the kubelet's own `..data`, or a name to which the app adds an ending. */
function mayHave({ mounts }: ResolvedContainer, { path: root, files, contents }: ResolvedMount, path: string): boolean {
  const inside = pathBelow(root, path)!;
  const existing = [...files.keys(), ...mounts.map((mount) => mount.path)];
  const isStem = (other: string): boolean => !extname(path) && other.startsWith(`${path}.`);
  return (
    inside.startsWith('..') ||
    contents.mayHold(inside) ||
    existing.some((other) => pathBelow(path, other) !== undefined || isStem(other))
  );
}
