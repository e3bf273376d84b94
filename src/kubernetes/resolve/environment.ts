import { Catalog } from './catalog';
import { podFieldName, podFieldValue } from './downward';
import { expand } from './expansion';
import { KeyRead, knownValue, unknownValue, Value, whyUnknown } from './value';
import { Field } from '../../data/field';
import { ConfigObject, describeKey, describeObject, isVisibleToEnv } from '../objects/config-object';
import { variablesAddedTo } from '../objects/controllers';
import { Container, EnvFrom, EnvVar, ObjectRef } from '../objects/pod';
import { mayBeServiceVariable } from '../objects/services';
import { Workload } from '../objects/workload';
import { kubeletDrops } from '../values/names';
import { MinorVersion } from '../values/version';

/** What it takes to work out a container's env and files. */
export interface PodContext {
  readonly workload: Workload;
  readonly version: MinorVersion;
  readonly catalog: Catalog;
  objectOf(ref: Pick<ObjectRef, 'kind' | 'name'>): ConfigObject;
}

export interface Variable {
  readonly name: string;
  readonly value: Value;
  /** The key that it is a copy of, or words for any other source. */
  readonly source: Required<KeyRead> | string;
  readonly viaEnvFrom: boolean;
  /** The variable of the same name that it replaced. */
  readonly overrode?: Variable;
  /** Later `envFrom` sources whose keys are not known, and that may therefore set it too. */
  readonly unlessSetBy?: readonly ConfigObject[];
  readonly at: Field;
}

/** A `$(NAME)` that stays as written. */
export interface Unexpanded {
  readonly name: string;
  /** The variable whose value holds it. Absent for an argument or a `subPathExpr`. */
  readonly variable?: string;
  /** A Service or an object that is not in the manifests may define it after all. */
  readonly mayBeDefined?: boolean;
  readonly at: Field;
}

/** An `envFrom` source whose keys are not known. */
export interface OpenSource {
  readonly prefix: string;
  readonly read: KeyRead;
}

/**
 * A container's environment, filled as the kubelet fills it: every `envFrom` in order, then every `env`.
 *
 * @see makeEnvironmentVariables in pkg/kubelet/kubelet_pods.go
 */
export class Environment {
  public readonly variables = new Map<string, Variable>();
  /** From `envFrom`, under names that this version's kubelet leaves out. */
  public readonly dropped = new Map<string, Variable>();
  public readonly openSources: OpenSource[] = [];
  public readonly unexpanded: Unexpanded[] = [];

  constructor(
    private readonly context: PodContext,
    private readonly container: Container,
  ) {
    container.envFrom.forEach((from) => from.refs.forEach((ref) => this.addAll(from, ref)));
    container.env.forEach((variable) => this.addOne(variable));
    variablesAddedTo(context.workload, container).forEach((name) => this.addFromController(name));
  }

  public get reads(): KeyRead[] {
    const reads: KeyRead[] = [];
    for (const { value } of this.variables.values()) for (const read of value.reads) reads.push(read);
    return reads.concat(this.openSources.map(({ read }) => read));
  }

  /** Expands `$(NAME)` from the variables so far. */
  public expand(text: string, at: Field, variable?: string): Value {
    if (!text.includes('$')) return knownValue(text);
    return expand(text, (name) => {
      const known = this.variables.get(name)?.value;
      if (known) return known;
      const value = this.valueSetElsewhere(name);
      this.unexpanded.push({ name, variable, at, mayBeDefined: value !== undefined });
      return value;
    });
  }

  private valueSetElsewhere(name: string): Value | undefined {
    const { workload, catalog } = this.context;
    if (mayBeServiceVariable(name, workload.pod, (port) => catalog.hasPortVariable(port, workload.namespace))) {
      return unknownValue('a Service may set it');
    }
    const mayBeSet = /^[-.\w]+$/.test(name) && this.openSources.some(({ prefix }) => name.startsWith(prefix));
    return mayBeSet ? unknownValue('an object that is not in these manifests may set it') : undefined;
  }

  private addAll({ prefix, at }: EnvFrom, ref: ObjectRef): void {
    const object = this.context.objectOf(ref);
    if (isSkipped(ref, object)) return;
    if (!object.keysKnown) {
      this.openSources.push({ prefix, read: { object } });
      for (const [name, variable] of this.variables) {
        if (!name.startsWith(prefix)) continue;
        this.variables.set(name, { ...variable, unlessSetBy: [...(variable.unlessSetBy ?? []), object] });
      }
    }
    for (const entry of object.entries.values()) {
      if (!isVisibleToEnv(entry)) continue;
      const name = prefix + entry.key;
      const source = { object, key: entry.key };
      const target = kubeletDrops(name, this.context.version) ? this.dropped : this.variables;
      target.set(name, { name, source, at, value: keyValue(source), viaEnvFrom: true, overrode: target.get(name) });
    }
  }

  private addFromController(name: string): void {
    if (this.container.env.some((variable) => variable.name === name)) return;
    const overrode = this.variables.get(name);
    // The key that it overrides stays in the checksum, which is a stored format.
    const value = unknownValue('it is set when the pod is made', overrode?.value.reads);
    const source = `the controller of the ${this.context.workload.kind}`;
    this.variables.set(name, { name, value, source, overrode, viaEnvFrom: false, at: this.container.at });
  }

  private addOne({ name, value, sources, at }: EnvVar): void {
    const overrode = this.variables.get(name);
    const set = (result: Value, source: Variable['source']): void => {
      this.variables.set(name, { name, source, at, overrode, value: result, viaEnvFrom: false });
    };

    const from = value === '' ? sources?.[0] : undefined;
    if (from === undefined) return set(this.expand(value, at, name), 'the pod spec');
    // An optional key may turn out to be absent, and then the earlier value stays.
    const survivors = (optional: boolean): readonly KeyRead[] => (optional ? (overrode?.value.reads ?? []) : []);
    if (from.type === 'run-time-file') {
      return set(unknownValue('it is read from a volume at run time', survivors(from.optional)), 'fileKeyRef');
    }
    if (from.type !== 'key') {
      return set(podFieldValue(from, this.context.workload, this.container), `the downward API, ${podFieldName(from)}`);
    }

    const object = this.context.objectOf(from.ref);
    const source = { object, key: from.key };
    const entry = object.entries.get(from.key);
    if (entry && isVisibleToEnv(entry)) return set(keyValue(source), source);
    if (entry && from.ref.optional) return;
    if (isSkipped(from.ref, object) || (from.ref.optional && object.keysKnown)) return;
    if (object.keysKnown) return set(unknownValue(entry ? 'the key is missing' : whyUnknown(object, from.key)), source);
    set(unknownValue(whyUnknown(object), [source, ...survivors(from.ref.optional)]), source);
  }
}

/** An optional object that nothing declares is taken to be absent. */
export function isSkipped(ref: ObjectRef, object: ConfigObject): boolean {
  return ref.optional && object.presence === 'missing';
}

export function describeSource(source: KeyRead | string): string {
  if (typeof source === 'string') return source;
  return source.key === undefined ? describeObject(source.object) : describeKey(source.object, source.key);
}

function keyValue(read: Required<KeyRead>): Value {
  const content = read.object.entries.get(read.key)?.content;
  if (content === undefined) return unknownValue(whyUnknown(read.object, read.key), [read]);
  const secret = read.object.kind === 'Secret';
  return content.text === undefined
    ? { ...unknownValue('it is not UTF-8 text', [read]), secret }
    : { text: content.text, secret, reads: [read] };
}
