// `check` gives an error if and only if the API server refuses an object or the kubelet cannot set a container up.

import { Finding, Preview, Severity } from 'cdk8s-podconfig';
import { kubernetesVersion, useCluster } from './cluster';
import { FIXTURES, generator } from './generate';
import { runPods } from './pods';
import { seededRandom } from '../harness/random';

/** The errors for what Kubernetes lets pass. docs/rules.md gives the reason for each. */
const STRICTER = [
  /^missing-subpath/,
  /^path-conflict: two volumes are mounted at/,
  /^path-conflict: .* puts two files at/,
  /^invalid-path: .*(it must name a file|must fit in)/,
  /^invalid-name: it refers to .*-", which no object can be called/,
];

const cluster = useCluster();
const numbered = <T>(count: number, make: (name: string) => T) =>
  Array.from({ length: count }, (_, index) => make(`case-${index}`));

function errorsIn(manifests: object[]): Finding[] {
  // Everything that the cluster holds is among the manifests here, so a missing object is a certain failure.
  const { findings } = Preview.fromManifests(manifests, {
    kubernetesVersion,
    rules: { 'missing-object': Severity.ERROR },
  });
  return findings.filter(({ severity }) => severity === Severity.ERROR);
}

function expectAgreement(cases: { manifest: object; errors: Finding[]; refusal?: string }[]) {
  const wrong = cases.flatMap(({ manifest, errors, refusal }) => {
    const messages = errors.map(({ rule, message }) => `${rule}: ${message}`);
    const unexplained = messages.filter((message) => !STRICTER.some((pattern) => pattern.test(message)));
    if (refusal ? messages.length > 0 : unexplained.length === 0) return [];
    return [
      `${refusal ? `MISSED ${refusal.slice(0, 300)}` : `FALSE ${unexplained}`}\n${JSON.stringify(manifest).slice(0, 1500)}`,
    ];
  });
  expect(wrong).toEqual([]);

  // Agreement means little unless both answers are common.
  const refused = cases.filter(({ refusal }) => refusal).length;
  expect(Math.min(refused, cases.length - refused)).toBeGreaterThan(cases.length / 4);
}

test('600 ConfigMaps and Secrets', async () => {
  await cluster.addNamespace('objects');
  const objects = numbered(600, generator(seededRandom('objects'), 0.12).configObject);
  const refusals = await Promise.all(objects.map((manifest) => cluster.create(manifest, 'objects', true)));

  expectAgreement(
    objects.map((manifest, index) => ({ manifest, errors: errorsIn([manifest]), refusal: refusals[index] })),
  );
});

test('1,400 pods', async () => {
  const outcomes = await runPods(cluster, numbered(1400, generator(seededRandom('pods'), 0.025).pod));

  // No container runs here, so none writes the file that a valid fileKeyRef reads.
  const judged = outcomes.filter(({ refusal }) => refusal !== "couldn't parse env file");

  expectAgreement(judged.map(({ pod, refusal }) => ({ manifest: pod, errors: errorsIn([...FIXTURES, pod]), refusal })));
});

test('both sides of each limit on a number', async () => {
  const volumes = [
    ...[599, 600, 2 ** 32, 2 ** 32 + 1].map((expirationSeconds) => ({
      projected: { sources: [{ serviceAccountToken: { path: 'token', expirationSeconds } }] },
    })),
    ...[-1, 0, 0o777, 0o1000].map((defaultMode) => ({ projected: { defaultMode, sources: [] } })),
  ];
  const pods = volumes.map((volume, index) => ({
    apiVersion: 'v1',
    kind: 'Pod',
    metadata: { name: `limit-${index}` },
    spec: { containers: [{ name: 'main', image: 'app' }], volumes: [{ name: 'v', ...volume }] },
  }));
  await cluster.addNamespace('limits');
  const refusals = await Promise.all(pods.map((manifest) => cluster.create(manifest, 'limits', true)));

  expectAgreement(
    pods.map((manifest, index) => ({ manifest, errors: errorsIn([manifest]), refusal: refusals[index] })),
  );
});
