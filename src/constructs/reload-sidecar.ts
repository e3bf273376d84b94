import { Construct } from 'constructs';
import { checkedOptions, checkedScope } from './arguments';
import { compact } from '../data/json';
import { LIVE_VOLUMES } from '../kubernetes/objects/annotations';
import { escapeExpansion } from '../kubernetes/resolve/expansion';
import { enclosingObject, errorAt } from '../store/place';
import { Synthesis } from '../synthesis/synthesis';
import { Shape } from '../text/options';
import { quote } from '../text/printable';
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
    // The URL is not repeated, because it may hold a password.
    if (!/^https?:\/\/\S+$/.test(copy.webhookUrl ?? '')) {
      throw errorAt(this, '"webhookUrl" must be a whole URL, such as http://localhost:9090/-/reload.');
    }

    // The sidecar counts down from this number and stops at 0, so 0 is no call at all.
    if (copy.webhookRetries === 0) {
      throw errorAt(
        this,
        '"webhookRetries" counts every try, so with 0 the webhook is never called. For a single try, use 1.',
      );
    }
    if (holdsPassword(copy.webhookUrl)) {
      Synthesis.of(this).declarations.add(this, {
        rule: 'password-in-url',
        message:
          '"webhookUrl" holds a password, which shows in the pod spec and in the metrics that the sidecar serves on port 9533. Use a URL on localhost that needs none.',
      });
    }
    Synthesis.of(this).addEdit(
      enclosingObject(this),
      { owner: this, late: true, apply: (pod) => addSidecar(pod, copy) },
      [],
    );
  }
}

function addSidecar(pod: PodEditor, props: ReloadSidecarProps): void {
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

  const flags = compact({
    'webhook-url': props.webhookUrl,
    'webhook-method': props.webhookMethod,
    'webhook-status-code': props.webhookStatusCode,
    'webhook-retries': props.webhookRetries,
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
