import { InputDocument, manifestDocuments } from './documents';
import { readInputFiles } from './files';
import { checkPodSpecIsThere } from '../../checks/fields';
import { oncePerCause } from '../../checks/report';
import { locate } from '../../checks/run';
import { Settings } from '../../checks/settings';
import { JsonObject } from '../../data/json';
import { Manifest, manifestsIn } from '../../kubernetes/objects/manifest';
import { ManifestSet, resolveAll } from '../../kubernetes/resolve/manifest-set';
import { quoteSome } from '../../text/printable';
import { Terminal } from '../terminal';

/** The manifests that a command was pointed at. */
export class Input {
  /** Each file's documents. */
  public readonly files: readonly (readonly InputDocument[])[];
  public readonly manifests: Manifest[] = [];
  public readonly resolved: ManifestSet;
  private readonly documents = new Map<JsonObject, InputDocument>();

  constructor(
    private readonly paths: readonly string[],
    private readonly settings: Settings,
    private readonly terminal: Terminal,
  ) {
    this.files = readInputFiles(paths).flatMap((file) => {
      const documents = manifestDocuments(file);
      if (!documents) terminal.notice(`note: ${file.origin} is passed over: it holds no Kubernetes object.`);
      return documents ? [documents] : [];
    });
    for (const document of this.files.flat()) {
      for (const manifest of document.json ? manifestsIn(document.json, document.origin) : []) {
        this.manifests.push(manifest);
        this.documents.set(manifest.json, document);
      }
    }
    this.resolved = resolveAll(this.manifests, settings);
  }

  public documentOf(manifest: Manifest): InputDocument {
    return this.documents.get(manifest.json)!;
  }

  /** For the commands that run no checks, and would pass over such a resource in silence. */
  public reportKindsWithoutPods(): this {
    const problems = this.manifests.flatMap((manifest) =>
      locate(manifest, checkPodSpecIsThere(manifest, this.settings.customKinds), this.settings),
    );
    oncePerCause(problems).forEach(({ finding }) => this.terminal.report(finding));
    return this;
  }

  /** A check of nothing would pass for ever, as when a path points at a folder that synthesis did not fill. */
  public requireObjects(): this {
    if (this.manifests.length === 0) {
      throw new Error(`There are no manifests in ${quoteSome(this.paths)}. Synthesize first, or correct the path.`);
    }
    return this;
  }
}
