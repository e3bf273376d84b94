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
import { ManifestSet } from '../../kubernetes/resolve/manifest-set';
import { listSome, quoteSome } from '../../text/printable';
import { repeatable } from '../flags';
import { Terminal } from '../terminal';

export interface InputOptions {
  /** Globs of the files and folders to leave unread. */
  readonly exclude?: readonly string[];
  /** The command that advice should pipe rendered manifests into. */
  readonly command?: string;
  /** Report a file that cannot be read, set the exit code, and go on with the others. Without it, such a file throws. */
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

    const templates = new Set<string>();
    const onUnreadable = (file: InputFile, error: Error): void => {
      this.unreadTexts.push(file.text);
      if (isTemplate(file)) templates.add(file.origin);
      else this.fail(error);
    };
    const kustomizations = new Kustomizations(plain, onUnreadable);
    const others = plain.filter((file) => {
      const isKustomizes = kustomizations.ownFiles.has(file.path!);
      try {
        const documents = manifestDocuments(file);
        if (documents) this.add(file, documents);
        return !documents && (!isKustomizes || options.namesAll);
      } catch (error) {
        // A patch needs no `apiVersion`, and the file of a generator may hold anything.
        if (!isKustomizes) onUnreadable(file, error as Error);
        return isKustomizes && options.namesAll;
      }
    });
    this.builds = new Builds(this.manifests, kustomizations);

    const list = (names: readonly string[]): string => listSome(names, options.namesAll ? Infinity : 3);
    if (others.length > 0) {
      const subject = list(others.map(({ origin }) => origin));
      const predicate = others.length === 1 ? 'is passed over: it holds' : 'are passed over: they hold';
      terminal.notice(`note: ${subject} ${predicate} no Kubernetes object.`);
    }
    const unrendered = { charts: [...charts.keys()], templates: [...templates] };
    this.gaps = gapsIn(this.builds, unrendered, options.command ?? 'check', list);
    this.gaps.forEach(({ advice }) => terminal.notice(`note: ${advice}`));
    exclude.unused.forEach((glob) => terminal.notice(`note: --exclude ${glob} matches nothing. Correct or remove it.`));
  }

  /** Every whole object once, whichever builds it is in. */
  public get resolved(): ManifestSet {
    const order = [...this.manifests.values()].flat();
    return (this.together ??= new BuildResolver(this.builds.all, this.settings).resolveTogether(order));
  }

  public documentOf(manifest: Manifest): InputDocument {
    return this.documents.get(manifest.json)!;
  }

  /** For the commands that run no checks, and would pass over such a resource in silence. */
  public reportKindsWithoutPods(): this {
    const { manifests, catalog } = this.resolved;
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
