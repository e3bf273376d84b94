import { neededObjects } from './existence';
import { textAt } from '../../data/json';
import { CHECKSUM_FORMATS, checksumName, hasOwnChecksum, LIVE_VOLUMES } from '../../kubernetes/objects/annotations';
import { ConfigObject, describeObject, digestsOf } from '../../kubernetes/objects/config-object';
import { hasHashedName, hashedName, withoutHash } from '../../kubernetes/objects/hashed-names';
import { idOf } from '../../kubernetes/objects/manifest';
import { podAnnotationsOf } from '../../kubernetes/objects/workload';
import { readsOf, updatesInPlace } from '../../kubernetes/resolve/mounts';
import { obstacleToChecksums } from '../../kubernetes/updates/rollouts';
import { groupBy } from '../../text/groups';
import { quote } from '../../text/printable';
import { defineRules, Severity } from '../rule';

const GUESSABLE_BELOW_BYTES = 20;
const FIX = `Set secretChecksumKey or CDK8S_PODCONFIG_CHECKSUM_KEY, give the Secret a revision, or use values of ${GUESSABLE_BELOW_BYTES} bytes or more.`;

/** Checksums that give something away, restart nothing, or restart without need. */
export const CHECKSUM_RULES = defineRules(
  {
    name: 'guessable-checksum',
    severity: Severity.WARNING,
    description: `A plain hash of a Secret whose covered values are all under ${GUESSABLE_BELOW_BYTES} bytes.`,
    details: 'It stays quiet with a [checksum key or a revision](secrets.md#checksums-of-secrets).',
    wrong: {
      app: "const db = new SecretConfig(chart, 'Db', { sources: [Source.literals({ PIN: '4096' })] });\nnew PodConfig(web, 'Config', { envFrom: [db] });",
    },
    right: ['{ sources', "{ revision: '1', sources"],
    *object(object) {
      if (object.kind !== 'Secret' || !hasHashedName(object) || !areShort(object, [...object.entries.keys()])) return;
      const contents = [...object.entries.values()].map(({ key, content }) => [key, content!] as const);
      const type = textAt(object.manifest?.json, ['type']);
      if (hashedName({ kind: 'Secret', name: withoutHash(object.name), type, contents }) !== object.name) return;
      yield {
        at: { path: ['metadata', 'name'] },
        message: `its name is a plain hash of short values, so anyone who sees the name can test guesses against it. ${FIX}`,
      };
    },
    *pod({ workload, reads }) {
      if (!Object.keys(podAnnotationsOf(workload)).some((name) => name.startsWith('checksum/secret-'))) return;
      const covered = reads().filter(({ object, via }) => object.kind === 'Secret' && via !== 'live');
      for (const [about, ofObject] of groupBy(covered, ({ object }) => object)) {
        const checksum = textAt(podAnnotationsOf(workload), [checksumName(about)]);
        const keys = ofObject.map(({ key }) => key).filter((key) => key !== undefined);
        if (!checksum?.startsWith(CHECKSUM_FORMATS.hash) || !areShort(about, keys)) continue;
        yield {
          about,
          cause: idOf(about),
          at: { path: [...workload.podKind.template, 'metadata', 'annotations', checksumName(about)] },
          message: `the checksum of ${describeObject(about)} covers only short values, so anyone who can read this ${workload.kind} can test guesses against it. ${FIX}`,
        };
      }
    },
  },
  {
    name: 'ineffective-checksum',
    severity: Severity.NOTE,
    description:
      "A checksum that will restart nothing, as with OpenKruise's in-place updates, or a `restartOn` that has none.",
    wrong: {
      app: "const flags = Config.existing(chart, 'Flags', { name: 'flags' });\nnew PodConfig(web, 'Config', { restartOn: [flags] });",
    },
    right: ["'flags'", "'flags', revision: '7'"],
    *pod(resolved) {
      const { workload } = resolved;
      for (const { at, about, isWatched } of workload.watched.length > 0 ? neededObjects(resolved) : []) {
        const isBlank = about.presence === 'external' && about.revision === undefined && digestsOf(about).length === 0;
        if (!isWatched || !about.generated || !isBlank) continue;
        const message = `it should restart for ${describeObject(about)}, which is managed elsewhere and so has no checksum. Give it a "revision".`;
        yield { at, about, message };
      }
      const obstacle = obstacleToChecksums(workload);
      if (!obstacle || !hasOwnChecksum(podAnnotationsOf(workload))) return;
      const message = `an edit to its config changes its checksums, but ${obstacle}.`;
      yield { at: { path: workload.podKind.template }, message };
    },
  },
  {
    name: 'reload-sidecar',
    severity: Severity.NOTE,
    description: 'A checksum over a volume that a sidecar already reloads.',
    wrong: {
      config: "sources: [Source.literals({ 'app.conf': 'debug' })]",
      app: "web.addContainer({ name: 'reloader', image: 'configmap-reload' });\nnew PodConfig(web, 'Config', { container: 'reloader', mounts: { '/etc/app': settings } });",
    },
    right: ['settings }', 'settings.files({ live: true }) }'],
    *pod({ workload, containers }) {
      if (containers.length < 2 || !hasOwnChecksum(podAnnotationsOf(workload))) return;
      for (const { spec, mounts } of containers) {
        if (spec.role === 'init' || !/reload/i.test(`${spec.name} ${spec.at.get('image').value}`)) continue;
        for (const mount of mounts) {
          const isChecksummed = readsOf(mount).some(({ object }) => checksumName(object) in podAnnotationsOf(workload));
          if (!isChecksummed || !updatesInPlace(mount) || workload.liveVolumes.includes(mount.volume)) continue;
          yield {
            at: mount.at,
            container: spec.name,
            message:
              `it seems to reload the app when volume ${quote(mount.volume)} changes, but a checksum restarts the pod for that too. ` +
              `Mark the volume live: with files({ live: true }), the annotation ${LIVE_VOLUMES}, or stamp's --live Kind/name=volume.`,
          };
        }
      }
    },
  },
);

function areShort(object: ConfigObject, keys: readonly string[]): boolean {
  return (
    keys.length > 0 && keys.every((key) => (object.entries.get(key)?.content?.size ?? Infinity) < GUESSABLE_BELOW_BYTES)
  );
}
