import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ApiObject } from 'cdk8s';
import { ConfigPolicy, RolloutPlan } from 'cdk8s-podconfig';
import { CORPUS, filesIn } from './corpus';
import { newChart, synth } from '../harness/apps';
import { cli, cliJson } from '../harness/cli';
import { kubectlReads, testWithTools } from '../harness/tools';
import { workspace } from '../harness/workspace';

const WORKLOADS = ['Deployment', 'StatefulSet', 'DaemonSet', 'Job'];

/** Under a ConfigPolicy, with only the kinds that matter here. */
function synthesized(manifests: any[]) {
  const chart = newChart();
  new ConfigPolicy(chart, 'Policy');
  manifests
    .filter(({ kind }) => [...WORKLOADS, 'ConfigMap', 'Secret'].includes(kind))
    .forEach((manifest, index) => new ApiObject(chart, `${index}`, manifest));
  return synth(chart);
}

const withKey = (manifests: any[], target: any, key: string) =>
  manifests.map((manifest) =>
    manifest === target ? { ...target, data: { ...target.data, [key]: 'edited' } } : manifest,
  );

/** Who reads a key, worked out naively and with none of the library's code. */
function readersOf(manifests: any[], name: string, key: string) {
  const reads = ({ containers, initContainers = [], volumes = [] }: any) =>
    [...containers, ...initContainers].some(
      ({ env, envFrom, volumeMounts }: any) =>
        env?.some(
          ({ valueFrom }: any) => valueFrom?.configMapKeyRef?.name === name && valueFrom.configMapKeyRef.key === key,
        ) ||
        envFrom?.some(({ configMapRef }: any) => configMapRef?.name === name) ||
        volumeMounts?.some(({ name: volumeName, subPath }: any) => {
          const volume = volumes.find((candidate: any) => candidate.name === volumeName);
          const source = (volume?.projected?.sources ?? [volume]).find(
            (item: any) => item?.configMap?.name === name,
          )?.configMap;
          const path = source?.items ? source.items.find((item: any) => item.key === key)?.path : source && key;
          return path !== undefined && (!subPath || subPath === path);
        }),
    );
  return manifests
    .filter(({ kind, spec }) => WORKLOADS.includes(kind) && reads(spec.template.spec))
    .map(({ kind, metadata }) => `${kind}/${metadata.name}`);
}

test('each warning is about a Secret that a job or controller creates later, and each note about a value that the user must fill in', () => {
  const { findings } = cliJson('check', join(CORPUS, 'manifests'));
  const summaries = findings.map(
    ({ severity, rule, message }: any) => `${severity} ${rule} ${/(?:Secret|key) "(.*?)"/.exec(message)?.[1]}`,
  );

  expect([...new Set(summaries)].sort()).toEqual([
    'note placeholder-value config.yaml',
    'note placeholder-value etcd_endpoints',
    ...['argocd-redis', 'contourcert', 'envoycert', 'ingress-nginx-admission', 'memberlist'].map(
      (name) => `warning missing-object ${name}`,
    ),
  ]);
});

describe.each(filesIn('manifests'))('%s', (_, path) => {
  testWithTools('stamp adds only checksums, once', () => {
    const { stdout } = cli('stamp', path);
    const withoutOurs = (text: string) =>
      JSON.parse(
        JSON.stringify(kubectlReads(text))
          .replace(/"checksum\/[^"]*":"v1:\w*",?/g, '')
          .replace(/,\}/g, '}')
          .replace(/"annotations":(\{\}|null),?/g, '')
          .replace(/,\}/g, '}'),
      );
    workspace({ m: stdout });

    expect(withoutOurs(stdout)).toEqual(withoutOurs(readFileSync(path, 'utf8')));
    expect(cli('stamp', 'm').stdout).toBe(stdout);
  });

  testWithTools('an edit to each key, and a new key, restarts exactly its readers', () => {
    const manifests = kubectlReads(readFileSync(path));
    const before = synthesized(manifests);
    const referenced = [...JSON.stringify(manifests).matchAll(/"key":"([^"]*)","name":"([^"]*)"/g)];
    const configMaps = manifests.filter(({ kind }) => kind === 'ConfigMap');
    expect(configMaps).not.toEqual([]);

    for (const target of configMaps) {
      const { name } = target.metadata;
      const keys = new Set([
        ...Object.keys(target.data ?? {}),
        ...referenced.filter((match) => match[2] === name).map((match) => match[1]),
        'unheard-of',
      ]);
      for (const key of keys) {
        const { workloads } = RolloutPlan.between(before, synthesized(withKey(manifests, target, key)));
        expect([name, key, workloads.map(({ effect, workload }) => `${effect} ${workload}`)]).toEqual([
          name,
          key,
          readersOf(manifests, name, key).map((reader) => `restarts ${reader}`),
        ]);
      }
    }
  });
});

testWithTools("Argo CD's server.insecure restarts argocd-server alone", () => {
  const manifests = kubectlReads(readFileSync(join(CORPUS, 'manifests/argo-cd.yaml')));
  const parameters = manifests.find(({ metadata }) => metadata.name === 'argocd-cmd-params-cm');
  const { workloads } = RolloutPlan.between(
    synthesized(manifests),
    synthesized(withKey(manifests, parameters, 'server.insecure')),
  );

  expect(workloads).toMatchObject([{ workload: 'Deployment/argocd-server', effect: 'restarts' }]);
});
