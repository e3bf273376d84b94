// Small plain manifests, as any tool might write them.

const API_VERSIONS: Record<string, string> = {
  Pod: 'v1',
  Job: 'batch/v1',
  CronJob: 'batch/v1',
  Rollout: 'argoproj.io/v1alpha1',
  DeploymentConfig: 'apps.openshift.io/v1',
  Service: 'serving.knative.dev/v1',
  CloneSet: 'apps.kruise.io/v1alpha1',
};

interface Options {
  kind?: string;
  name?: string;
  namespace?: string;
  annotations?: Record<string, string>;
  spec?: object;
}

export function workload(container: object = {}, pod: object = {}, options: Options = {}): any {
  const { kind = 'Deployment', spec, ...metadata } = options;
  const template = { spec: { containers: [{ name: 'main', image: 'app', ...container }], ...pod } };
  const body =
    kind === 'Pod' ? template.spec : kind === 'CronJob' ? { jobTemplate: { spec: { template } } } : { template };
  return {
    apiVersion: API_VERSIONS[kind] ?? 'apps/v1',
    kind,
    metadata: { name: 'web', ...metadata },
    spec: { ...body, ...spec },
  };
}

export function configMap(data: object, rest: object = {}, name = 'settings'): any {
  return { apiVersion: 'v1', kind: 'ConfigMap', metadata: { name }, data, ...rest };
}

export function plainSecret(stringData: object, rest: object = {}, name = 'db'): any {
  return { apiVersion: 'v1', kind: 'Secret', metadata: { name }, stringData, ...rest };
}

export const fromKey = (name: string, key: string, rest = {}) => ({
  name,
  valueFrom: { configMapKeyRef: { name: 'settings', key, ...rest } },
});

export const fromSecretKey = (name: string, key: string, rest = {}) => ({
  name,
  valueFrom: { secretKeyRef: { name: 'db', key, ...rest } },
});

export const fromField = (name: string, fieldPath: string) => ({ name, valueFrom: { fieldRef: { fieldPath } } });

export const allOf = (name = 'settings', rest = {}) => ({ configMapRef: { name, ...rest } });

/** A workload that mounts the ConfigMap `settings` at `/etc/app`. */
export function mounting(source: object = {}, mount: object = {}, pod: object = {}, options: Options = {}) {
  return workload(
    { volumeMounts: [{ name: 'config', mountPath: '/etc/app', ...mount }] },
    { volumes: [{ name: 'config', configMap: { name: 'settings', ...source } }], ...pod },
    options,
  );
}

export const LIVE = { 'cdk8s-podconfig/live-volumes': 'config' };
