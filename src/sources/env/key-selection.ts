import { Globs } from '../../io/globs';
import { SourceContext, SourceEntry } from '../entry';

const SOUNDS_SECRET = /pass|pwd|secret|token|credential|private|key$/i;

/** The `include` and `exclude` of an env file. */
export class KeySelection {
  private readonly include?: Globs;
  private readonly exclude?: Globs;

  constructor(
    { include, exclude }: { readonly include?: string[]; readonly exclude?: string[] },
    private readonly origin: string,
    private readonly context: SourceContext,
  ) {
    this.include = include && new Globs('include', include);
    this.exclude = exclude && new Globs('exclude', exclude);
  }

  public takes(name: string): boolean {
    const isIncluded = this.include?.match(name) ?? true;
    return !this.exclude?.match(name) && isIncluded;
  }

  /** The same test for a name that may not be in the file, and so does not count as a match of a pattern. */
  public accepts(name: string): boolean {
    return (this.include?.test(name) ?? true) && !this.exclude?.test(name);
  }

  /** The entries to take from all those of the file. */
  public choose(entries: ReadonlyMap<string, SourceEntry>): SourceEntry[] {
    const taken = [...entries.values()].filter(({ name }) => this.takes(name));
    for (const globs of [this.include, this.exclude]) {
      globs?.unmatched(this.origin).forEach((message) => this.context.warn('unmatched-pattern', message));
    }
    taken.forEach((entry) => this.guardLeftOutKeys(entry));
    return taken;
  }

  /** What a ConfigMap leaves out of a shared file is most likely the secrets, and `${NAME}` would bring one back in. */
  public guardLeftOutKeys({ name, origin, builtFrom }: SourceEntry): void {
    if (this.context.secret || !(this.include || this.exclude)) return;
    const sources = new Set(builtFrom?.values());
    for (const source of sources) {
      if (!source || this.accepts(source.name)) continue;
      // A name that this file leaves out may still be a key of the config, from another layer.
      const { final } = this.context;
      if (final ? final(source.name)?.origin === source.origin : !source.origin.startsWith(`${this.origin}:`)) continue;
      source.builtFrom?.forEach((inner) => sources.add(inner));
      const cause = `${origin}: ${name} is built from ${source.name}, which is left out of this Config, and so puts that value into the ConfigMap`;
      if (SOUNDS_SECRET.test(source.name)) {
        throw new Error(`${cause}. Leave ${name} out too, and take it in a SecretConfig.`);
      }
      this.context.warn('secret-in-configmap', `${cause}. If it is a secret, take ${name} in a SecretConfig.`, {
        isNote: true,
      });
    }
  }
}
