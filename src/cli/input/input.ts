import { documentsOf, InputDocument } from './documents';
import { readInputFiles } from './files';
import { Settings } from '../../checks/settings';
import { JsonObject } from '../../kubernetes/json';
import { Manifest, manifestsIn } from '../../kubernetes/manifest';
import { ManifestSet, resolveAll } from '../../kubernetes/resolve/manifest-set';
import { quoteSome } from '../../text/printable';

/** The manifests that a command was pointed at. */
export class Input {
  /** Each file's documents. */
  public readonly files: readonly (readonly InputDocument[])[];
  public readonly manifests: Manifest[] = [];
  public readonly resolved: ManifestSet;
  private readonly documents = new Map<JsonObject, InputDocument>();

  constructor(
    private readonly paths: readonly string[],
    settings: Settings,
  ) {
    this.files = readInputFiles(paths).map(documentsOf);
    for (const document of this.files.flat()) {
      for (const manifest of document.json ? manifestsIn(document.json, document.origin) : []) {
        this.manifests.push(manifest);
        this.documents.set(manifest.json, document);
      }
    }
    this.resolved = resolveAll(this.manifests, settings, settings.customKinds);
  }

  public documentOf(manifest: Manifest): InputDocument {
    return this.documents.get(manifest.json)!;
  }

  /** A check of nothing would pass for ever, as when a path points at a folder that synthesis did not fill. */
  public requireObjects(): this {
    if (this.manifests.length === 0) {
      throw new Error(`There are no manifests in ${quoteSome(this.paths)}. Synthesize first, or correct the path.`);
    }
    return this;
  }
}
