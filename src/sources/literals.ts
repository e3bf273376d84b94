import { namedEntry, SourceContext, SourceEntry } from './entry';
import { DataOptions, isDeferred, isPlainObject, scalarText, withNullRestored } from './plain-data';
import { quote } from '../text/printable';

export function literalEntries(
  values: unknown,
  context: SourceContext,
  origin: string,
  { omitUndefined }: DataOptions = {},
): SourceEntry[] {
  if (!isPlainObject(values)) throw new Error('Source.literals takes a plain object of keys and values.');
  const given = Object.entries(values).filter(([, value]) => value !== undefined || !omitUndefined);
  return given.map(([key, value]) => {
    notePathAsContent(key, value, origin, context);
    return namedEntry(
      key,
      isDeferred(value) ? value : scalarText(withNullRestored(value), `${origin}: key ${quote(key)}`),
      origin,
    );
  });
}

/** Notes a file whose whole content is the path of a file of its kind, as in `Source.yaml('app.yaml', 'config/app.yaml')`. */
export function notePathAsContent(key: string, value: unknown, origin: string, context: SourceContext): void {
  const extension = /\.(?:conf|env|ini|json|pem|properties|sh|toml|xml|ya?ml)$/.exec(key)?.[0];
  if (!extension || typeof value !== 'string' || !/^\S+$/.test(value) || value.includes('://')) return;
  if (!value.replace(/\.yml$/, '.yaml').endsWith(extension.replace('.yml', '.yaml'))) return;
  context.warn(
    'path-as-content',
    `${origin}: ${quote(key)} will hold a path, and not the file at that path. To read the file, use Source.file(path, { key: ${quote(key)} }).`,
  );
}
