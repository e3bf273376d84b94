import { posix } from 'node:path';
import { Doubt } from './problems';
import { Problem } from '../checks/problem';
import { Content } from '../data/content';
import { FieldPath } from '../data/json';
import { ConfigObject, describeKey, describeObject, Entry } from '../kubernetes/objects/config-object';
import { TOKEN_MOUNT_PATH } from '../kubernetes/objects/controllers';
import { idOf } from '../kubernetes/objects/manifest';
import { mayBeServiceVariable } from '../kubernetes/objects/services';
import { isSkipped, Variable } from '../kubernetes/resolve/environment';
import { ResolvedMount } from '../kubernetes/resolve/mounts';
import { ResolvedContainer, ResolvedWorkload } from '../kubernetes/resolve/resolver';
import { KeyRead, whyUnknown } from '../kubernetes/resolve/value';
import { pathBelow } from '../kubernetes/values/paths';
import { credentialsIn } from '../text/credentials';
import { cached } from '../text/groups';
import { quote } from '../text/printable';
import { likelyMeant } from '../text/suggestion';

/** What every contract is inside. */
export type Judge = (container: JudgedContainer) => Problem[];

/** A container's variables, split into what is known at synth and what is not. */
export interface Variables {
  readonly known: ReadonlyMap<string, string>;
  /** Set, to a value that is not known. */
  readonly unknown: ReadonlyMap<string, Doubt>;
  /** For a name that is in neither map: what may set it all the same. */
  mayBeSet(name: string): Doubt | undefined;
  /** Whether no message may show its value. */
  isSecret(name: string): boolean;
}

export interface JudgedFile {
  /** Absent if there is a doubt. */
  readonly content?: Content;
  readonly doubt?: Doubt;
  readonly mode: number;
  readonly secret: boolean;
  readonly object?: ConfigObject;
  readonly entry?: Entry;
  /** The user's own file, and with `at` its line, through templates and merges. */
  placeOf(at?: { readonly path?: FieldPath; readonly line?: number }): string;
}

const SET_BY_THE_RUNTIME = ['HOSTNAME', 'HOME', 'PATH'];
// How aws-cdk and cdktf write a value that is known only at deployment.
const DEPLOY_TOKEN = /[$#&]\{(?:Tf)?Token\[|-1\.888154589\d{1,8}e\+289/;
const HELM_TEMPLATE = /\{\{[^{}]*\.(?:Values|Release|Chart|Capabilities|Files)\b/;

/** The resolver's answer for one container, as contracts need it: what is known, what is not, and who wrote it. */
export class JudgedContainer {
  private allFiles?: Map<string, JudgedFile>;

  constructor(
    public readonly resolved: ResolvedWorkload,
    public readonly container: ResolvedContainer,
    private readonly memory: Map<string, unknown>,
    private readonly inHelmChart: boolean,
  ) {}

  /** Does the work once in a synthesis, however many containers ask for it. */
  public once<T>(key: string, work: () => T): T {
    return cached(this.memory, key, work) as T;
  }

  public variables(assume: Readonly<Record<string, string>> = {}): Variables {
    const { variables } = this.container.environment;
    const known = new Map<string, string>();
    const unknown = new Map<string, Doubt>();
    for (const [name, variable] of variables) {
      const doubt = this.doubtAbout(variable);
      if (doubt) unknown.set(name, doubt);
      else known.set(name, variable.value.text);
    }
    for (const [name, value] of Object.entries(assume)) {
      if (value === undefined || known.has(name)) continue;
      known.set(name, String(value));
      unknown.delete(name);
    }
    return {
      known,
      unknown,
      mayBeSet: (name) => (known.has(name) || unknown.has(name) ? undefined : this.whatMaySet(name)),
      isSecret: (name) => {
        const value = variables.get(name)?.value;
        return value !== undefined && (value.secret || value.reads.some(isOfSecret));
      },
    };
  }

  /** The `envFrom` sources whose keys are not known. */
  public get openSources(): { readonly prefix: string; readonly doubt: Doubt }[] {
    return this.container.spec.envFrom.flatMap(({ prefix, refs }) =>
      refs.flatMap((ref) => {
        const object = this.resolved.objectOf(ref);
        return object.keysKnown && !isSkipped(ref, object) ? [] : { prefix, doubt: doubtAboutKey({ object }) };
      }),
    );
  }

  /** For a known variable: a later source, with keys that are not known, that may replace it. */
  public mayReplace(name: string): Doubt | undefined {
    const object = this.container.environment.variables.get(name)?.unlessSetBy?.[0];
    return object && doubtAboutKey({ object });
  }

  /** Where the user set a variable, and the object that holds it. */
  public originOf(name: string): { readonly place: string; readonly object?: ConfigObject } {
    const variable = this.container.environment.variables.get(name);
    if (!variable) return { place: 'from "assume"' };
    const { source, value } = variable;
    if (typeof source !== 'string') return { place: placeOfKey(source), object: source.object };
    return { place: [source, ...new Set(value.reads.map(placeOfKey))].join(', with ') };
  }

  /** The files of its config volumes, by absolute path. */
  public get files(): ReadonlyMap<string, JudgedFile> {
    return (this.allFiles ??= new Map(this.container.mounts.flatMap((mount) => this.filesOf(mount))));
  }

  /** For a path that is not among `files`: why the container may have something there all the same. */
  public mayHold(path: string): Doubt | undefined {
    const mount = this.mountAround(path);
    if (!mount) {
      const isToken = pathBelow(TOKEN_MOUNT_PATH, path) !== undefined;
      return isToken ? this.doubt('the cluster provides it') : undefined;
    }
    if (mount.unplaced.length > 0) return doubtAboutKey(mount.unplaced[0]);
    const isOpen = mount.shape === 'unknown' || mount.contents.mayHold(pathBelow(mount.path, path)!);
    return isOpen ? this.doubt(`the volume ${quote(mount.volume)} is filled at run time`) : undefined;
  }

  /** For a path that is not among `files`: a question about the file that may have been meant. */
  public suggestFile(path: string): string | undefined {
    const paths = [...this.files.keys()];
    const meant = likelyMeant(path, paths) ?? paths.find((other) => posix.basename(other) === posix.basename(path));
    return meant && `Did you mean ${meant} (${this.files.get(meant)!.placeOf()})?`;
  }

  /** The innermost mount at or above a path. */
  private mountAround(path: string): ResolvedMount | undefined {
    const around = this.container.mounts.filter((mount) => pathBelow(mount.path, path) !== undefined);
    return around.sort((a, b) => b.path.length - a.path.length)[0];
  }

  /** A doubt that concerns this workload alone. */
  public doubt(why: string): Doubt {
    return { why, cause: `${idOf(this.resolved.workload)} ${why}` };
  }

  private filesOf(mount: ResolvedMount): [string, JudgedFile][] {
    return [...mount.files].map(([path, { source, content, unknown, mode }]) => {
      const read = typeof source === 'string' ? undefined : source;
      const entry = read?.object.entries.get(read.key);
      const doubt = content
        ? this.filledInLater(content.text ?? '')
        : read
          ? doubtAboutKey(read)
          : this.doubt(`${source}: ${unknown}`);
      const placeOf: JudgedFile['placeOf'] = (at) => {
        // When a secret value picks the `subPathExpr`, the chosen key would reveal that value.
        if (!read || mount.selection?.secret) return read ? describeObject(read.object) : String(source);
        const traced = at && entry?.trace?.(at);
        if (traced || at?.line === undefined) return traced ?? placeOfKey(read);
        const isPlainFile = entry?.origin !== undefined && !entry.trace && !/\s|:\d+$|^Source\./.test(entry.origin);
        return `${placeOfKey(read)}${isPlainFile ? ':' : ', line '}${at.line}`;
      };
      const secret = read !== undefined && isOfSecret(read);
      return [
        path,
        { content: doubt ? undefined : content, doubt, mode, secret, object: read?.object, entry, placeOf },
      ];
    });
  }

  private doubtAbout({ name, value, source }: Variable, depth = 0): Doubt | undefined {
    if (value.unknown === undefined) return this.filledInLater(value.text);
    if (typeof source !== 'string') return doubtAboutKey(source, value.unknown);
    // A value that holds an unknown `$(NAME)` has the cause that NAME has.
    const held = /^it holds \$\((.*)\), which/.exec(value.unknown)?.[1];
    const { variables } = this.container.environment;
    const inner = held === undefined || held === name || depth > variables.size ? undefined : variables.get(held);
    const doubt = inner ? this.doubtAbout(inner, depth + 1) : held === undefined ? undefined : this.whatMaySet(held);
    return doubt ?? this.doubt(value.unknown.startsWith('it ') ? `${source}: ${value.unknown}` : value.unknown);
  }

  private filledInLater(text: string): Doubt | undefined {
    if (DEPLOY_TOKEN.test(text)) return this.doubt('a token is filled in at deployment');
    return this.inHelmChart && HELM_TEMPLATE.test(text) ? this.doubt('Helm fills in a template') : undefined;
  }

  private whatMaySet(name: string): Doubt | undefined {
    const { workload, catalog } = this.resolved;
    const source = this.openSources.find(({ prefix }) => name.startsWith(prefix));
    if (source) return source.doubt;
    if (SET_BY_THE_RUNTIME.includes(name)) return this.doubt('the container runtime sets it');
    return mayBeServiceVariable(name, workload.pod, (port) => catalog.hasPortVariable(port, workload.namespace))
      ? this.doubt('a Service may set it')
      : undefined;
  }
}

/** Whether a value that is in no Secret should be kept out of messages all the same. */
export function looksSecret(name: string, text: string): boolean {
  return credentialsIn(name, text, true).length > 0;
}

function doubtAboutKey({ object, key }: KeyRead, why = whyUnknown(object, key)): Doubt {
  return { why: `${describeObject(object)}: ${why}`, cause: idOf(object), about: object };
}

function placeOfKey({ object, key }: KeyRead): string {
  return key === undefined ? describeObject(object) : (object.entries.get(key)?.origin ?? describeKey(object, key));
}

function isOfSecret({ object }: KeyRead): boolean {
  return object.kind === 'Secret';
}
