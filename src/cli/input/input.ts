import { Option } from 'commander';
import { BuildResolver } from './build-objects';
import { Builds } from './builds';
import { InputDocument, manifestDocuments } from './documents';
import { InputFile, readInputFiles } from './files';
import { Gap, gapsIn } from './gaps';
import { Kustomizations } from './kustomizations';
import { isTemplate, withoutCharts } from './templates';
import { Findings } from '../../checks/findings';
import { checkPodSpecIsThere } from '../../checks/run';
import { Settings } from '../../checks/settings';
import { JsonObject } from '../../data/json';
import { Globs } from '../../io/globs';
import { Manifest, manifestsIn } from '../../kubernetes/objects/manifest';
import { ManifestSet, resolveAll } from '../../kubernetes/resolve/manifest-set';
import { listSome, quoteSome } from '../../text/printable';
import { repeatable } from '../flags';
import { Terminal } from '../terminal';

export interface InputOptions {
  /** Globs of the files and folders to leave unread. */
  readonly exclude?: readonly string[];
  /** The command that advice should pipe rendered manifests into. */
  readonly command?: string;
  /** Report a file that cannot be read, or pass over one that is a template, and go on. Without it, both throw. */
  readonly keepsGoing?: boolean;
  /** The command's output replaces the input, so notices name every file that is passed over. */
  readonly namesAll?: boolean;
}

export function excludeOption(): Option {
  return repeatable('--exclude <glob>', 'leave these files and folders unread');
}

/** The manifests that a command was pointed at. */
export class Input {
  /** Each file's documents, those of patches and kustomizations included. */
  public readonly files: (readonly InputDocument[])[] = [];
  public readonly builds: Builds;
  /** What only another tool can show. */
  public readonly gaps: readonly Gap[];
  /** Why each unreadable file could not be read. */
  public readonly errors: string[] = [];
  /** The texts of templates and of broken files. */
  public readonly unreadTexts: string[];
  public readonly hasUnusedExcludes: boolean;
  private readonly manifests = new Map<string | undefined, Manifest[]>();
  private readonly documents = new Map<JsonObject, InputDocument>();
  private readonly templates = new Set<string>();
  /** The files that hold something other than manifests. */
  private readonly others: string[] = [];
  private readonly foundInFolders = new Set<string | undefined>();
  private readonly ownFilesOfKustomize: ReadonlySet<string | undefined>;
  private together?: ManifestSet;

  constructor(
    private readonly paths: readonly string[],
    private readonly settings: Settings,
    private readonly terminal: Terminal,
    private readonly options: InputOptions = {},
  ) {
    const exclude = new Globs('--exclude', options.exclude);
    const { plain, charts } = withoutCharts(readInputFiles(paths, exclude, (error) => this.fail(error)));
    this.hasUnusedExcludes = exclude.unused.length > 0;
    this.unreadTexts = [...charts.values()].flat().map(({ text }) => text);

    const kustomizations = new Kustomizations(plain, (file, error) => this.passOver(file, error));
    this.ownFilesOfKustomize = kustomizations.ownFiles;
    plain.forEach((file) => this.read(file));
    this.builds = new Builds(this.manifests, kustomizations);

    const list = (names: readonly string[]): string => listSome(names, options.namesAll ? Infinity : 3);
    const unrendered = { charts: [...charts.keys()], templates: [...this.templates] };
    this.gaps = gapsIn(this.builds, unrendered, options.command ?? 'check', list);
    const predicate = this.others.length === 1 ? 'is passed over: it holds' : 'are passed over: they hold';
    const notes = [
      ...(this.others.length > 0 ? [`${list(this.others)} ${predicate} no Kubernetes object.`] : []),
      ...this.gaps.map(({ advice }) => advice),
      ...exclude.unused.map((glob) => `--exclude ${glob} matches nothing. Correct or remove it.`),
    ];
    notes.forEach((note) => terminal.notice(`note: ${note}`));
  }

  /** Every whole object once, whichever builds it is in. */
  public get resolved(): ManifestSet {
    const order = [...this.manifests.values()].flat();
    return (this.together ??= new BuildResolver(this.builds.all, this.settings).resolveTogether(order));
  }

  /** The objects just as they are written, with no thought for what kustomize does, and the workloads outside patches. */
  public get asWritten(): ManifestSet {
    const set = resolveAll([...this.manifests.values()].flat(), this.settings);
    const patches = [...this.manifests].flatMap(([path, manifests]) =>
      this.ownFilesOfKustomize.has(path) ? manifests : [],
    );
    return {
      ...set,
      workloads: set.workloads.filter(({ workload }) => !patches.some(({ json }) => json === workload.json)),
    };
  }

  public isFromFolder({ chartOrFile }: Manifest): boolean {
    return this.foundInFolders.has(chartOrFile);
  }

  public documentOf(manifest: Manifest): InputDocument {
    return this.documents.get(manifest.json)!;
  }

  /** For the commands that run no checks, and would pass over such a resource in silence. */
  public reportKindsWithoutPods({ manifests, catalog } = this.resolved): this {
    const findings = new Findings<Manifest>();
    for (const manifest of manifests) {
      findings.add(checkPodSpecIsThere(manifest, catalog, this.settings), manifest, this.settings, manifest);
    }
    findings.all.forEach(({ finding }) => this.terminal.report(finding));
    return this;
  }

  /** A check of nothing would pass for ever, as when a path points at a folder that synthesis did not fill. */
  public requireObjects(): this {
    if (this.documents.size > 0 || this.gaps.length > 0) return this;
    throw new Error(
      this.errors.length > 0
        ? 'No manifest could be read.'
        : `There are no manifests in ${quoteSome(this.paths)}. Synthesize first, or correct the path.`,
    );
  }

  /** A patch needs no `apiVersion`, and a generator's file may hold anything, so kustomize's own files are never at fault. */
  private read(file: InputFile): void {
    const isOfKustomize = this.ownFilesOfKustomize.has(file.path);
    if (file.isFromFolder) this.foundInFolders.add(file.origin);
    try {
      const documents = manifestDocuments(file);
      if (documents) return this.add(file, documents);
    } catch (error) {
      if (!isOfKustomize) return this.passOver(file, error as Error);
    }
    if (!isOfKustomize || this.options.namesAll) this.others.push(file.origin);
  }

  private passOver(file: InputFile, error: Error): void {
    this.unreadTexts.push(file.text);
    if (this.options.keepsGoing && isTemplate(file)) this.templates.add(file.origin);
    else this.fail(error);
  }

  private add({ path, origin }: InputFile, documents: readonly InputDocument[]): void {
    this.files.push(documents);
    const manifests = documents.flatMap((document) => {
      const found = document.json ? manifestsIn(document.json, origin) : [];
      found.forEach(({ json }) => this.documents.set(json, document));
      return found;
    });
    this.manifests.set(path, manifests);
  }

  private fail(error: Error): void {
    if (!this.options.keepsGoing) throw error;
    if (this.errors.includes(error.message)) return;
    this.errors.push(error.message);
    this.terminal.notice(`error: ${error.message}`);
    this.terminal.exitCode = 2;
  }
}
