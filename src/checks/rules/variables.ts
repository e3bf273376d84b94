import { absentContainer } from './fields';
import { binaryKeysInEnvFrom } from './keys';
import { reservedVariables } from './other-tools';
import { Content } from '../../data/content';
import { describeKey, digestOf, isVisibleToEnv } from '../../kubernetes/objects/config-object';
import { variablesAddedTo } from '../../kubernetes/objects/controllers';
import { isShapedLikeServiceVariable } from '../../kubernetes/objects/services';
import { podFieldFault, podFieldName } from '../../kubernetes/resolve/downward';
import { describeSource, Variable } from '../../kubernetes/resolve/environment';
import { ResolvedContainer, ResolvedWorkload } from '../../kubernetes/resolve/resolver';
import { MAX_ARGUMENT_BYTES } from '../../kubernetes/values/limits';
import { envNameFault, strictEnvNameFault } from '../../kubernetes/values/names';
import { formatCount } from '../../text/amounts';
import { quote } from '../../text/printable';
import { nearest } from '../../text/suggestion';
import { defineRules, Severity, Violations } from '../rule';

// `$(date)` and `$(cat x)` are for a shell. Commands are not written in capitals, and seldom with underscores.
const LOOKS_LIKE_A_VARIABLE = /^(?:[A-Z][A-Z0-9]*|[A-Za-z0-9]*_\w*)$/;

/** Whether each variable reaches the process, with the value that was meant. */
export const VARIABLE_RULES = defineRules(
  {
    name: 'invalid-env',
    severity: Severity.ERROR,
    description:
      'A variable name that the version or Knative refuses, a wrong `valueFrom`, a NUL byte, or a string over 128 KiB.',
    wrong: { container: 'env: [{ name: LOG LEVEL, value: info }]' },
    right: ['LOG LEVEL', 'LOG_LEVEL'],
    container: (container, resolved) => [
      ...refusedDeclarations(container, resolved),
      ...overProcessLimits(container),
      ...reservedVariables(container, resolved),
    ],
  },
  {
    name: 'unexpanded-variable',
    severity: Severity.WARNING,
    description: 'A `$(NAME)` that stays as written, because it is misspelt or is used before it is defined.',
    details: 'It stays quiet for shell, such as `$(date)` and `$((1+2))`, and for names that resemble no variable.',
    wrong: { container: "args: ['--port=$(HTTPD_PORT)']\nenv: [{ name: HTTP_PORT, value: '80' }]" },
    right: ['HTTPD', 'HTTP'],
    *container({ spec, environment }, { workload }) {
      const fromController = variablesAddedTo(workload, spec);
      for (const { name, variable, at, mayBeDefined } of environment.unexpanded) {
        if (at.path.at(-1) === 'subPathExpr') continue; // That is an invalid path.
        const user = variable === undefined ? 'an argument' : `env ${variable}`;
        // These are notes, so that a build with warningsAsErrors that passed before still does.
        const isNote = mayBeDefined || fromController.includes(name) || isShapedLikeServiceVariable(name);
        if (environment.variables.has(name)) {
          // Extending a value from an object whose keys are not known is a common and valid pattern.
          if (mayBeDefined && (name === variable || environment.openSources.length > 0)) continue;
          const fix =
            name === variable
              ? "The image's own variables are not visible here: write the whole value."
              : spec.env.some((other) => other.name === name)
                ? `Move ${name} above ${variable}.`
                : 'The controller adds it last: use it in an argument, or define it yourself.';
          const unless = mayBeDefined ? ' unless a Service sets it' : '';
          const message = `${user} uses $(${name}) before it is defined, so it stays as written${unless}. ${fix}`;
          yield { at, isNote, message };
        } else if (!mayBeDefined && isNote) {
          const message = `${user} uses $(${name}), which no Service defines while enableServiceLinks is false. Use the Service's DNS name.`;
          yield { at, isNote, message };
        } else if (!mayBeDefined && LOOKS_LIKE_A_VARIABLE.test(name)) {
          const others = [...environment.variables.keys()].filter((other) => other !== variable);
          const meant = nearest(name, others, Math.min(2, Math.floor(name.length / 4)));
          if (meant) {
            const message = `${user} uses $(${name}), which is not defined, so it stays as written. Did you mean $(${meant})?`;
            yield { at, isNote: fromController.includes(meant), message };
          }
        }
      }
    },
  },
  {
    name: 'shadowed-env',
    severity: Severity.WARNING,
    description: 'Two `envFrom` sources that give one variable different values.',
    details:
      'It stays quiet for equal values, for an empty value that a later source fills, and for names that `env` sets.',
    wrong: {
      data: 'USER: shop',
      secret: 'stringData: { USER: admin }',
      container: 'envFrom: [{ configMapRef: { name: settings } }, { secretRef: { name: db } }]',
    },
    right: ['{ secretRef', '{ prefix: DB_, secretRef'],
    *container({ environment }) {
      for (const variable of environment.variables.values()) {
        const { name, source, overrode, at } = variable;
        if (!variable.viaEnvFrom || !overrode || overrode.value.text === '' || !disagree(variable, overrode)) continue;
        const message = `env ${name} comes from ${describeSource(source)}, which hides another value in ${describeSource(overrode.source)}. Remove one, add a prefix, or choose in "env".`;
        yield { at, about: typeof source === 'string' ? undefined : source.object, message };
      }
    },
  },
  {
    name: 'skipped-env',
    severity: Severity.WARNING,
    description:
      'An `envFrom` key that the kubelet drops: one in `binaryData`, or through 1.29 a name with a leading digit.',
    wrong: { data: '2FA: required', container: 'envFrom: [{ configMapRef: { name: settings } }]' },
    right: ['2FA', 'MFA'],
    *container(container, resolved) {
      yield* binaryKeysInEnvFrom(container, resolved, ({ generated }) => !generated);
      for (const { name, source, at } of container.environment.dropped.values()) {
        const message = `the kubelet of Kubernetes 1.${resolved.version} drops ${quote(name)}, from ${describeSource(source)}: ${strictEnvNameFault(name)}. Rename the key or add a prefix.`;
        yield { at, about: typeof source === 'string' ? undefined : source.object, message };
      }
    },
  },
  {
    name: 'trailing-newline',
    severity: Severity.WARNING,
    description: 'A secret of one line that ends in a newline, and is used in a variable.',
    wrong: { secret: 'stringData: { TOKEN: "k7Qz\\n" }', container: 'envFrom: [{ secretRef: { name: db } }]' },
    right: ['\\n', ''],
    *container({ environment }) {
      const reported = new Set<unknown>();
      for (const { name, value, at } of environment.variables.values()) {
        if (!value.secret) continue;
        for (const { object, key = '' } of value.reads) {
          const entry = object.entries.get(key);
          if (object.kind !== 'Secret' || reported.has(entry) || !/^[^\n]+\n$/.test(entry?.content?.text ?? '')) {
            continue;
          }
          reported.add(entry);
          const message = `env ${name} gets the newline that ends ${describeKey(object, key)}. Remove it: pass { trim: true } to the source, or use "echo -n".`;
          yield { at, about: object, message };
        }
      }
    },
  },
);

function* refusedDeclarations({ spec }: ResolvedContainer, { version, workload }: ResolvedWorkload): Violations {
  for (const { name, value, sources, at } of spec.env) {
    const fault = envNameFault(name, version);
    if (fault) yield { at, message: `env name ${quote(name)} is not valid: ${fault}. Rename it.` };
    if (sources && (sources.length !== 1 || value !== '')) {
      yield { at, message: `env ${name} must have either a value or exactly one source in valueFrom. Keep one.` };
    }
    for (const source of sources ?? []) {
      if (source.type !== 'field' && source.type !== 'resource') continue;
      const expected = podFieldFault(source, 'env') ?? absentContainer(source, workload.pod);
      if (expected) {
        const message = `env ${name} cannot come from the field ${quote(podFieldName(source))}. Use ${expected}.`;
        yield { at, message };
      }
    }
  }
  for (const { prefix, refs, at } of spec.envFrom) {
    const fault = prefix && envNameFault(prefix, version);
    if (fault) yield { at, message: `envFrom prefix ${quote(prefix)} is not valid: ${fault}. Change it.` };
    if (refs.length !== 1) {
      const message = 'an envFrom item needs exactly one of configMapRef and secretRef. Give each an item of its own.';
      yield { at, message };
    }
  }
}

/** Limits of the process, which Kubernetes does not check. */
function* overProcessLimits({ spec, environment, argv }: ResolvedContainer): Violations {
  for (const variable of environment.variables.values()) {
    const fault = processFault(bytesOf(variable), variable.name.length + 1);
    if (fault) {
      yield { at: variable.at, message: `env ${variable.name}, from ${describeSource(variable.source)}, ${fault}` };
    }
  }
  for (const [index, { at }] of [...spec.command, ...spec.args].entries()) {
    const fault = processFault(new Content(argv[index].text), 0);
    if (fault) yield { at, message: `argument ${index} ${fault}` };
  }
}

/** A Secret's value need not be text, and then only its entry has the bytes. */
function bytesOf({ source, value }: Variable): Content {
  const entry = typeof source === 'string' ? undefined : source.object.entries.get(source.key);
  return entry?.content && isVisibleToEnv(entry) ? entry.content : new Content(value.text);
}

function processFault(content: Content, overhead: number): string | undefined {
  if (content.holdsNul) return 'holds a NUL byte, with which no process starts. Mount it as a file.';
  return overhead + content.size > MAX_ARGUMENT_BYTES
    ? `is over Linux's limit of 128 KiB (${formatCount(MAX_ARGUMENT_BYTES)} bytes) for one string. Mount it as a file.`
    : undefined;
}

function disagree(...variables: Variable[]): boolean {
  if (variables.some(({ value }) => value.unknown)) return false;
  const [a, b] = variables.map(
    ({ source }) => typeof source !== 'string' && digestOf(source.object.entries.get(source.key)),
  );
  return a !== b;
}
