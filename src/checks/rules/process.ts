import { basename } from 'node:path/posix';
import { describeKey } from '../../kubernetes/objects/config-object';
import { TOKEN_MOUNT_PATH } from '../../kubernetes/objects/controllers';
import { idOf } from '../../kubernetes/objects/manifest';
import { serviceAccountOf } from '../../kubernetes/objects/workload';
import { referencedNames } from '../../kubernetes/resolve/expansion';
import { formatMode } from '../../kubernetes/values/modes';
import { absolutePath } from '../../kubernetes/values/paths';
import { quote } from '../../text/printable';
import { defineRules, Severity } from '../rule';

const SHELL = /^(?:(?:a|ba|da|k|z|c|tc|fi)?sh|pwsh|powershell|cmd|envsubst|eval)(?:\.exe)?$/;

/** Whether the process starts, and gets the arguments and values that its author had in mind. */
export const PROCESS_RULES = defineRules(
  {
    name: 'blocked-token-mount',
    severity: Severity.NOTE,
    description:
      "A read-only mount at `/run/secrets`, inside which the runtime cannot mount the service account's token.",
    wrong: { mount: 'mountPath: /run/secrets' },
    right: ['/run/secrets', '/run/secrets/app'],
    *container({ mounts }, { workload, catalog }) {
      // In nearly every image, /var/run is a link to /run.
      const blocking = mounts.filter(({ path }) => /^(?:\/var)?\/run\/secrets(?:\/kubernetes\.io)?$/.test(path));
      if (blocking.length === 0 || mounts.some(({ path }) => path === TOKEN_MOUNT_PATH)) return;
      const account = serviceAccountOf(workload);
      const automount = workload.pod.at.get('automountServiceAccountToken').value;
      if (!(automount ?? !catalog.isTokenless(account, workload.namespace))) return;

      for (const { path, source, at } of blocking) {
        if (!source?.fileSources && at.get('readOnly').value !== true) continue;
        const message = `the service account's token is mounted inside the read-only mount at ${quote(path)}, which can stop the container. Mount at ${quote(`${path}/app`)}, or set automountServiceAccountToken to false.`;
        yield { at, message };
      }
    },
  },
  {
    name: 'not-executable',
    severity: Severity.NOTE,
    description: 'A `command` that is a mounted file with no executable bit.',
    wrong: { data: 'start.sh: exec app', container: 'command: [/etc/app/start.sh]', volume: 'defaultMode: 0644' },
    right: ['0644', '0755'],
    *container({ spec, argv, mounts }) {
      if (spec.command.length === 0 || argv[0].unknown || argv[0].secret || !argv[0].text.includes('/')) return;
      const { text } = argv[0];
      const path = absolutePath(text.startsWith('/') ? text : `${spec.at.get('workingDir').value ?? '?'}/${text}`);
      const file = mounts.find(({ files }) => files.has(path))?.files.get(path);
      if (!file || (file.mode & 0o111) !== 0) return;
      const message = `the command ${quote(path)} is a mounted file with mode ${formatMode(file.mode)}, which cannot be run. Give it mode 0o755, or use ScriptEntrypoint.`;
      yield { at: spec.command[0].at, message };
    },
  },
  {
    name: 'shell-variable',
    severity: Severity.NOTE,
    description: '`${VAR}` in an argument that no shell reads. Kubernetes expands only `$(VAR)`.',
    wrong: { container: "command: [app, '--host=${HOST}']\nenv: [{ name: HOST, value: db }]" },
    right: ['${HOST}', '$(HOST)'],
    *container({ spec, environment }) {
      const words = [...spec.command, ...spec.args];
      if (words.some(({ text }) => text === '-c' || SHELL.test(basename(text)) || text.endsWith('.sh'))) return;
      for (const { text, at } of words) {
        const name = [...text.matchAll(/(?<!\$)\$\{(\w+)\}/g)]
          .map(([, inner]) => inner)
          .find((inner) => environment.variables.has(inner));
        // Text of several lines is a script or a document for the program, which has its own rules.
        if (name === undefined || text.includes('\n')) continue;
        const reader = spec.command.length > 0 ? 'the program expands it' : "the image's entry point expands it";
        const message = `an argument holds \${${name}}, and no shell reads it, so it stays as written unless ${reader}. For Kubernetes, write $(${name}).`;
        yield { at, message };
      }
    },
  },
  {
    name: 'reference-in-value',
    severity: Severity.NOTE,
    description: "`$(VAR)` in a config's value, where Kubernetes never expands it.",
    wrong: { data: "HOST: db, URL: 'http://$(HOST)'", container: 'envFrom: [{ configMapRef: { name: settings } }]' },
    right: ['$(HOST)', 'db'],
    *container({ environment }) {
      for (const { name, source, value, at } of environment.variables.values()) {
        if (typeof source === 'string' || !value.text.includes('$(')) continue;
        const used = referencedNames(value.text).find((other) => environment.variables.has(other));
        if (used === undefined) continue;
        const { object, key } = source;
        const message = `${describeKey(object, key)} holds ${value.secret ? 'a $(...)' : `$(${used})`}, which Kubernetes never expands in a value from config. Write env ${name} in the pod's own env, or put the key itself into the source.`;
        yield { at, about: object, cause: `${idOf(object)} ${key}`, message };
      }
    },
  },
  {
    name: 'binary-env',
    severity: Severity.NOTE,
    description: "A Secret's value in a variable that is not UTF-8, often because it was not encoded in base64.",
    wrong: { secret: 'data: { USER: postgres }', container: 'envFrom: [{ secretRef: { name: db } }]' },
    right: ['data', 'stringData'],
    *container({ environment }) {
      for (const { name, source, value, at } of environment.variables.values()) {
        if (typeof source === 'string' || !value.secret) continue;
        const { object, key } = source;
        const content = object.entries.get(key)?.content;
        // A NUL byte is an error of its own.
        if (!content || content.text !== undefined || content.holdsNul) continue;
        const message = `env ${name} gets ${describeKey(object, key)}, which is not UTF-8, and some kubelets then refuse the container. If the value in "data" is plain text, encode it in base64. Otherwise mount it as a file.`;
        yield { at, about: object, cause: `${idOf(object)} ${key}`, message };
      }
    },
  },
);
