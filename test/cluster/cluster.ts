import { ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { Agent, request } from 'node:https';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { KUBECTL_34 } from '../harness/unpack-tools';
import { ROOT } from '../harness/workspace';

/** The version of Kubernetes in go.mod, for the model. */
export const kubernetesVersion = /k8s\.io\/kubernetes v(1\.\d+)/.exec(
  readFileSync(join(__dirname, 'go.mod'), 'utf8'),
)![1];

/** What the kubelet handed to the runtime. Every value is in base64. */
export interface Handed {
  pod: string;
  podUid: string;
  name: string;
  env: Record<string, string>;
  argv: string[];
  files: Record<string, { content: string; mode: string }>;
}

jest.setTimeout(3_600_000);

/** A new cluster for the tests of the enclosing block. */
export function useCluster() {
  let child: ChildProcess, folder: string, access: Record<string, string>, agent: Agent;

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'cluster-'));
    const log = join(folder, 'log');
    child = spawn(join(ROOT, 'node_modules/.cache/test-cluster'), [folder], {
      env: {},
      stdio: ['pipe', 'pipe', openSync(log, 'w')],
    });
    for await (const line of createInterface(child.stdout!)) {
      access = JSON.parse(line);
      break;
    }
    if (!access) throw new Error(`The cluster did not start:\n${readFileSync(log, 'utf8').slice(-3000)}`);
    agent = new Agent({ ca: readFileSync(access.caFile), keepAlive: true, maxSockets: 8 });
  });

  afterAll(async () => {
    agent?.destroy();
    if (child.exitCode === null) await once(child.stdin!.end() && child, 'exit');
    rmSync(folder, { recursive: true, force: true });
  });

  async function call(method: string, path: string, body?: object): Promise<{ ok: boolean; body: any }> {
    const headers = { authorization: `Bearer ${access.token}`, 'content-type': 'application/json' };
    const sent = request(access.server + path, { method, agent, headers }).end(body && JSON.stringify(body));
    try {
      const [response] = await once(sent, 'response');
      return { ok: response.statusCode < 300, body: JSON.parse(await text(response)) };
    } catch (error: any) {
      // The server closes a connection that was idle for 90 seconds, which Node misses while a test computes.
      if (sent.reusedSocket && ['ECONNRESET', 'EPIPE'].includes(error.code)) return call(method, path, body);
      throw error;
    }
  }

  /** With no namespace, the path of those in all. */
  function collection(apiVersion: string, kind: string, namespace?: string) {
    const inNamespace = namespace ? `/namespaces/${namespace}` : '';
    return `/${apiVersion === 'v1' ? 'api' : 'apis'}/${apiVersion}${inNamespace}/${kind.toLowerCase()}s`;
  }

  const cluster = {
    /** Why the API server refuses the object, if it does. */
    async create(manifest: any, namespace: string, dryRun = false): Promise<string | undefined> {
      const path = collection(manifest.apiVersion, manifest.kind, namespace) + (dryRun ? '?dryRun=All' : '');
      const { ok, body } = await call('POST', path, manifest);
      return ok ? undefined : body.message;
    },

    list: async (apiVersion: string, kind: string, namespace?: string): Promise<any[]> =>
      (await call('GET', collection(apiVersion, kind, namespace))).body.items,

    deletePods: (namespace: string) => call('DELETE', `${collection('v1', 'Pod', namespace)}?gracePeriodSeconds=0`),

    async addNamespace(name: string, manifests: any[] = []) {
      await call('POST', collection('v1', 'Namespace'), { metadata: { name } });
      const untilThere = (kind: string, isWanted: (object: any) => boolean) =>
        until(
          async () => ((await cluster.list('v1', kind, name)).some(isWanted) ? [] : [`${name} lacks a ${kind}`]),
          20,
        );
      // Controllers add what every pod needs. A pod that came first would be refused, or fail to mount its token.
      await untilThere('ServiceAccount', ({ metadata }) => metadata.name === 'default');
      await untilThere('ConfigMap', ({ metadata }) => metadata.name === 'kube-root-ca.crt');
      for (const manifest of manifests) {
        expect(await cluster.create(manifest, name)).toBeUndefined();
        if (manifest.type === 'kubernetes.io/service-account-token') {
          await untilThere('Secret', ({ data }) => data?.token);
        }
      }
    },

    /** Every container that was ever created in the namespace. */
    handed: async (namespace: string) => (await (await fetch(`${access.containers}/${namespace}`)).json()) as Handed[],

    /** Writes a file into a pod's emptyDir, as its init container would if containers ran here. */
    async writeInVolume(podUid: string, volume: string, file: string, content: string) {
      const path = join(folder, 'kubelet/pods', podUid, 'volumes/kubernetes.io~empty-dir', volume);
      await until(async () => (existsSync(path) ? [] : [path]));
      writeFileSync(join(path, file), content);
    },

    /** Applies with the real kubectl, and returns what it says on stderr. */
    async apply(yaml: string, ...flags: string[]) {
      const env = { KUBECONFIG: access.kubeconfig, HOME: folder };
      const kubectl = spawn(KUBECTL_34, ['apply', '-f', '-', ...flags], { env, stdio: ['pipe', 'ignore', 'pipe'] });
      kubectl.stdin.end(yaml);
      const [stderr, [status]] = await Promise.all([text(kubectl.stderr), once(kubectl, 'close')]);
      return status === 0 ? '' : stderr;
    },
  };
  return cluster;
}

/**
 * Waits until `outstanding` lists nothing, and fails with its last list if that takes too long. The limit only
 * ends a test that is wrong, so it is far beyond what a loaded machine needs.
 */
export async function until(outstanding: () => Promise<unknown[]>, pause = 500) {
  const deadline = Date.now() + 600_000;
  let left = await outstanding();
  for (; left.length > 0 && Date.now() < deadline; left = await outstanding()) await sleep(pause);
  expect(left.slice(0, 10)).toEqual([]);
}
