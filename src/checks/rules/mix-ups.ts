import { basename, extname } from 'node:path/posix';
import { describeKey } from '../../kubernetes/objects/config-object';
import { idOf } from '../../kubernetes/objects/manifest';
import { groupBy } from '../../text/groups';
import { quote } from '../../text/printable';
import { defineRules, Severity } from '../rule';

/** The endings of names that are files to everyone, and never folders or variables. */
const FILE_NAME =
  /(?:^|\.)env(?:\.|$)|\.(?:cfg|cnf|conf|crt|hcl|html|ini|js|json|key|lua|pem|properties|py|sh|sql|toml|txt|xml|ya?ml)$/;

/** Config that is valid, and that arrives in another shape than its author had in mind. */
export const MIX_UP_RULES = defineRules(
  {
    name: 'duplicate-env',
    severity: Severity.NOTE,
    description: "A name that a container's `env` has twice, which server-side apply refuses.",
    wrong: { container: 'env: [{ name: LEVEL, value: info }, { name: LEVEL, value: debug }]' },
    right: ['{ name: LEVEL, value: info }, ', ''],
    *container({ spec }) {
      for (const [name, [, repeat]] of groupBy(spec.env, (variable) => variable.name)) {
        if (!repeat) continue;
        const message = `env ${name} is listed more than once. Server-side apply refuses that, and a later client-side apply may drop both. Keep one.`;
        yield { at: repeat.at, message };
      }
    },
  },
  {
    name: 'flattened-folder',
    severity: Severity.NOTE,
    description:
      "cdk8s-plus's `Volume.fromConfigMap` on a config with subfolders, which mounts the keys and not the tree.",
    details: 'It appears at synth only.',
    wrong: {
      files: { 'nginx/conf.d/site.conf': 'gzip on;' },
      config: "sources: [Source.directory('nginx')]",
      app: "web.containers[0].mount('/etc/nginx', Volume.fromConfigMap(chart, 'Volume', settings));",
    },
    right: ["Volume.fromConfigMap(chart, 'Volume', settings)", 'settings'],
    *container({ mounts }, { objectOf }) {
      for (const { path, shape, source, at } of mounts) {
        if (shape !== 'directory') continue;
        for (const fileSource of source?.fileSources ?? []) {
          if (fileSource.type !== 'object' || fileSource.items.length > 0) continue;
          const about = objectOf(fileSource.ref);
          const renamed = about.generated && [...about.entries.values()].find(({ name, key }) => name && name !== key);
          if (!renamed) continue;
          const message =
            `the mount at ${quote(path)} lists no items, so ${quote(renamed.name!)} arrives as ${quote(renamed.key)}. ` +
            "In place of Volume.fromConfigMap or Volume.fromSecret, use container.mount(path, config) or PodConfig's mounts.";
          yield { at, about, message };
        }
      }
    },
  },
  {
    name: 'folder-for-file',
    severity: Severity.NOTE,
    description: 'A whole config that is mounted at the path of a file, which then becomes a folder.',
    wrong: { mount: 'mountPath: /etc/app.conf' },
    right: ['/etc/app.conf', '/etc/app.conf, subPath: app.conf'],
    *container(container) {
      for (const { path, shape, files, at } of container.mounts) {
        if (shape !== 'directory' || !FILE_NAME.test(basename(path))) continue;
        const [only] = files.size === 1 ? [...files.keys()].filter((file) => extname(file) === extname(path)) : [];
        const inner = files.has(`${path}/${basename(path)}`) ? `${path}/${basename(path)}` : only;
        if (inner === undefined) continue;
        const texts = [...container.argv, ...[...container.environment.variables.values()].map(({ value }) => value)];
        if (texts.some(({ text }) => text.includes(inner))) continue;
        const name = quote(inner.slice(path.length + 1));
        const message = `${quote(path)} will be a folder that holds ${name}. To mount the file itself, use config.key(${name}), or subPath: ${name}.`;
        yield { at, message };
      }
    },
  },
  {
    name: 'file-as-variable',
    severity: Severity.NOTE,
    description: 'A whole file in `envFrom`, which becomes one variable.',
    wrong: { data: 'app.env: HOST=db', container: 'envFrom: [{ configMapRef: { name: settings } }]' },
    right: ['app.env: HOST=db', 'HOST: db'],
    *container({ environment }, { reads }) {
      for (const { name, source, value, viaEnvFrom, at } of environment.variables.values()) {
        if (!viaEnvFrom || typeof source === 'string' || !FILE_NAME.test(source.key)) continue;
        const { object, key } = source;
        const isEnvFile = /(?:^|\.)env(?:\.|$)/.test(key) && /^[^=\n]+=/m.test(value.text);
        // Where the file is also mounted, the variable is only a by-product of one object that serves both ways.
        const isMounted = reads().some((read) => read.via !== 'env' && read.object === object && read.key === key);
        if (isMounted || !(isEnvFile || value.text.includes('\n'))) continue;
        const message =
          `envFrom makes one variable, named ${quote(name)}, of the whole file in ${describeKey(object, key)}. ` +
          (isEnvFile
            ? 'For a variable from each line, read it with Source.envFile, or --from-env-file.'
            : 'Mount it, or make variables of its values with Source.flatten.');
        yield { at, about: object, cause: idOf(object), message };
      }
    },
  },
);
