import { Preview, Severity } from 'cdk8s-podconfig';
import { kubernetesVersion, useCluster } from './cluster';
import { disagreements } from './compare';
import { FIXTURES, generator } from './generate';
import { runPods } from './pods';
import { seededRandom } from '../harness/random';

const cluster = useCluster();

function previewOf(pod: any, namespace?: string) {
  const options = { kubernetesVersion, reveal: true, rules: { 'missing-object': Severity.ERROR } };
  return Preview.fromManifests([...FIXTURES, { ...pod, metadata: { ...pod.metadata, namespace } }], options);
}

test('300 pods get the variables, arguments, files and modes that the preview shows', async () => {
  const generate = generator(seededRandom('preview'), 0.005);
  const pods = [];
  while (pods.length < 300) {
    const pod = generate.pod(`case-${pods.length}`);
    const { findings, containers } = previewOf(pod);
    // Whether a subPathExpr leads anywhere is open if its value is unknown.
    const isOpen = containers.some(({ unknown }) => unknown.some((note) => note.includes('subPathExpr')));
    if (!isOpen && findings.every(({ severity }) => severity !== Severity.ERROR)) pods.push(pod);
  }
  const outcomes = await runPods(cluster, pods);

  const wrong = outcomes.flatMap(({ pod, namespace, refusal, handed }) => {
    if (refusal) return `${refusal}\n${JSON.stringify(pod)}`;
    const found = previewOf(pod, namespace).containers.flatMap((preview) =>
      disagreements(
        preview,
        handed.find(({ name }) => name === preview.name)!,
      ),
    );
    return found.length > 0 ? `${found.join('\n')}\n${JSON.stringify(pod)}` : [];
  });
  expect(wrong).toEqual([]);
  expect(outcomes.flatMap(({ handed }) => handed).flatMap(({ files }) => Object.keys(files)).length).toBeGreaterThan(
    300,
  );
});
