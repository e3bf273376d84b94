import { Settings } from '../../checks/settings';
import { JsonObject } from '../../data/json';
import { findPodKind } from '../../kubernetes/objects/kinds';
import { Manifest, manifestsIn } from '../../kubernetes/objects/manifest';
import { readWorkload, Workload } from '../../kubernetes/objects/workload';
import { stateOf } from '../../store/app-state';
import { KeyPlaceholders } from '../../store/placeholders';
import { defineKeyVariables } from '../../wiring/key-variables';
import { PodEditor, WiringError } from '../../wiring/pod-editor';
import { chartIdOf } from '../app-index';
import { attemptWiring, ObjectContext } from '../context';
import { withModesAsNumbers } from '../output/exact-yaml';

/** Applies the object's edits to `json` in place, and returns the workloads that it is or holds. */
export function wireWorkloads(context: ObjectContext, json: JsonObject): Workload[] {
  const manifests = manifestsIn(json, chartIdOf(context.apiObject));
  manifests.forEach((manifest) => applyEdits(context, manifest));
  if (context.wiringErrors.length > 0) return [];
  return manifests.flatMap((manifest) => readRenderedWorkload(manifest, context.settings) ?? []);
}

function applyEdits(context: ObjectContext, manifest: Manifest): void {
  const { apiObject, edits, contracts, settings, wiringErrors } = context;
  const placeholders = stateOf(apiObject, KeyPlaceholders);
  const podKind = findPodKind(manifest.group, manifest.kind, settings.customKinds);
  const pod = podKind && PodEditor.of(apiObject, manifest, podKind);
  for (const edit of [...edits.filter(({ late }) => !late), ...edits.filter(({ late }) => late)]) {
    attemptWiring(context, edit.owner, () => {
      if (pod) return edit.apply(pod);
      throw new WiringError(
        podKind
          ? `the ${manifest.kind} has no pod spec at ${[...podKind.template, 'spec'].join('.')}. Give it one.`
          : `its scope is a ${manifest.kind}, which is not a known workload. Register a custom resource in ConfigPolicy's "workloadKinds".`,
      );
    });
  }
  contracts.push(...(pod?.contracts ?? []));
  if (pod && placeholders.mayOccur && wiringErrors.length === 0) {
    attemptWiring(context, apiObject, () => defineKeyVariables(pod, placeholders));
  }
}

function readRenderedWorkload(manifest: Manifest, { customKinds }: Settings): Workload | undefined {
  const workload = readWorkload(manifest, customKinds);
  return workload?.malformed.length
    ? readWorkload({ ...manifest, json: withModesAsNumbers(manifest.json) }, customKinds)
    : workload;
}
