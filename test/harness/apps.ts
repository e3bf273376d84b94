import { ApiObject, App, AppProps, Chart, ChartProps, IResolver, Lazy } from 'cdk8s';
import {
  Config,
  ConfigProps,
  PodConfig,
  PodConfigProps,
  Preview,
  SecretConfig,
  SecretConfigProps,
  Source,
} from 'cdk8s-podconfig';
import { Construct } from 'constructs';
import { workload } from './manifests';

export function newChart(props: ChartProps = {}, appProps: AppProps = {}) {
  return new Chart(new App(appProps), 'app', props);
}

export const yamlOf = (chart: Chart) => (chart.node.root as App).synthYaml();

/** The synthesized manifests, as plain JSON. */
export const synth = (chart: Chart): any[] => JSON.parse(JSON.stringify(chart.toJson()));

/** The rules that the checks raise, as `severity rule`. */
export const raised = (scope: Construct) =>
  Preview.of(scope).findings.map(({ severity, rule }) => `${severity} ${rule}`);

/** A chart whose app replaces `@name@`, anywhere in a string, with `values[name]`. */
export function chartWithTokens(values: Record<string, string>, props: ChartProps = {}) {
  const resolver: IResolver = {
    resolve(context) {
      if (typeof context.value !== 'string' || !/@\w+@/.test(context.value)) return;
      context.replaceValue(context.value.replace(/@(\w+)@/g, (_, name) => values[name]));
    },
  };
  return newChart(props, { resolvers: [resolver] });
}

export const lazy = (produce: () => unknown): any => Lazy.any({ produce });

export function config(scope: Construct, name: string, values: Record<string, unknown>, props: ConfigProps = {}) {
  return new Config(scope, name, { metadata: { name }, sources: [Source.literals(values)], ...props });
}

export function secret(scope: Construct, name: string, values: Record<string, unknown>, props: SecretConfigProps = {}) {
  return new SecretConfig(scope, name, { metadata: { name }, sources: [Source.literals(values)], ...props });
}

/** A plain Deployment with one container, `main`, wired if there is wiring. */
export function deployment(scope: Construct, name: string, wiring?: PodConfigProps, container = {}, pod = {}) {
  const object = new ApiObject(scope, name, workload(container, pod, { name }));
  if (wiring) new PodConfig(object, 'Config', wiring);
  return object;
}

export const named = (manifests: any[], name: string) => manifests.find(({ metadata }) => metadata.name === name);
export const podOf = (chart: Chart, name = 'web') => named(synth(chart), name).spec.template.spec;
export const checksumsOf = (chart: Chart, name = 'web') =>
  named(synth(chart), name).spec.template.metadata?.annotations ?? {};

/** The ConfigMap that these sources give. */
export function configMapFrom(sources: Source | Source[], props: ConfigProps = {}) {
  const chart = newChart();
  new Config(chart, 'Config', { metadata: { name: 'app' }, sources: [sources].flat(), ...props });
  return synth(chart)[0];
}

export const dataFrom = (sources: Source | Source[], props: ConfigProps = {}) =>
  configMapFrom(sources, props).data ?? {};

/** The decoded values of the Secret that a source gives. */
export function secretFrom(source: Source) {
  const chart = newChart();
  new SecretConfig(chart, 'Secret', { sources: [source] });
  return decoded(synth(chart)[0].data);
}

export function decoded(data: Record<string, string>) {
  return Object.fromEntries(Object.entries(data).map(([key, value]) => [key, Buffer.from(value, 'base64').toString()]));
}

/** The files that a container sees when these sources are mounted at `/m`, by path below it. */
export function mounted(source: Source, props: ConfigProps = {}) {
  const chart = newChart();
  deployment(chart, 'web', { mounts: { '/m': new Config(chart, 'Config', { sources: [source], ...props }) } });
  const { files } = Preview.fromManifests(synth(chart)).container();
  return Object.fromEntries(Object.entries(files).map(([path, file]) => [path.slice('/m/'.length), file]));
}

/** What has been written to stderr in this test. */
export const stderr = () => (process.stderr.write as jest.Mock).mock.calls.map(([text]) => text).join('');

export function messageOf(action: () => unknown): string {
  try {
    action();
  } catch (error) {
    return (error as Error).message;
  }
  throw new Error('It did not throw.');
}
