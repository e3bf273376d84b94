import { IConstruct } from 'constructs';
import { AppItem } from './app-index';
import { Findings } from '../checks/findings';
import { Settings } from '../checks/settings';
import { formatPath, JsonObject, visitStrings } from '../data/json';
import { findPodKind } from '../kubernetes/objects/kinds';
import { Manifest, manifestsIn, mayShareNamespace } from '../kubernetes/objects/manifest';
import { ResolvedWorkload } from '../kubernetes/resolve/resolver';
import { ConfigPart } from '../store/config-part';
import { ConfigStore, storesOf } from '../store/config-store';
import { isAttached } from '../store/place';
import { settingsFor } from '../store/policies';
import { StoredEntry } from '../store/stored-entry';
import { cached } from '../text/groups';
import { listSome, quote } from '../text/printable';

/** Where a name often equals that of a config, and means something else. */
const OTHER_NAME =
  /^(?:apiVersion|kind)$|(?:^|\.)(?:metadata\.name(?:space)?$|(?:labels|selector|matchLabels|service|scaleTargetRef|roleRef)\.|service(?:Account)?Name$|(?:[cC]ontainers|ports|volumes|volumeMounts|subjects|backendRefs)\[\d+\]\.(?:name|image)$)/;

/** The references in a pod spec. In a workload they have been counted, key by key. */
const POD_REFERENCE = /(?:[cC]ontainers\[\d+\]\.env(?:From)?\[.*Ref|volumes\[\d+\]\.(?:configMap|secret|projected))\./;

/** Labels and annotations that only describe an object. With any other, a sidecar or an operator may select it. */
const DESCRIPTIVE =
  /^(?:(?:app|team|owner|env|environment|stage|tier|component|version|release|description)$|app\.kubernetes\.io\/|cdk8s|helm\.sh\/|argocd\.argoproj\.io\/(?:sync|compare)|kustomize\.)/;

/** Which keys of the library's configs reach a pod. It finds those that nothing reads. */
export class Usage {
  private readonly keysRead = new Map<ConfigStore, Set<string> | 'all'>();
  private readonly namespaces = new Set<string | undefined>();

  public addWorkload(namespace: string | undefined): void {
    this.namespaces.add(namespace);
  }

  public addReads({ workload, reads }: ResolvedWorkload, items: readonly AppItem[]): void {
    // A key that envFrom offers and `env` overrides was left out on purpose.
    const wholes = workload.pod.containers.flatMap(({ envFrom }) => envFrom.flatMap(({ refs }) => refs));
    for (const { store, kind, name } of items) {
      const keys = store && cached(this.keysRead, store, () => new Set<string>());
      if (!keys || keys === 'all') continue;
      const isWhole = wholes.some((ref) => ref.name === name && ref.kind === kind);
      for (const { object, key } of isWhole ? [] : reads()) {
        if (object.name === name && object.kind === kind) keys.add(key!);
      }
      if (isWhole || keys.size === store.entries.size) this.keysRead.set(store, 'all');
    }
  }

  /** `manifests` gives every object of the app. It is called only if some key has no reader, and may give up. */
  public findings(app: IConstruct, manifests: () => readonly JsonObject[] | undefined): Findings<IConstruct> {
    const findings = new Findings<IConstruct>();
    const suspects = [...storesOf(app)].flatMap((store) => {
      const unread = this.unreadEntriesOf(store);
      return unread.length > 0 && this.canBeJudged(store) ? [{ store, unread }] : [];
    });
    const all = suspects.length > 0 && manifests();
    if (!all) return findings;
    const mentioned = wordsIn(all, settingsFor(suspects[0].store.owner));
    for (const { store, unread } of suspects) {
      const isMentioned = ({ kind, writtenName: name }: ConfigPart): boolean =>
        mentioned.get(name)?.some((by) => by.kind !== kind || by.name !== name) ?? false;
      if (store.parts.some(isMentioned)) continue;
      const isWhole = unread.length === store.entries.size;
      const keys = listSome(unread, 8, ({ name, origin }) => `${quote(name)} (${origin})`);
      const message = isWhole
        ? `no pod reads ${store.description}, and no other config is built from it. Give it to a PodConfig, or remove it.`
        : `nothing reads or builds on ${unread.length > 1 ? 'the keys' : 'key'} ${keys}. Give the pod each key that it needs, and remove the others.`;
      const subject = { kind: store.traits.kind, name: store.configName, namespace: store.namespace };
      findings.add([{ rule: 'unused-config', message }], subject, settingsFor(store.owner), store.owner);
    }
    return findings;
  }

  private unreadEntriesOf(store: ConfigStore): StoredEntry[] {
    const keys = this.keysRead.get(store);
    // A config that a pod refers to and gets nothing from, as through a volume with no mount, has a finding of its own.
    // The keys of a typed Secret, such as a certificate and its key, belong together.
    if (keys === 'all' || keys?.size === 0 || (keys && (store.traits.type ?? 'Opaque') !== 'Opaque')) return [];
    const entries = [...store.entries.values()];
    const unread = entries.filter(({ name, key }) => !keys?.has(key) && !store.isUsedInCode(name));
    if (unread.length === entries.length) return unread;
    const builtOn = new Set(entries.flatMap(({ builtFrom }) => [...builtFrom]));
    return unread.filter(({ name }) => !builtOn.has(name));
  }

  /** Config for a namespace where this app runs no pod, or with a label to select it by, is meant for someone else. */
  private canBeJudged(store: ConfigStore): boolean {
    if (store.traits.unwritten === 'existing' || !isAttached(store.owner)) return false;
    // A JSON patch may rename it, label it, or remove the very key.
    if (store.parts.some(({ isPatched }) => isPatched)) return false;
    const [{ metadata, chart }] = store.parts;
    const { labels = {}, annotations = {} } = metadata.toJson();
    const marks = [...Object.keys(labels).filter((name) => !(name in chart.labels)), ...Object.keys(annotations)];
    return (
      marks.every((name) => DESCRIPTIVE.test(name)) &&
      [...this.namespaces].some((namespace) => mayShareNamespace(namespace, store.namespace))
    );
  }
}

/** Each word in the manifests, with the objects that hold it. */
function wordsIn(jsons: readonly JsonObject[], { customKinds }: Settings): Map<string, Manifest[]> {
  const words = new Map<string, Manifest[]>();
  for (const manifest of jsons.flatMap((object) => manifestsIn(object))) {
    const { json, group, kind } = manifest;
    const isWorkload = findPodKind(group, kind, customKinds) !== undefined;
    visitStrings(json, (text, path) => {
      const field = formatPath(path);
      if (OTHER_NAME.test(field) || (isWorkload && POD_REFERENCE.test(field))) return;
      for (const word of text.split(/[^-.\w]+/)) cached(words, word, () => []).push(manifest);
    });
  }
  return words;
}
