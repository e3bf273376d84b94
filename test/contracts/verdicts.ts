import { Chart } from 'cdk8s';
import { Config, Contract, PodConfigProps, Preview, Source } from 'cdk8s-podconfig';
import { deployment, newChart } from '../harness/apps';
import { workspace } from '../harness/workspace';

/** What contracts find, as `error: message` or `note: message`, without the advice on silencing. */
export function verdictsOf(chart: Chart): string[] {
  return Preview.of(chart)
    .findings.filter(({ rule }) => rule.endsWith('-contract') || rule === 'misspelt-name')
    .map(({ severity, message }) => `${severity}: ${message.replace(/ To (?:silence this|go without this).*/s, '')}`);
}

/** The verdicts on one Deployment. */
export function verdicts(wiring: (chart: Chart) => PodConfigProps, container = {}, pod = {}): string[] {
  const chart = newChart();
  deployment(chart, 'web', wiring(chart), container, pod);
  return verdictsOf(chart);
}

/** The verdicts on a container whose variables are those of `app.env`, and then any others that `more` wires. */
export function onEnv(text: string, contract: Contract, more = (_: Chart): PodConfigProps => ({}), container = {}) {
  workspace({ 'app.env': text });
  return verdicts((chart) => {
    const { envFrom = [], ...rest } = more(chart);
    const settings = new Config(chart, 'Settings', { sources: [Source.envFile('app.env')] });
    return { ...rest, envFrom: [settings, ...envFrom], contracts: [contract] };
  }, container);
}

/** The verdicts on a container that has these files, from the folder `config`, at `path`. */
export function onFiles(
  files: Record<string, string>,
  contract: Contract,
  path = '/etc/app',
  container = {},
  pod = {},
) {
  workspace(Object.fromEntries(Object.entries(files).map(([name, text]) => [`config/${name}`, text])));
  const mounts = (chart: Chart) => ({ [path]: new Config(chart, 'Files', { sources: [Source.directory('config')] }) });
  return verdicts((chart) => ({ mounts: mounts(chart), contracts: [contract] }), container, pod);
}

/** A checker written in JavaScript. */
export const node = (code: string, ...args: string[]) => [process.execPath, '-e', code, '--', ...args];
