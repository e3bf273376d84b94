import { Preview, RolloutPlan, RolloutPlanOptions } from 'cdk8s-podconfig';

/** A custom resource. `type` is `group/Kind`. */
export function resource(type: string, spec: object = {}, metadata: object = {}) {
  const [group, kind] = type.split('/');
  return { apiVersion: `${group}/v1`, kind, metadata: { name: 'db', ...metadata }, spec };
}

export const findings = (...manifests: object[]) =>
  Preview.fromManifests(manifests).findings.map(({ severity, rule, message }) => `${severity} ${rule}: ${message}`);

/** Builds both sides of a change, and gives the plan for it. */
export const planOf = (build: (version: string) => object[], options?: RolloutPlanOptions) =>
  RolloutPlan.between(build('old'), build('new'), options);

/** The effect on the only workload, or `none`. */
export const effectOf = (build: (version: string) => object[], options?: RolloutPlanOptions) =>
  planOf(build, options)
    .workloads.map(({ effect }) => effect)
    .join() || 'none';
