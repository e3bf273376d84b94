import { ApiObject } from 'cdk8s';
import { ContainerPreview, Contract, PodConfig } from 'cdk8s-podconfig';
import { z } from 'zod';
import { verdicts, verdictsOf } from './verdicts';
import { config, deployment, messageOf, newChart, secret, yamlOf } from '../harness/apps';
import { workload } from '../harness/manifests';

class Quiet {
  private readonly level = 'debug';
  public check({ env }: ContainerPreview) {
    return env.LEVEL.value === this.level ? ['LEVEL is too loud'] : [];
  }
}
const quiet = (container: ContainerPreview) => new Quiet().check(container);

test.each([quiet, new Quiet(), Contract.custom(quiet), Contract.custom(new Quiet())])(
  '%p is a contract',
  (contract) => {
    expect(verdicts(() => ({ env: { LEVEL: 'info' }, contracts: [contract] }))).toEqual([]);
    expect(verdicts(() => ({ env: { LEVEL: 'debug' }, contracts: [contract] }))).toEqual(['error: LEVEL is too loud.']);
  },
);

test.each<[any, string]>([
  [() => undefined, 'must return a list of strings, not undefined'],
  [() => [false], 'not a list of other things'],
  [() => Promise.reject(new Error('late')), 'is asynchronous'],
  [() => JSON.parse('{'), 'your own contract threw: '],
])('%p never passes', (check, words) => {
  expect(verdicts(() => ({ contracts: [check] }))).toEqual([expect.stringContaining(words)]);
});

test('secrets are masked, or else the words are withheld', () => {
  const echo = ({ env }: ContainerPreview) => [`got ${env.TOKEN.value}`];
  const run = (reveal: boolean) =>
    verdicts((chart) => ({
      envFrom: [secret(chart, 'db', { TOKEN: 'hunter2' })],
      contracts: [Contract.custom(echo, { reveal })],
    }));
  expect(run(false)).toEqual(['error: got <secret>.']);
  expect(run(true)).toEqual([
    expect.stringMatching(/^error: your own contract found 1 problem. Its words may hold a secret/),
  ]);
});

test.each<any>([z.object({}), { type: 'object' }, 'schema.json'])(
  'a bare schema is told how to become a contract',
  (schema) => {
    expect(messageOf(() => deployment(newChart(), 'web', { contracts: [schema] }))).toContain(
      'Write Contract.env(schema)',
    );
  },
);

test('a contract judges the containers that its PodConfig names, in any kind of workload', () => {
  const chart = newChart();
  const initContainers = [{ name: 'migrate', image: 'app' }];
  const job = new ApiObject(chart, 'Job', workload({}, { initContainers }, { kind: 'CronJob' }));
  new PodConfig(job, 'Init', { container: 'migrate', contracts: [({ name }) => [`first ${name}`]] });
  new PodConfig(job, 'Main', { contracts: [({ name }) => [`second ${name}`]] });
  expect(verdictsOf(chart).sort()).toEqual(['error: first migrate.', 'error: second main.']);
});

test('a contract changes no manifest', () => {
  const [without, withOne] = [[], [Contract.env({ required: ['A'] })]].map((contracts) => {
    const chart = newChart();
    deployment(chart, 'web', { envFrom: [config(chart, 'settings', { A: '1' })], contracts });
    return yamlOf(chart);
  });
  expect(withOne).toBe(without);
});
