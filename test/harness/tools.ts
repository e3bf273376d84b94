import { execFileSync } from 'node:child_process';
import { HELM, HELM_4, KUBECTL, TOOLS_RUN_HERE } from './unpack-tools';

export const testWithTools = TOOLS_RUN_HERE ? test : test.skip;

function runTool(program: string, args: string[], input?: string | Buffer): string {
  const env = { PATH: process.env.PATH, KUBECONFIG: '/dev/null' };
  return execFileSync(program, args, { input, env, encoding: 'utf8', stdio: 'pipe', maxBuffer: Infinity });
}

export const helm = (...args: string[]) => runTool(HELM, args);
export const helm4 = (...args: string[]) => runTool(HELM_4, args);
export const kustomize = (folder: string) => runTool(KUBECTL, ['kustomize', folder]);

export function kubectlCreate(...args: string[]) {
  return JSON.parse(runTool(KUBECTL, ['create', ...args, '--dry-run=client', '-o', 'json']));
}

/** The objects that `kubectl apply` would send for this YAML. */
export function kubectlReads(yaml: string | Buffer): any[] {
  const output = runTool(KUBECTL, ['label', '--local', '-f', '-', '-o', 'json', 'absent-'], yaml);
  return output.split(/(?<=^\})\n(?=\{)/m).map((text) => JSON.parse(text));
}
