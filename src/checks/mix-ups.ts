import { basename, extname } from 'node:path/posix';
import { Problems } from './problem';
import { describeKey } from '../kubernetes/objects/config-object';
import { idOf } from '../kubernetes/objects/manifest';
import { ResolvedContainer, ResolvedWorkload } from '../kubernetes/resolve/resolver';
import { quote } from '../text/printable';

// Config that is valid, and that arrives in another shape than its author had in mind.

/** The endings of names that are files to everyone, and never folders or variables. */
const FILE_NAME =
  /(?:^|\.)env(?:\.|$)|\.(?:cfg|cnf|conf|crt|hcl|html|ini|js|json|key|lua|pem|properties|py|sh|sql|toml|txt|xml|ya?ml)$/;

/** cdk8s-plus's `Volume.fromConfigMap` lists no items, so it mounts keys and not the paths that they stand for. */
export function* checkFlattenedFolders({ objectOf }: ResolvedWorkload, { mounts }: ResolvedContainer): Problems {
  for (const { path, shape, source, at } of mounts) {
    if (shape !== 'directory') continue;
    for (const fileSource of source?.fileSources ?? []) {
      if (fileSource.type !== 'object' || fileSource.items.length > 0) continue;
      const about = objectOf(fileSource.ref);
      const renamed = about.generated && [...about.entries.values()].find(({ name, key }) => name && name !== key);
      if (!renamed) continue;
      yield {
        rule: 'flattened-folder',
        at,
        about,
        message:
          `the mount at ${quote(path)} lists no items, so ${quote(renamed.name!)} arrives as ${quote(renamed.key)}. ` +
          "In place of Volume.fromConfigMap or Volume.fromSecret, use container.mount(path, config) or PodConfig's mounts.",
      };
    }
  }
}

export function* checkFoldersForFiles(_: ResolvedWorkload, container: ResolvedContainer): Problems {
  for (const { path, shape, files, at } of container.mounts) {
    if (shape !== 'directory' || !FILE_NAME.test(basename(path))) continue;
    const [only] = files.size === 1 ? [...files.keys()].filter((file) => extname(file) === extname(path)) : [];
    const inner = files.has(`${path}/${basename(path)}`) ? `${path}/${basename(path)}` : only;
    if (inner === undefined) continue;
    const texts = [...container.argv, ...[...container.environment.variables.values()].map(({ value }) => value)];
    if (texts.some(({ text }) => text.includes(inner))) continue;
    const name = quote(inner.slice(path.length + 1));
    yield {
      rule: 'folder-for-file',
      at,
      message: `${quote(path)} will be a folder that holds ${name}. To mount the file itself, use config.key(${name}), or subPath: ${name}.`,
    };
  }
}

export function* checkFilesAsVariables({ reads }: ResolvedWorkload, { environment }: ResolvedContainer): Problems {
  for (const { name, source, value, viaEnvFrom, at } of environment.variables.values()) {
    if (!viaEnvFrom || typeof source === 'string' || !FILE_NAME.test(source.key)) continue;
    const { object, key } = source;
    const isEnvFile = /(?:^|\.)env(?:\.|$)/.test(key) && /^[^=\n]+=/m.test(value.text);
    // Where the file is also mounted, the variable is only a by-product of one object that serves both ways.
    const isMounted = reads().some((read) => read.via !== 'env' && read.object === object && read.key === key);
    if (isMounted || !(isEnvFile || value.text.includes('\n'))) continue;
    yield {
      rule: 'file-as-variable',
      at,
      about: object,
      cause: idOf(object),
      message:
        `envFrom makes one variable, named ${quote(name)}, of the whole file in ${describeKey(object, key)}. ` +
        (isEnvFile
          ? 'For a variable from each line, read it with Source.envFile, or --from-env-file.'
          : 'Mount it, or make variables of its values with Source.flatten.'),
    };
  }
}
