import { ApiObjectMetadata } from 'cdk8s';
import { IConstruct } from 'constructs';
import { checkedOptions } from './arguments';
import { REVISION } from '../kubernetes/objects/annotations';
import { ConfigKind } from '../kubernetes/objects/config-object';
import { objectNameFault } from '../kubernetes/values/names';
import { keyedEntry } from '../sources/entry';
import { readLayers } from '../sources/layers';
import { Source } from '../sources/source';
import { ConfigStoreProps } from '../store/config-store';
import { requireThisCopy } from '../store/copies';
import { originOfKey } from '../store/key-reference';
import { isSettled } from '../store/settlement';
import { Shape } from '../text/options';
import { quote } from '../text/printable';
import { withRule } from '../text/rule-name';

/** How the object of a `Config` or `SecretConfig` is written. */
export interface ObjectOptions {
  /**
   * The object's name, namespace, labels and annotations.
   *
   * @default - a generated name, and the chart's namespace and labels
   */
  readonly metadata?: ApiObjectMetadata;

  /**
   * Whether the API server refuses any change to the content.
   *
   * @default - true with `hashedName`, otherwise false
   */
  readonly immutable?: boolean;

  /**
   * Add the suffix that `kubectl create --append-hash` gives, and make the object immutable.
   * Its readers roll by the name, and a rollback finds its old config.
   *
   * @default false
   */
  readonly hashedName?: boolean;

  /**
   * Add the annotations that stop Helm, Argo CD and Flux from deleting the object once it is no longer written.
   *
   * @default false
   */
  readonly retain?: boolean;
}

/** The properties that `Config` and `SecretConfig` share. */
export interface CommonConfigProps extends ObjectOptions {
  /**
   * Where the entries come from. A key that two of them hold is an error.
   *
   * @default - none
   */
  readonly sources?: Source[];

  /**
   * Layers over `sources`. The later wins.
   *
   * @default - none
   */
  readonly overrides?: Source[];

  /**
   * Expand each `${NAME}` of the env files once, over the final values, so that an override of `DOMAIN` also reaches an
   * earlier `FROM=a@${DOMAIN}`. In its own value, a name means the value of the earlier layer.
   *
   * @default false - each value is expanded where it stands
   */
  readonly expandAfterLayers?: boolean;
}

/** A ConfigMap or Secret that something else manages. */
export interface ExistingConfigProps {
  /** The object's name. */
  readonly name: string;

  /**
   * The object's namespace.
   *
   * @default - the chart's
   */
  readonly namespace?: string;

  /**
   * Its keys. Reading any other is an error.
   *
   * @default - unknown, and unchecked
   */
  readonly keys?: string[];

  /**
   * Any text. When it changes, the workloads that read the object roll.
   *
   * @default - they never roll for it
   */
  readonly revision?: string;
}

/** Everything that either constructor can be given, from outside or by a factory. */
interface AllProps extends CommonConfigProps {
  readonly type?: string;
  readonly revision?: string;
  readonly split?: boolean;
  readonly existing?: ExistingConfigProps;
}

const METADATA: Shape<ApiObjectMetadata> = {
  name: 'any',
  namespace: 'any',
  labels: 'any',
  annotations: 'any',
  finalizers: 'any',
  ownerReferences: 'any',
};

export const OBJECT_OPTIONS: Shape<ObjectOptions> = {
  metadata: { mapOf: METADATA },
  immutable: 'flag',
  hashedName: 'flag',
  retain: 'flag',
};

export const COMMON_PROPS: Shape<CommonConfigProps> = {
  ...OBJECT_OPTIONS,
  sources: 'any',
  overrides: 'any',
  expandAfterLayers: 'flag',
};

const EXISTING_PROPS: Shape<ExistingConfigProps> = { name: 'any', namespace: 'any', keys: 'texts', revision: 'any' };

const SYNC_OPTIONS = 'argocd.argoproj.io/sync-options';

export function existingProps(existing: ExistingConfigProps): CommonConfigProps {
  const props: AllProps = { existing: typeof existing === 'string' ? existing : { ...existing } };
  return props;
}

export function toStoreProps(owner: IConstruct, kind: ConfigKind, given: AllProps): ConfigStoreProps {
  const className = kind === 'Secret' ? 'SecretConfig' : 'Config';
  if (given?.existing) {
    return existingStoreProps(
      owner,
      kind,
      checkedOptions(owner, given.existing, EXISTING_PROPS, `${className}.existing`),
    );
  }
  const shape =
    kind === 'Secret' ? { ...COMMON_PROPS, type: 'text', revision: 'any' } : { ...COMMON_PROPS, split: 'flag' };
  const props = checkedOptions(owner, given, shape as Shape<AllProps>, className);

  const {
    sources = [],
    overrides = [],
    metadata,
    hashedName: hashed = false,
    immutable = hashed,
    retain,
    type,
    split = false,
  } = props;
  if (hashed && !immutable) {
    throw new Error('an object with a hashed name is always immutable. Remove "immutable: false".');
  }
  const revision = revisionOf(props);
  [sources, overrides].flat().forEach(requireThisCopy);
  const { entries, warnings } = readLayers(sources, overrides, {
    secret: kind === 'Secret',
    secretType: type,
    expandAfterLayers: props.expandAfterLayers,
    isSettled: (value) => isSettled(value, owner),
    originOf: (value) => originOfKey(value, owner),
  });

  const annotations = {
    ...metadata?.annotations,
    ...(retain && retention(metadata?.annotations?.[SYNC_OPTIONS])),
    ...(revision !== undefined && { [REVISION]: revision }),
  };
  return {
    traits: { kind, type, immutable, hashed, revision, keysKnown: true },
    entries: entries.values(),
    problems: warnings,
    metadata: { ...metadata, annotations },
    split,
  };
}

function existingStoreProps(owner: IConstruct, kind: ConfigKind, existing: ExistingConfigProps): ConfigStoreProps {
  const { name, namespace, keys } = existing;
  // A name that has yet to be resolved is checked when a pod refers to it.
  const fault = !name ? '"name" is required' : isSettled(name, owner) && objectNameFault(String(name));
  if (fault) {
    throw new Error(withRule('invalid-name', `${quote(String(name))} is not a valid name: ${fault}. Correct it.`));
  }
  return {
    traits: {
      kind,
      immutable: false,
      hashed: false,
      revision: revisionOf(existing),
      keysKnown: keys !== undefined,
      unwritten: 'existing',
    },
    entries: (keys ?? []).map((key) => keyedEntry(key, Buffer.alloc(0), 'declared in "keys"')),
    problems: [],
    metadata: { name, namespace },
    split: false,
  };
}

function revisionOf({ revision }: { revision?: string }): string | undefined {
  if (revision === undefined || (typeof revision === 'string' && revision !== '')) return revision;
  throw new Error(`"revision" must be a non-empty string, such as '2'.`);
}

function retention(syncOptions: string | undefined): Record<string, string> {
  return {
    'helm.sh/resource-policy': 'keep',
    [SYNC_OPTIONS]: syncOptions ? `${syncOptions},Prune=false` : 'Prune=false',
    // Without this, Argo CD shows the app as out of sync for as long as an old object is kept.
    'argocd.argoproj.io/compare-options': 'IgnoreExtraneous',
    'kustomize.toolkit.fluxcd.io/prune': 'disabled',
  };
}
