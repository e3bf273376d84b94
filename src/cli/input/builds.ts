import { existsSync } from 'node:fs';
import { basename, dirname, resolve, sep } from 'node:path';
import { displayFolder, foldersAbove } from './files';
import { Kustomizations, Layer } from './kustomizations';
import { textAt } from '../../data/json';
import { displayPath } from '../../io/disk';
import { findPodKind } from '../../kubernetes/objects/kinds';
import { annotationOf, Manifest, manifestsIn } from '../../kubernetes/objects/manifest';
import { readWorkload } from '../../kubernetes/objects/workload';
import { isFluxKustomization } from '../../kubernetes/other-tools/flux';
import { dataFieldsOf, Generated } from '../../kubernetes/other-tools/kustomize';
import { ChangedField, isTarget, withSafeIndexes } from '../../kubernetes/other-tools/kustomize-changes';
import { counted } from '../../text/amounts';
import { cached } from '../../text/groups';

/** One object of a build: as it is written, with what the kustomizations around it may do to it. */
export interface Member {
  /** It has the namespace that it ends up in. */
  readonly manifest: Manifest;
  /** The kustomization that generates the object. The manifest then lists its keys, and is in no file. */
  readonly generator?: Manifest;
  /** Its own name, and each that a prefix or a suffix makes of it. */
  readonly names: readonly string[];
  readonly changed: readonly ChangedField[];
  readonly patches: readonly unknown[];
  /** It lies beside a kustomization that does not list it, so no build can count on it. */
  readonly isLeftOut?: boolean;
}

/** Objects that are applied together: all that an outermost kustomization gathers, or all that none does. */
export interface Build {
  /** The folder of that kustomization, as messages show it. */
  readonly folder?: string;
  readonly members: readonly Member[];
  /** The names that kustomize replaces in `$(NAME)`. */
  readonly variables: readonly string[];
  /** It has more objects than its members: from a chart, a plug-in, a remote resource or a file that was not read. */
  readonly isPartial: boolean;
}

/** The manifests of each file, by its absolute path. Standard input has none. */
type ManifestsByFile = ReadonlyMap<string | undefined, readonly Manifest[]>;

const MAX_MEMBERS = 200_000;

/** A URL, or the short form of a git address, such as `github.com/owner/repository`. */
const REMOTE = /:|^[\w-]+(?:\.[\w-]+)+\/[^/]+\/./;

const UNSEEN: Build = { members: [], variables: [], isPartial: true };

/** Sorts the manifests of the input into builds. */
export class Builds {
  /** The first holds the manifests that no kustomization lists. */
  public readonly all: readonly Build[];
  /** Flux's Kustomizations whose folders are not among the input. */
  public readonly elsewhere: Manifest[] = [];
  /** The files that no kustomization lists, and that look like patches. */
  public readonly strayPatches: string[] = [];
  /** The local paths that a kustomization lists, and that do not exist. */
  public readonly absent = new Set<string>();
  private readonly built = new Map<Layer, Build>();
  /** The files and folders that a kustomization lists. */
  private readonly listed = new Set<string | undefined>();

  constructor(
    private readonly files: ManifestsByFile,
    private readonly kustomizations: Kustomizations,
  ) {
    const ofFlux = [...files].flatMap(([file, manifests]) =>
      manifests.filter(isFluxKustomization).flatMap((manifest) => {
        if (file !== undefined && kustomizations.ownFiles.has(file)) return [];
        const layer = file === undefined ? undefined : kustomizations.ofFlux(manifest, file);
        if (!layer) this.elsewhere.push(manifest);
        return layer ?? [];
      }),
    );
    const own = [...kustomizations.byFolder.values()];
    [...ofFlux, ...own].forEach((layer) => this.build(layer));
    const outermost = [...ofFlux, ...own.filter(({ folder }) => !this.listed.has(folder))];

    const loose = [...files].flatMap(([file, manifests]) => {
      if (this.listed.has(file) || kustomizations.ownFiles.has(file!)) return [];
      if (file === undefined || !this.isStrayPatch(file, manifests)) {
        const isLeftOut = file !== undefined && kustomizations.byFolder.has(dirname(file));
        return buildOf(manifests).members.map((member) => ({ ...member, isLeftOut }));
      }
      this.strayPatches.push(displayPath(file));
      return [];
    });
    this.all = [{ ...buildOf([]), members: loose }, ...outermost.map((layer) => this.build(layer))];
  }

  private build(layer: Layer): Build {
    return cached(this.built, layer, () => {
      // This is the answer for a kustomization that includes itself.
      this.built.set(layer, UNSEEN);
      // A component adds to the objects of the kustomization that lists it, and may change them all.
      const layers = new Set([layer]);
      const parts: Build[] = [];
      for (const { folder, resources, components, generated, variables, addsUnseen, origin } of layers) {
        for (const path of components.map((component) => resolve(folder, component))) {
          const component = this.kustomizations.byFolder.get(path);
          this.listed.add(path);
          if (component) layers.add(component);
          else parts.push(UNSEEN);
        }
        for (const path of [...resources, ...components].filter((listed) => !REMOTE.test(listed))) {
          if (!existsSync(resolve(folder, path))) this.absent.add(displayPath(resolve(folder, path)));
        }
        parts.push(...resources.flatMap((resource) => this.resourcesAt(resolve(folder, resource))));
        parts.push({ members: generated.map((made) => memberFrom(made, origin)), variables, isPartial: addsUnseen });
      }
      if (parts.reduce((sum, { members }) => sum + members.length, 0) > MAX_MEMBERS) {
        throw new Error(
          `${layer.origin} gathers more than ${counted(MAX_MEMBERS, 'object')}. Look for bases that include each other many times.`,
        );
      }
      // Components act before the kustomization's own fields do.
      const inOrder = [...layers].slice(1).concat(layer);
      return {
        folder: displayFolder(layer.folder),
        members: parts.flatMap(({ members }) => members).map((member) => inOrder.reduce(through, member)),
        variables: parts.flatMap(({ variables }) => variables),
        isPartial: Boolean(layer.isComponent) || parts.some(({ isPartial }) => isPartial),
      };
    });
  }

  private resourcesAt(path: string): Build[] {
    this.listed.add(path);
    const manifests = this.files.get(path);
    // kustomize uses such an object during the build, and leaves it out of the result.
    const isApplied = (manifest: Manifest): boolean =>
      (annotationOf(manifest, 'config.kubernetes.io/local-config') ?? 'false') === 'false';
    if (manifests) return [buildOf(manifests.filter(isApplied))];
    const layer = this.kustomizations.byFolder.get(path);
    if (layer) return [this.build(layer)];

    // For a folder with no kustomization, Flux takes each file below it, and each folder that has one.
    const isBelow = (other: string | undefined): other is string => other?.startsWith(path + sep) ?? false;
    const below = [...this.files.keys(), ...this.kustomizations.byFolder.keys()]
      .filter(isBelow)
      .filter((item) => !foldersAbove(item).some((above) => isBelow(above) && this.kustomizations.byFolder.has(above)));
    return below.length > 0 ? below.flatMap((item) => this.resourcesAt(item)) : [UNSEEN];
  }

  /** A patch that is switched off, or whose kustomization is not among the input, is still no whole object. */
  private isStrayPatch(file: string, manifests: readonly Manifest[]): boolean {
    if (!foldersAbove(file).some((folder) => this.kustomizations.byFolder.has(folder))) return false;
    const workloads = manifests.filter(({ group, kind }) => findPodKind(group, kind));
    if (workloads.length === 0) return /(?<!dis)patch(?:es)?\b/i.test(`${basename(dirname(file))}/${basename(file)}`);
    return workloads.some((manifest) => {
      const containers = readWorkload(manifest)?.pod.containers ?? [];
      return containers.length === 0 || containers.some(({ at }) => !textAt(at.value, ['image']));
    });
  }
}

function buildOf(manifests: readonly Manifest[]): Build {
  const members = manifests.map((manifest) => ({ manifest, names: [manifest.name], changed: [], patches: [] }));
  return { members, variables: [], isPartial: false };
}

function memberFrom(made: Generated, origin: string): Member {
  const { kind, name, namespace, annotations, keys } = made;
  const data = Object.fromEntries(keys.map((key) => [key, '']));
  const [manifest] = manifestsIn({ kind, metadata: { name, namespace, annotations }, data }, origin);
  // Deploy tools order an object by the annotations of the manifest that makes it.
  const [generator] = manifestsIn({ kind: 'Kustomization', metadata: { name: dirname(origin), annotations } }, origin);
  return { manifest, generator, names: [name], changed: dataFieldsOf(made, true), patches: [] };
}

/** The member as one more kustomization leaves it. */
function through(member: Member, { namespace, namePrefix, nameSuffix, changes }: Layer): Member {
  const { manifest } = member;
  const names = [...new Set([...member.names, namePrefix + member.names.at(-1) + nameSuffix])];
  const own = changes.filter((change) => isTarget(change, manifest.kind, names));
  const fields = own.flatMap((change) => change.fields);
  const moved = fields.some((field) => field.join('.') === 'metadata.namespace');
  return {
    ...member,
    manifest: moved || namespace ? { ...manifest, namespace: moved ? undefined : namespace } : manifest,
    names,
    changed: [...member.changed, ...fields.map((field) => withSafeIndexes(field, [...member.changed, ...fields]))],
    patches: [...member.patches, ...own.map(({ patch }) => patch)],
  };
}
