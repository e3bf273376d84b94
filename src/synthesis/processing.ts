import { ApiObject } from 'cdk8s';
import { isYamlSafe, withExactStrings, withModesAsNumbers } from './exact-yaml';
import { Renderer, unitOf } from './renderer';
import { Report } from './reporter';
import { AppListing, holdsConfig, Survey } from './survey';
import { Problem } from '../checks/problem';
import { toFinding } from '../checks/report';
import { checkObject, checkWorkload } from '../checks/run';
import { Settings } from '../checks/settings';
import { checkYamlSafety } from '../checks/unsafe-yaml';
import { EXTERNAL_OBJECTS } from '../kubernetes/annotations';
import { ConfigObject } from '../kubernetes/config-object';
import { JsonObject, withValueAt } from '../kubernetes/json';
import { findPodKind } from '../kubernetes/kinds';
import { Identity, labelOf, Manifest, manifestsIn, mayShareNamespace } from '../kubernetes/manifest';
import { ObjectRef, referencesOf } from '../kubernetes/pod';
import { ResolvedWorkload, resolveWorkload } from '../kubernetes/resolve/resolver';
import { readWorkload, Workload } from '../kubernetes/workload';
import { stamp } from '../rollout/stamp';
import { ConfigPart } from '../store/config-part';
import { placeOf } from '../store/place';
import { nearestPolicy, secretKeyFor, settingsFor } from '../store/policies';
import { KeyVariables } from '../wiring/key-variables';
import { otherNamespace, PodEdit, PodEditor, WiringError } from '../wiring/pod-editor';

export interface ProcessingContext {
  readonly survey: Survey;
  readonly renderer: Renderer;
  readonly keyVariables: KeyVariables;
  readonly edits: readonly PodEdit[];
  /** Resolve and check the object even if the library does not cover it. */
  readonly inspectAll: boolean;
}

// An object that comes out of a pass unchanged is the same `ConfigObject`, so it is checked once for all readers.
const problemsOfObject = new WeakMap<ConfigObject, readonly Problem[]>();

/** Takes one object from what cdk8s rendered to what is written: wires, resolves, stamps and checks it. */
export class Processing implements Report {
  public json: JsonObject;
  public readonly findings: Report['findings'][number][] = [];
  public readonly faults: string[] = [];
  public readonly workloads: ResolvedWorkload[] = [];
  /** The library's objects that it reads. */
  public readonly configsRead = new Set<ApiObject>();
  private readonly settings: Settings;

  constructor(
    private readonly apiObject: ApiObject,
    private readonly context: ProcessingContext,
  ) {
    const { renderer, inspectAll } = context;
    this.settings = settingsFor(apiObject);
    const rendered = holdsConfig(apiObject)
      ? renderer.renderConfig(apiObject)
      : { json: renderer.render(apiObject), objects: [] };
    this.json = rendered.json;
    if (inspectAll || isCheckedItself(apiObject)) {
      rendered.objects.forEach((object) => this.checkConfig(object, apiObject));
    }

    if (ConfigPart.is(apiObject)) {
      if (!apiObject.isYamlSafe || !isYamlSafe(this.json.metadata)) {
        this.json = this.exact(rendered.objects[0], this.json);
      }
      return;
    }
    for (const manifest of manifestsIn(this.json, unitOf(apiObject))) {
      const json = this.processWorkload(manifest);
      if (json) this.json = withValueAt(this.json, manifest.path, json);
    }
  }

  /** Nothing if it is to come out as it would without the library. */
  private processWorkload(manifest: Manifest): JsonObject | undefined {
    const { survey, edits, inspectAll } = this.context;
    this.applyEdits(manifest);
    const workload = this.readWorkload(manifest);
    if (!workload || this.faults.length > 0) return undefined;

    const listings = this.listingsReadBy(workload);
    const covered =
      edits.length > 0 || listings.some(({ store }) => store) || nearestPolicy(this.apiObject) !== undefined;
    if (this.faults.length > 0 || (!covered && !inspectAll)) return undefined;

    for (const listing of listings) {
      if (listing.store && listing.external) this.editorOf(workload)?.addToMarker(EXTERNAL_OBJECTS, labelOf(listing));
      else if (listing.store) this.configsRead.add(listing.apiObject);
      if (listing.external || !isCheckedItself(listing.apiObject)) this.checkConfig(listing.load(), listing.apiObject);
    }
    const unstamped = resolveWorkload(workload, survey.catalog, this.settings);
    const resolved = covered ? { ...unstamped, workload: stamp(unstamped, secretKeyFor(this.apiObject)) } : unstamped;
    this.workloads.push(resolved);
    checkWorkload(resolved).forEach((problem) => this.report(problem, workload, this.apiObject));
    return covered ? this.exact(workload, resolved.workload.json) : undefined;
  }

  private readWorkload(manifest: Manifest): Workload | undefined {
    const { customKinds } = this.settings;
    const workload = readWorkload(manifest, customKinds);
    return workload?.malformed.length
      ? readWorkload({ ...manifest, json: withModesAsNumbers(manifest.json) }, customKinds)
      : workload;
  }

  private editorOf(workload: Workload): PodEditor | undefined {
    return PodEditor.of(this.apiObject, workload, workload.podKind);
  }

  private applyEdits(manifest: Manifest): void {
    const { edits, keyVariables } = this.context;
    const podKind = findPodKind(manifest.group, manifest.kind, this.settings.customKinds);
    const pod = podKind && PodEditor.of(this.apiObject, manifest, podKind);
    for (const edit of [...edits.filter(({ late }) => !late), ...edits.filter(({ late }) => late)]) {
      this.attempt(placeOf(edit.owner), () => {
        if (pod) return edit.apply(pod);
        throw new WiringError(
          podKind
            ? `the ${manifest.kind} has no pod spec at ${[...podKind.template, 'spec'].join('.')}. Give it one.`
            : `its scope is a ${manifest.kind}, which is not a known workload. Register a custom resource in ConfigPolicy's "workloadKinds".`,
        );
      });
    }
    if (pod && !keyVariables.isEmpty && this.faults.length === 0) {
      this.attempt(placeOf(this.apiObject), () => keyVariables.defineIn(pod));
    }
  }

  private listingsReadBy(workload: Workload): AppListing[] {
    const distinct = new Map(referencesOf(workload.pod).map((ref) => [labelOf(ref), ref]));
    return [...distinct.values()].flatMap((ref) => {
      const listings = this.context.survey.catalog.find(ref.kind, ref.name, workload);
      if (listings.length === 0) this.attempt(placeOf(this.apiObject), () => this.refuseMisreading(ref, workload));
      return listings;
    });
  }

  /** A reference that finds nothing may still have been made from one of the library's configs, by cdk8s-plus. */
  private refuseMisreading({ kind, name }: ObjectRef, { namespace }: Workload): void {
    const { catalog, splitStores } = this.context.survey;
    // A name that the user chose may be a coincidence. One that cdk8s generated is not.
    const [elsewhere] = catalog.named(kind, name).flatMap(({ store }) => (store?.hasGeneratedName ? [store] : []));
    if (elsewhere) throw otherNamespace(elsewhere, namespace!);
    const split = splitStores.find(
      (store) => kind === 'ConfigMap' && store.baseName === name && mayShareNamespace(store.namespace, namespace),
    );
    if (split) {
      throw new WiringError(
        `it refers to ${split.description} by name, but ${placeOf(split.owner)} is split over several. Wire it with PodConfig.`,
      );
    }
  }

  private checkConfig(object: ConfigObject, maker: ApiObject): void {
    if (!problemsOfObject.has(object)) {
      problemsOfObject.set(object, [...checkObject(object), ...checkYamlSafety(object)]);
    }
    const fromSources = ConfigPart.is(maker) ? maker.problems : [];
    [...fromSources, ...problemsOfObject.get(object)!].forEach((problem) => this.report(problem, object, maker));
  }

  private exact(subject: Identity, json: JsonObject): JsonObject {
    return withExactStrings(json, (problem) => this.report(problem, subject, this.apiObject));
  }

  private report(problem: Problem, subject: Identity, maker: ApiObject): void {
    const finding = toFinding(problem, subject, this.settings);
    if (finding) this.findings.push({ finding, place: placeOf(maker) });
  }

  private attempt(place: string, action: () => void): void {
    try {
      action();
    } catch (error) {
      if (!(error instanceof WiringError)) throw error;
      this.faults.push(`${place}: ${error.message}`);
    }
  }
}

/** Any other ConfigMap or Secret is checked only when a covered workload reads it. */
function isCheckedItself(apiObject: ApiObject): boolean {
  return ConfigPart.is(apiObject) || nearestPolicy(apiObject) !== undefined;
}
