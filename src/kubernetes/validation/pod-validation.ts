import { Refusal } from './metadata';
import { PROJECTED_TYPES, VOLUME_TYPES } from './schema';
import { Field } from '../../data/field';
import { formatPath } from '../../data/json';
import { formatCount } from '../../text/amounts';
import { CERTIFICATE_PATHS, Container, mountedVolumes, Pod, Volume } from '../objects/pod';
import { envNameFault } from '../values/names';
import { ANY_LATER_VERSION } from '../values/version';

// The API server's rules for the config fields of a pod, other than names, paths and modes.
// The functions that are cited are in pkg/apis/core/validation/validation.go.

const TOKEN_SECONDS = { least: 600, most: 2 ** 32 };
const KEY_TYPES = ['RSA3072', 'RSA4096', 'ECDSAP256', 'ECDSAP384', 'ECDSAP521', 'ED25519'];

type Refusals = Generator<Refusal>;

/** @see validateVolumeSource */
export function* volumeRefusals({ at, fileSources = [] }: Volume): Refusals {
  yield* atMostOne(at, VOLUME_TYPES, 'Give each a volume of its own.');
  for (const source of at.get('projected').get('sources').items()) yield* projectedSourceRefusals(source);

  for (const source of fileSources) {
    if (source.type === 'object') {
      // validateConfigMapVolumeSource, validateSecretVolumeSource and validateKeyToPath
      if (source.ref.name === '') yield refusal(source.ref.at, `names no ${source.ref.kind}. Add its name.`);
      for (const item of source.items) {
        if (item.key === '') yield refusal(item.at, 'has no key. Add the key to mount there.');
      }
    } else if (source.type === 'downward') {
      // validateDownwardAPIVolumeFile
      for (const item of source.items) {
        if (!item.field) yield refusal(item.at, 'has neither a fieldRef nor a resourceFieldRef. Add one.');
        yield* atMostOne(item.at, ['fieldRef', 'resourceFieldRef'], 'Give each an item of its own.');
        if (item.field?.type === 'resource' && item.field.container === '') {
          yield refusal(item.at, 'has no containerName, which a volume needs. Add it.');
        }
      }
    }
  }
}

/** @see validateProjectionSources */
function* projectedSourceRefusals(source: Field): Refusals {
  yield* atMostOne(source, PROJECTED_TYPES, 'Give each an item of its own.');
  yield* inRange(source.get('serviceAccountToken').get('expirationSeconds'), TOKEN_SECONDS);

  const bundle = source.get('clusterTrustBundle');
  const byName = bundle.get('name').present;
  if (
    bundle.present &&
    (byName === bundle.get('signerName').present || (byName && bundle.get('labelSelector').present))
  ) {
    yield refusal(bundle, 'needs either a name, or a signerName with any labelSelector. Keep one.');
  }

  const certificate = source.get('podCertificate');
  if (!certificate.present) return;
  if (!certificate.get('signerName').text().includes('/')) {
    yield refusal(certificate, 'needs a signerName such as example.com/name. Add it.');
  }
  yield* oneOf(certificate.get('keyType'), KEY_TYPES, true);
  yield* inRange(certificate.get('maxExpirationSeconds'), { least: 3600, most: 91 * 24 * 3600 });
  if (CERTIFICATE_PATHS.every((name) => certificate.get(name).text() === '')) {
    yield refusal(certificate, `needs one of ${CERTIFICATE_PATHS.join(', ')}. Add one.`);
  }
}

/** @see ValidateVolumeMounts, validateMountPropagation and validateMountRecursiveReadOnly */
export function* mountRefusals({ at: container, mounts, role }: Container): Refusals {
  const devices = container.get('volumeDevices').items();
  for (const { at, volume, mountPath, subPath, subPathExpr } of mounts) {
    const [propagation, recursive] = [at.get('mountPropagation'), at.get('recursiveReadOnly')];
    const readOnly = at.get('readOnly').flag();
    yield* oneOf(propagation, ['None', 'HostToContainer', 'Bidirectional']);
    yield* oneOf(recursive, ['Disabled', 'IfPossible', 'Enabled']);
    if (propagation.value === 'Bidirectional' && !container.get('securityContext').get('privileged').flag()) {
      yield refusal(propagation, 'is Bidirectional, which only a privileged container may use. Use HostToContainer.');
    }
    const isRecursive = recursive.value === 'Enabled' || recursive.value === 'IfPossible';
    if (isRecursive && (!readOnly || (propagation.present && propagation.value !== 'None'))) {
      yield refusal(recursive, 'needs "readOnly: true" and no mountPropagation. Correct the mount.');
    }
    if (
      devices.some((device) => device.get('name').text() === volume || device.get('devicePath').text() === mountPath)
    ) {
      yield refusal(at, 'shares its volume or its path with one of the volumeDevices. Keep one.');
    }
    // validateEphemeralContainers
    if (role === 'ephemeral' && (subPath || subPathExpr)) {
      yield refusal(at, 'has a subPath, which an ephemeral container cannot use. Mount the whole volume.');
    }
  }
}

/** @see validateFileKeySelector and validateFileKeyRefVolumes */
export function* fileKeyRefusals(selector: Field, pod: Pod): Refusals {
  const [volumeName, path, key] = ['volumeName', 'path', 'key'].map((name) => selector.get(name).text());
  selector.get('optional').flag();
  const keyRule = envNameFault(key, ANY_LATER_VERSION);
  if (keyRule) yield refusal(selector.get('key'), `is not valid: ${keyRule}. Correct it.`);
  if (path === '' || path.split('/').includes('..')) {
    yield refusal(selector.get('path'), 'is empty or holds a ".." element. Correct it.');
  }
  const volume = pod.volumes.find(({ name }) => name === volumeName);
  if (!volume || VOLUME_TYPES.some((type) => type !== 'emptyDir' && volume.at.get(type).present)) {
    yield refusal(selector.get('volumeName'), "must name one of the pod's emptyDir volumes. Correct it.");
  } else if (!mountedVolumes(pod).includes(volume)) {
    // The API server accepts this, but the kubelet sets up only the volumes that are mounted.
    yield refusal(
      selector.get('volumeName'),
      'names a volume that no container mounts. Mount it in the init container that writes the file.',
    );
  }
}

function* atMostOne(at: Field, names: readonly string[], fix: string): Refusals {
  const given = at.keys().filter((name) => names.includes(name) && at.get(name).present);
  if (given.length > 1) yield refusal(at, `has both ${given.join(' and ')}, and may have only one. ${fix}`);
}

function* oneOf(at: Field, values: readonly string[], required = false): Refusals {
  if ((at.present || required) && !values.includes(at.text())) {
    yield refusal(at, `is not valid. Use one of ${values.join(', ')}.`);
  }
}

function* inRange(at: Field, { least, most }: { least: number; most: number }): Refusals {
  const value = at.integer() ?? least;
  if (value < least || value > most) {
    yield refusal(at, `is out of range. Use ${formatCount(least)} to ${formatCount(most)}.`);
  }
}

function refusal(at: Field, predicate: string): Refusal {
  return { at, message: `${formatPath(at.path)} ${predicate}` };
}
