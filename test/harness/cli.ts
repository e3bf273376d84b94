import { Yaml } from 'cdk8s';
import { parseAllDocuments } from 'yaml';
import { workspace } from './workspace';
import { run } from '../../src/cli/program';

/** Runs the command line in this process. */
export function cli(...argv: string[]) {
  let stdout = '';
  let stderr = '';
  const code = run(argv, { write: (text) => (stdout += text), writeError: (text) => (stderr += text), colour: false });
  return { code, stdout, stderr };
}

export const cliJson = (...argv: string[]) => JSON.parse(cli(...argv, '--format', 'json').stdout);

export const asYaml = (...manifests: object[]) => Yaml.stringify(...manifests);

export const fromYaml = (text: string) =>
  parseAllDocuments(text, { version: '1.1' }).flatMap((document) => document.toJS() ?? []);

/** A workspace whose `m.yaml` holds these manifests. */
export const withManifests = (...manifests: object[]) => workspace({ 'm.yaml': asYaml(...manifests) });

export function stamped(manifests: object[]): any[] {
  withManifests(...manifests);
  return fromYaml(cli('stamp', 'm.yaml').stdout);
}
