import { Construct } from 'constructs';
import { checkedOptions, checkedScope } from './arguments';
import { compact, listAt } from '../data/json';
import { LIVE_VOLUMES } from '../kubernetes/objects/annotations';
import { escapeExpansion } from '../kubernetes/resolve/expansion';
import { dnsLabelFault } from '../kubernetes/values/names';
import { enclosingObject, withPlace } from '../store/place';
import { isSettled } from '../store/settlement';
import { resolvedValue } from '../store/tokens';
import { Synthesis } from '../synthesis/synthesis';
import { Shape } from '../text/options';
import { quote } from '../text/printable';
import { withRule } from '../text/rule-name';
import { holdsPassword } from '../text/url';
import { PodEditor, WiringError } from '../wiring/pod-editor';

/** Properties for `ReloadSidecar`. */
export interface ReloadSidecarProps {
  /** The URL at which the app reloads its config, such as `http://localhost:9090/-/reload`. */
  readonly webhookUrl: string;

  /**
   * The HTTP method to call it with.
   *
   * @default 'POST'
   */
  readonly webhookMethod?: string;

  /**
   * The HTTP status that means success.
   *
   * @default 200
   */
  readonly webhookStatusCode?: number;

  /**
   * How often to try the call, the first time included. A negative number tries for ever.
   *
   * @default - the sidecar's own default
   */
  readonly webhookRetries?: number;

  /**
   * The image of configmap-reload.
   *
   * @default 'ghcr.io/jimmidyson/configmap-reload:v0.15.0'
   */
  readonly image?: string;

  /**
   * The sidecar's container name.
   *
   * @default 'configmap-reload'
   */
  readonly name?: string;
}

// The image and everything else in the container are a stored format: a change restarts users' pods.
const IMAGE = 'ghcr.io/jimmidyson/configmap-reload:v0.15.0';
const NOBODY = 65534;
const METRICS_PORT = 9533;

const SIDECAR_PROPS: Shape<ReloadSidecarProps> = {
  webhookUrl: 'text',
  webhookMethod: 'text',
  webhookStatusCode: 'any',
  webhookRetries: 'any',
  image: 'text',
  name: 'text',
};

/**
 * Adds a configmap-reload sidecar that calls the app whenever the kubelet updates one of the pod's live mounts.
 *
 * Its scope is the workload, as for `PodConfig`.
 */
export class ReloadSidecar extends Construct {
  /**
   * @param scope The workload.
   * @param id A name that is unique in the scope.
   * @param props What to watch, and the URL to call.
   */
  constructor(scope: Construct, id: string, props: ReloadSidecarProps) {
    super(checkedScope(scope, id, 'ReloadSidecar'), id);
    const copy = { ...checkedOptions(this, props, SIDECAR_PROPS, 'ReloadSidecar') };
    if (Object.values(copy).every((value) => isSettled(value, this))) withPlace(this, () => requireValid(copy));
    if (holdsPassword(String(copy.webhookUrl))) {
      Synthesis.of(this).declarations.add(this, {
        rule: 'password-in-url',
        message:
          '"webhookUrl" holds a password, which shows in the pod spec and in the metrics that the sidecar serves on port 9533. Use a URL on localhost that needs none.',
      });
    }
    Synthesis.of(this).addEdit(enclosingObject(this), {
      owner: this,
      late: true,
      apply: (pod) => addSidecar(pod, copy),
    });
  }
}

/** The sidecar exits at once on a flag that Go cannot parse. */
function requireValid(props: ReloadSidecarProps): void {
  // What Helm, Flux or aws-cdk fills in later cannot be judged, and neither can a key, which has an error of its own.
  const known = Object.entries(props).filter(([, value]) => !/\{\{|\$\{|\$\(CONFIG_/.test(String(value)));
  const { webhookUrl, webhookMethod, webhookStatusCode, webhookRetries, image, name }: Partial<ReloadSidecarProps> =
    Object.fromEntries(known);
  const refuse = (prop: keyof ReloadSidecarProps, fault: string): never => {
    throw new WiringError(`"${prop}" ${fault}`);
  };
  // The URL is not repeated, because it may hold a password.
  const isUrl = (text: string): boolean => URL.canParse(text) && !/\s|^[^?]*%(?![\da-f]{2})/i.test(text);
  if (!/^https?:\/\//.test(props.webhookUrl ?? '') || (webhookUrl !== undefined && !isUrl(webhookUrl))) {
    refuse('webhookUrl', 'must be a whole URL, such as http://localhost:9090/-/reload.');
  }
  if (!/^[\w!#$%&'*+.^`|~-]*$/.test(webhookMethod ?? '')) refuse('webhookMethod', 'must be one word, such as POST.');
  if (!/^[1-5]\d\d$/.test(String(webhookStatusCode ?? 200))) {
    refuse('webhookStatusCode', 'must be a number from 100 to 599, such as 200.');
  }
  if (!/^-?\d{1,18}$/.test(String(webhookRetries ?? 1))) refuse('webhookRetries', 'must be a whole number, such as 3.');
  // The sidecar counts down from this number and stops at 0, so 0 is no call at all.
  if (Number(webhookRetries ?? 1) === 0) {
    refuse('webhookRetries', 'counts every try, so with 0 the webhook is never called. For a single try, use 1.');
  }
  if (!/^\S+$/.test(image ?? IMAGE)) refuse('image', `must be the name of an image, such as ${IMAGE}.`);
  const fault = name !== undefined && dnsLabelFault(String(name), 'container name');
  if (fault) refuse('name', withRule('invalid-name', `is not valid: ${fault}. Correct it.`));
}

/** The first port from the sidecar's default on that no other container of the pod is known to listen on. */
function freeMetricsPort(pod: PodEditor): number {
  const taken = pod.containers.flatMap((container) => {
    const args = listAt(container, ['args']).join(' ');
    const [, ownPort = METRICS_PORT] = /--web\.listen-address=:(\d+)/.exec(args) ?? [];
    const declared = pod.listOf(container, 'ports').filter(({ protocol = 'TCP' }) => protocol === 'TCP');
    return [...declared.map(({ containerPort }) => containerPort), /--volume-dir=/.test(args) && Number(ownPort)];
  });
  let port = METRICS_PORT;
  while (taken.includes(port)) port++;
  return port;
}

function addSidecar(pod: PodEditor, given: ReloadSidecarProps): void {
  const props = resolvedValue(given, pod.apiObject);
  requireValid(props);
  const { name = 'configmap-reload', image = IMAGE } = props;
  const volumeMounts = pod
    .marked(LIVE_VOLUMES)
    .map((volume) => ({ mountPath: `/live/${volume}`, name: volume, readOnly: true }));
  if (volumeMounts.length === 0) {
    throw new WiringError('the pod has no live mount to watch. Mount a config with files({ live: true }).');
  }
  if (pod.podKind.onUpdate === 'frozen' || pod.podKind.onUpdate === 'next-run') {
    throw new WiringError(`a sidecar that never exits would keep the ${pod.podKind.kind} from finishing. Remove it.`);
  }
  if (pod.containers.some((container) => container.name === name)) {
    throw new WiringError(`the pod already has a container ${quote(name)}. Give the sidecar another "name".`);
  }

  // Knative tells the container that serves from its sidecars by the port. See validateContainersPorts in knative/serving.
  if (
    pod.group === 'serving.knative.dev' &&
    pod.containers.every((container) => pod.listOf(container, 'ports').length === 0)
  ) {
    throw new WiringError(
      "Knative refuses several containers unless one of them has a port. Give the app's container one, such as ports: [{ containerPort: 8080 }].",
    );
  }
  const port = freeMetricsPort(pod);
  const flags = compact({
    'webhook-url': props.webhookUrl,
    'webhook-method': props.webhookMethod,
    'webhook-status-code': props.webhookStatusCode ?? undefined,
    'webhook-retries': props.webhookRetries ?? undefined,
    'web.listen-address': port === METRICS_PORT ? undefined : `:${port}`,
  });
  const sidecar = {
    name,
    image,
    args: [
      ...volumeMounts.map(({ mountPath }) => `--volume-dir=${mountPath}`),
      ...Object.entries(flags).map(([flag, value]) => escapeExpansion(`--${flag}=${value}`)),
    ],
    resources: { limits: { cpu: '100m', memory: '64Mi' }, requests: { cpu: '10m', memory: '16Mi' } },
    securityContext: {
      allowPrivilegeEscalation: false,
      capabilities: { drop: ['ALL'] },
      readOnlyRootFilesystem: true,
      runAsNonRoot: true,
      runAsUser: NOBODY,
      seccompProfile: { type: 'RuntimeDefault' },
    },
    volumeMounts,
  };
  pod.append(pod.spec, 'containers', [sidecar]);
}
