import { basename } from 'node:path/posix';
import { Problems } from './problem';
import { describeKey } from '../kubernetes/objects/config-object';
import { TOKEN_MOUNT_PATH } from '../kubernetes/objects/controllers';
import { idOf } from '../kubernetes/objects/manifest';
import { serviceAccountOf } from '../kubernetes/objects/workload';
import { referencedNames } from '../kubernetes/resolve/expansion';
import { ResolvedContainer, ResolvedWorkload } from '../kubernetes/resolve/resolver';
import { formatMode } from '../kubernetes/values/modes';
import { absolutePath } from '../kubernetes/values/paths';
import { quote } from '../text/printable';

// Whether the process starts, and gets the arguments and values that its author had in mind.

const SHELL = /^(?:(?:a|ba|da|k|z|c|tc|fi)?sh|pwsh|powershell|cmd|envsubst|eval)(?:\.exe)?$/;

/** The runtime must make a folder for the token, and cannot do so inside a read-only mount. */
export function* checkTokenMount({ workload, catalog }: ResolvedWorkload, { mounts }: ResolvedContainer): Problems {
  // In nearly every image, /var/run is a link to /run.
  const blocking = mounts.filter(({ path }) => /^(?:\/var)?\/run\/secrets(?:\/kubernetes\.io)?$/.test(path));
  if (blocking.length === 0 || mounts.some(({ path }) => path === TOKEN_MOUNT_PATH)) return;
  const account = serviceAccountOf(workload);
  const automount = workload.pod.at.get('automountServiceAccountToken').value;
  if (!(automount ?? !catalog.isTokenless(account, workload.namespace))) return;

  for (const { path, source, at } of blocking) {
    if (!source?.fileSources && at.get('readOnly').value !== true) continue;
    yield {
      rule: 'blocked-token-mount',
      at,
      message: `the service account's token is mounted inside the read-only mount at ${quote(path)}, which can stop the container. Mount at ${quote(`${path}/app`)}, or set automountServiceAccountToken to false.`,
    };
  }
}

export function* checkCommandIsExecutable(_: ResolvedWorkload, { spec, argv, mounts }: ResolvedContainer): Problems {
  if (spec.command.length === 0 || argv[0].unknown || argv[0].secret || !argv[0].text.includes('/')) return;
  const { text } = argv[0];
  const path = absolutePath(text.startsWith('/') ? text : `${spec.at.get('workingDir').value ?? '?'}/${text}`);
  const file = mounts.find(({ files }) => files.has(path))?.files.get(path);
  if (!file || (file.mode & 0o111) !== 0) return;
  yield {
    rule: 'not-executable',
    at: spec.command[0].at,
    message: `the command ${quote(path)} is a mounted file with mode ${formatMode(file.mode)}, which cannot be run. Give it mode 0o755, or use ScriptEntrypoint.`,
  };
}

/** Without a `command`, the image's entry point may be a script that expands its arguments. */
export function* checkShellVariables(_: ResolvedWorkload, { spec, environment }: ResolvedContainer): Problems {
  const words = [...spec.command, ...spec.args];
  if (words.some(({ text }) => text === '-c' || SHELL.test(basename(text)) || text.endsWith('.sh'))) return;
  for (const { text, at } of words) {
    const name = [...text.matchAll(/(?<!\$)\$\{(\w+)\}/g)]
      .map(([, inner]) => inner)
      .find((inner) => environment.variables.has(inner));
    // Text of several lines is a script or a document for the program, which has its own rules.
    if (name === undefined || text.includes('\n')) continue;
    const reader = spec.command.length > 0 ? 'the program expands it' : "the image's entry point expands it";
    yield {
      rule: 'shell-variable',
      at,
      message: `an argument holds \${${name}}, and no shell reads it, so it stays as written unless ${reader}. For Kubernetes, write $(${name}).`,
    };
  }
}

export function* checkReferencesInValues(_: ResolvedWorkload, { environment }: ResolvedContainer): Problems {
  for (const { name, source, value, at } of environment.variables.values()) {
    if (typeof source === 'string' || !value.text.includes('$(')) continue;
    const used = referencedNames(value.text).find((other) => environment.variables.has(other));
    if (used === undefined) continue;
    const { object, key } = source;
    yield {
      rule: 'reference-in-value',
      at,
      about: object,
      cause: `${idOf(object)} ${key}`,
      message: `${describeKey(object, key)} holds ${value.secret ? 'a $(...)' : `$(${used})`}, which Kubernetes never expands in a value from config. Write env ${name} in the pod's own env, or put the key itself into the source.`,
    };
  }
}

export function* checkBinaryValues(_: ResolvedWorkload, { environment }: ResolvedContainer): Problems {
  for (const { name, source, value, at } of environment.variables.values()) {
    if (typeof source === 'string' || !value.secret) continue;
    const { object, key } = source;
    const content = object.entries.get(key)?.content;
    // A NUL byte is an error of its own.
    if (!content || content.text !== undefined || content.holdsNul) continue;
    yield {
      rule: 'binary-env',
      at,
      about: object,
      cause: `${idOf(object)} ${key}`,
      message: `env ${name} gets ${describeKey(object, key)}, which is not UTF-8, and some kubelets then refuse the container. If the value in "data" is plain text, encode it in base64. Otherwise mount it as a file.`,
    };
  }
}
