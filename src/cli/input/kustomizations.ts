import { existsSync, realpathSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { valuesIn } from './documents';
import { foldersAbove, InputFile } from './files';
import { textAt, valueAt } from '../../data/json';
import { displayPath, readWholeFile, statOf } from '../../io/disk';
import { decodeText } from '../../io/text-encoding';
import { Manifest } from '../../kubernetes/objects/manifest';
import {
  Kustomization,
  KUSTOMIZATION_FILES,
  NamedFiles,
  readKustomization,
} from '../../kubernetes/other-tools/kustomize';

const ANY_NAMESPACE = { target: {}, fields: [['metadata', 'namespace']] };

/** A kustomization, and the absolute path of the folder where its paths start. */
export interface Layer extends Kustomization {
  readonly folder: string;
  /** What messages call it. */
  readonly origin: string;
  readonly isComponent?: boolean;
}

/** The kustomizations among the input, and the files that they use for something other than resources. */
export class Kustomizations {
  public readonly byFolder = new Map<string, Layer>();
  /** The absolute paths of kustomizations, patches, and the files of generators and plug-ins. */
  public readonly ownFiles = new Set<string>();

  /** `onUnreadable` gets each kustomization or patch that cannot be read, and each such env file. */
  constructor(
    private readonly files: readonly InputFile[],
    private readonly onUnreadable: (file: InputFile, error: Error) => void,
  ) {
    for (const file of files) {
      const { path, origin } = file;
      if (path === undefined || !KUSTOMIZATION_FILES.includes(basename(path))) continue;
      const documents = this.parse(file);
      // People also give that name to a file with Flux's resource of the same kind.
      if (documents?.some((json) => textAt(json, ['apiVersion'])?.startsWith('kustomize.config.') === false)) continue;
      const folder = dirname(path);
      const json = documents ? documents[0] : undefined;
      const isComponent = textAt(json, ['kind']) === 'Component';
      this.ownFiles.add(path);
      this.byFolder.set(folder, { ...this.read(json, folder), folder, origin, isComponent });
    }
  }

  /**
   * Flux builds the folder at `spec.path`, and then applies fields that it shares with a kustomization. Returns undefined
   * if that folder is not among the input, as when it is in another repository.
   */
  public ofFlux({ json, chartOrFile }: Manifest, file: string): Layer | undefined {
    const path = textAt(json, ['spec', 'path']) ?? '.';
    // Flux gives this name to the source for its own repository. Any other may have a folder like one of ours by chance.
    const isOwn = textAt(json, ['spec', 'sourceRef', 'name']) === 'flux-system';
    const isRoot = resolve(sep, path) === resolve(sep);
    if (textAt(json, ['spec', 'sourceRef', 'kind']) === 'ExternalArtifact' || (isRoot && !isOwn)) return undefined;
    // The path starts at the root of the repository, which is one of the folders above the file.
    const above = foldersAbove(file);
    const root = above.find((candidate) => existsSync(join(candidate, '.git')));
    const folder = (isRoot ? [root ?? resolve()] : above)
      .map((start) => resolve(join(start, path)))
      .reverse()
      .find((candidate) => this.files.some((other) => other.path?.startsWith(candidate + sep)));
    if (folder === undefined) return undefined;
    const spec = valueAt(json, ['spec']) as object;
    const namespace = textAt(spec, ['targetNamespace']);
    const read = this.read({ ...spec, resources: ['.'], namespace }, folder);
    const changes = namespace && !isOwn ? [...read.changes, ANY_NAMESPACE] : read.changes;
    return { ...read, changes, folder, origin: chartOrFile! };
  }

  private read(json: unknown, folder: string): Kustomization {
    const markAsData = (path: string): unknown => this.ownFiles.add(resolve(folder, path));
    const textOf = (path: string): string | undefined => {
      markAsData(path);
      return this.textAt(resolve(folder, path), folder);
    };
    const files: NamedFiles = {
      markAsData,
      documents: (pathOrText) => {
        if (/[\n{[]|: /.test(pathOrText)) return this.parse({ text: pathOrText, origin: '' });
        const [path, text] = [resolve(folder, pathOrText), textOf(pathOrText)];
        return text === undefined
          ? undefined
          : this.parse({ text, path, origin: displayPath(path), isFromFolder: true });
      },
      envKeys: (path) => {
        const text = textOf(path);
        return text === undefined ? undefined : [...text.matchAll(/^[^\S\n]*([\w.-]+)(?:=|$)/gm)].map(([, key]) => key);
      },
    };
    return readKustomization(json, files);
  }

  /** Like kustomize, this opens no file outside the kustomization's folder. An env file of secrets is often not there. */
  private textAt(path: string, folder: string): string | undefined {
    const given = this.files.find((file) => file.path === path);
    if (given) return given.text;
    if (!existsSync(path) || !statOf(path).isFile()) return undefined;
    if (!realpathSync(path).startsWith(realpathSync(folder) + sep)) return undefined;
    const origin = displayPath(path);
    try {
      return decodeText(readWholeFile(path), origin);
    } catch (error) {
      this.onUnreadable({ origin, text: '' }, error as Error);
      return undefined;
    }
  }

  private parse(file: InputFile): unknown[] | undefined {
    try {
      return valuesIn(file.text, file.origin);
    } catch (error) {
      if (file.path !== undefined) this.onUnreadable(file, error as Error);
      return undefined;
    }
  }
}
