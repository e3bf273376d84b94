import { Problems } from './problem';
import { Content } from '../data/content';
import { describeKey, digestOf, isVisibleToEnv } from '../kubernetes/objects/config-object';
import { variablesAddedTo } from '../kubernetes/objects/controllers';
import { Pod, PodField } from '../kubernetes/objects/pod';
import { isShapedLikeServiceVariable } from '../kubernetes/objects/services';
import { containerNamedBy, podFieldFault, podFieldName } from '../kubernetes/resolve/downward';
import { describeSource, Variable } from '../kubernetes/resolve/environment';
import { ResolvedContainer, ResolvedWorkload } from '../kubernetes/resolve/resolver';
import { MAX_ARGUMENT_BYTES } from '../kubernetes/values/limits';
import { envNameFault, strictEnvNameFault } from '../kubernetes/values/names';
import { formatCount } from '../text/amounts';
import { groupBy } from '../text/groups';
import { quote } from '../text/printable';
import { nearest } from '../text/suggestion';

// `$(date)` and `$(cat x)` are for a shell. Commands are not written in capitals, and seldom with underscores.
const LOOKS_LIKE_A_VARIABLE = /^(?:[A-Z][A-Z0-9]*|[A-Za-z0-9]*_\w*)$/;

export function* checkEnvDeclarations({ version, workload }: ResolvedWorkload, { spec }: ResolvedContainer): Problems {
  const rule = 'invalid-env';
  for (const { name, value, sources, at } of spec.env) {
    const fault = envNameFault(name, version);
    if (fault) yield { rule, at, message: `env name ${quote(name)} is not valid: ${fault}. Rename it.` };
    if (sources && (sources.length !== 1 || value !== '')) {
      yield { rule, at, message: `env ${name} must have either a value or exactly one source in valueFrom. Keep one.` };
    }
    for (const source of sources ?? []) {
      if (source.type !== 'field' && source.type !== 'resource') continue;
      const expected = podFieldFault(source, 'env') ?? absentContainer(source, workload.pod);
      if (expected) {
        yield {
          rule,
          at,
          message: `env ${name} cannot come from the field ${quote(podFieldName(source))}. Use ${expected}.`,
        };
      }
    }
  }
  for (const { prefix, refs, at } of spec.envFrom) {
    const fault = prefix && envNameFault(prefix, version);
    if (fault) yield { rule, at, message: `envFrom prefix ${quote(prefix)} is not valid: ${fault}. Change it.` };
    if (refs.length !== 1) {
      yield {
        rule,
        at,
        message: 'an envFrom item needs exactly one of configMapRef and secretRef. Give each an item of its own.',
      };
    }
  }
}

/** The API server accepts any container's name in a `resourceFieldRef`, and the kubelet then fails to find it. */
export function absentContainer(field: PodField, pod: Pod): string | undefined {
  if (field.type !== 'resource' || field.container === '' || containerNamedBy(field, pod)) return undefined;
  return `the name of one of the pod's containers, and not ${quote(field.container)}`;
}

export function* checkRepeatedVariables(_: ResolvedWorkload, { spec }: ResolvedContainer): Problems {
  for (const [name, [, repeat]] of groupBy(spec.env, (variable) => variable.name)) {
    if (!repeat) continue;
    yield {
      rule: 'duplicate-env',
      at: repeat.at,
      message: `env ${name} is listed more than once. Server-side apply refuses that, and a later client-side apply may drop both. Keep one.`,
    };
  }
}

/** Limits of the process, which Kubernetes does not check. */
export function* checkProcessLimits(_: ResolvedWorkload, { spec, environment, argv }: ResolvedContainer): Problems {
  for (const variable of environment.variables.values()) {
    const fault = processFault(bytesOf(variable), variable.name.length + 1);
    if (fault) {
      yield {
        rule: 'invalid-env',
        at: variable.at,
        message: `env ${variable.name}, from ${describeSource(variable.source)}, ${fault}`,
      };
    }
  }
  for (const [index, { at }] of [...spec.command, ...spec.args].entries()) {
    const fault = processFault(new Content(argv[index].text), 0);
    if (fault) yield { rule: 'invalid-env', at, message: `argument ${index} ${fault}` };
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

export function* checkExpansion({ workload }: ResolvedWorkload, { spec, environment }: ResolvedContainer): Problems {
  const rule = 'unexpanded-variable';
  const fromController = variablesAddedTo(workload, spec);
  for (const { name, variable, at, mayBeDefined } of environment.unexpanded) {
    if (at.path.at(-1) === 'subPathExpr') continue; // An error, among the mount checks.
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
      yield {
        rule,
        at,
        isNote,
        message: `${user} uses $(${name}) before it is defined, so it stays as written${unless}. ${fix}`,
      };
    } else if (!mayBeDefined && isNote) {
      yield {
        rule,
        at,
        isNote,
        message: `${user} uses $(${name}), which no Service defines while enableServiceLinks is false. Use the Service's DNS name.`,
      };
    } else if (!mayBeDefined && LOOKS_LIKE_A_VARIABLE.test(name)) {
      const others = [...environment.variables.keys()].filter((other) => other !== variable);
      const meant = nearest(name, others, Math.min(2, Math.floor(name.length / 4)));
      if (meant) {
        yield {
          rule,
          at,
          isNote: fromController.includes(meant),
          message: `${user} uses $(${name}), which is not defined, so it stays as written. Did you mean $(${meant})?`,
        };
      }
    }
  }
}

export function* checkEnvFromResults({ version }: ResolvedWorkload, { environment }: ResolvedContainer): Problems {
  for (const variable of environment.variables.values()) {
    const { name, source, overrode, at } = variable;
    if (!variable.viaEnvFrom || !overrode || !disagree(variable, overrode)) continue;
    yield {
      rule: 'shadowed-env',
      at,
      about: typeof source === 'string' ? undefined : source.object,
      message: `env ${name} comes from ${describeSource(source)}, which hides another value in ${describeSource(overrode.source)}. Remove one, add a prefix, or choose in "env".`,
    };
  }
  for (const { name, source, at } of environment.dropped.values()) {
    yield {
      rule: 'skipped-env',
      at,
      about: typeof source === 'string' ? undefined : source.object,
      message: `the kubelet of Kubernetes 1.${version} drops ${quote(name)}, from ${describeSource(source)}: ${strictEnvNameFault(name)}. Rename the key or add a prefix.`,
    };
  }
}

function disagree(...variables: Variable[]): boolean {
  if (variables.some(({ value }) => value.unknown)) return false;
  const [a, b] = variables.map(
    ({ source }) => typeof source !== 'string' && digestOf(source.object.entries.get(source.key)),
  );
  return a !== b;
}

export function* checkTrailingNewlines(_: ResolvedWorkload, { environment }: ResolvedContainer): Problems {
  const reported = new Set<unknown>();
  for (const { name, value, at } of environment.variables.values()) {
    if (!value.secret) continue;
    for (const { object, key = '' } of value.reads) {
      const entry = object.entries.get(key);
      if (object.kind !== 'Secret' || reported.has(entry) || !/^[^\n]+\n$/.test(entry?.content?.text ?? '')) continue;
      reported.add(entry);
      yield {
        rule: 'trailing-newline',
        at,
        about: object,
        message: `env ${name} gets the newline that ends ${describeKey(object, key)}. Remove it: pass { trim: true } to the source, or use "echo -n".`,
      };
    }
  }
}
