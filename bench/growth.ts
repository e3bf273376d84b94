// Inputs whose cost would grow with the square of their size, if the library were careless.

import { times } from './fleet';

const stream = (...manifests: object[]): string => manifests.map((json) => JSON.stringify(json)).join('\n---\n');

function configMap(metadata: object, keys: number): object {
  const data = Object.fromEntries(times(keys, (index) => [`KEY_${index}`, `${index} ${JSON.stringify(metadata)}`]));
  return { apiVersion: 'v1', kind: 'ConfigMap', metadata, data };
}

function pod(name: string, container: object, volumes?: object[]): object {
  const containers = [{ name: 'main', image: 'app', ...container }];
  return { apiVersion: 'v1', kind: 'Pod', metadata: { name }, spec: { containers, volumes } };
}

/** Each case's manifests, and the exit code that `check` must give. */
export const GROWTH_CASES: [label: string, text: () => string, exitCode: number][] = [
  [
    'One pod with 2,000 `subPath` mounts',
    () => {
      const volumeMounts = times(2000, (index) => ({ name: 'v', mountPath: `/etc/${index}`, subPath: `KEY_${index}` }));
      const volumes = [{ name: 'v', configMap: { name: 'app' } }];
      return stream(configMap({ name: 'app' }, 2000), pod('web', { volumeMounts }, volumes));
    },
    0,
  ],
  [
    '200 ConfigMaps of one name, and 200 readers with no namespace',
    () =>
      stream(
        ...times(200, (index) => configMap({ name: 'app', namespace: `n${index}` }, 30)),
        ...times(200, (index) => pod(`web${index}`, { envFrom: [{ configMapRef: { name: 'app' } }] })),
      ),
    0,
  ],
  ['A 14 MB list of one letter, which is refused', () => `apiVersion: v1\nkind: List\nitems: [${'a,'.repeat(7e6)}]`, 2],
];

/** The cases of `apps/edits.ts`. Each is run at its size and at ten times that, which should cost at most ten times as much. */
export const EDIT_CASES: [label: string, kind: string, size: number][] = [
  ['A JSON merge of 30,000 fields against 3,000', 'json', 3000],
  ['A YAML merge of 30,000 fields against 3,000', 'yaml', 3000],
  ['A TOML merge of 30,000 fields against 3,000', 'toml', 3000],
  ['One bad value among 6,000 in a YAML template against 600', 'template', 600],
];
