import { IConstruct } from 'constructs';
import { stateOf } from './app-state';
import { ConfigStore, KeyLocation, storeOf } from './config-store';
import { KeyPlaceholders, KeyReference, referenceOf } from './placeholders';
import { shortHash } from '../data/digest';
import { compact } from '../data/json';
import { quote } from '../text/printable';

export function referenceTo(store: ConfigStore, { part, name, key }: KeyLocation, optional: boolean): KeyReference {
  const { kind, unwritten } = store.traits;
  return {
    owner: store.owner,
    kind,
    name,
    describe: () => `key ${quote(name)} of ${store.description}`,
    // The name is a stored format. Its hash keeps it apart from the app's own variables, and from other configs'.
    variable() {
      const identity = `${kind}/${part.stableLabel}/${key}${optional ? '?' : ''}`;
      return `CONFIG_${key.toUpperCase().replace(/[^A-Z0-9]/g, '_')}_${shortHash(identity).toUpperCase()}`;
    },
    valueFrom(objectName = part.writtenName) {
      const selector = compact({ name: objectName, key, optional: optional || undefined });
      return kind === 'Secret' ? { secretKeyRef: selector } : { configMapKeyRef: selector };
    },
    read: (isFinal) =>
      part.hasPatchFor(key) ? 'patched' : unwritten === 'existing' ? 'managed elsewhere' : store.use(name, isFinal),
  };
}

/** The file and line of a key, given as itself or as a string that holds nothing else. */
export function originOfKey(value: unknown, reader: IConstruct): string | undefined {
  const [, placeholder = ''] = (typeof value === 'string' && /^\$\((\w+)\)$/.exec(value)) || [];
  const key = referenceOf(value) ?? stateOf(reader, KeyPlaceholders).named(placeholder);
  return key && storeOf(key.owner)?.entries.get(key.name)?.origin;
}
