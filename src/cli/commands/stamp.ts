import { Command } from 'commander';
import { oncePerCause } from '../../checks/report';
import { CHECKSUM_CHECKS, locate } from '../../checks/run';
import { JsonObject, withValueAt } from '../../data/json';
import { spliced } from '../../formats/yaml/splice';
import { toYaml } from '../../formats/yaml/writer';
import { CHECKSUM_FORMATS, CHECKSUMS, LIVE_VOLUMES } from '../../kubernetes/objects/annotations';
import { labelOf, requireSelector, selects } from '../../kubernetes/objects/manifest';
import {
  ANNOTATIONS,
  podAnnotationsOf,
  readWorkload,
  withMarkedItem,
  Workload,
} from '../../kubernetes/objects/workload';
import { ResolvedWorkload, resolveWorkload } from '../../kubernetes/resolve/resolver';
import { CHECKSUM_KEY_VARIABLE } from '../../rollout/checksums';
import { stamp } from '../../rollout/stamp';
import { examples, flags, pairs, repeatable, SettingFlags, settingsFrom } from '../flags';
import { InputDocument, isJson, readAsKubectl } from '../input/documents';
import { Input } from '../input/input';
import { Terminal } from '../terminal';

interface StampFlags extends SettingFlags {
  readonly live?: readonly [workload: string, volume: string][];
  readonly skip?: readonly string[];
  readonly sealedSecretChecksums?: boolean;
}

export function addStamp(program: Command, terminal: Terminal): void {
  program
    .command('stamp')
    .description('print the manifests with checksums added, and all else as it was')
    .argument('[path...]', 'manifests', ['-'])
    .addOption(pairs('--live <Kind/name=volume>', 'keep a volume out of the checksums, for an app that reloads it'))
    .addOption(repeatable('--skip <Kind/name>', 'give a workload no checksums; it may be a glob'))
    .option('--sealed-secret-checksums', "roll a SealedSecret's readers when its ciphertext changes")
    .addOption(flags.rule())
    .addOption(flags.ignore())
    .addOption(flags.workloadKind())
    .addOption(flags.objectProducer())
    .addHelpText('after', `\nThe key for the checksums of Secrets is read from ${CHECKSUM_KEY_VARIABLE}.`)
    .addHelpText(
      'after',
      examples(
        'kubectl kustomize . | cdk8s-podconfig stamp | kubectl apply -f -',
        'cdk8s-podconfig stamp rendered.yaml --live StatefulSet/nats=config --skip StatefulSet/postgresql',
      ),
    )
    .action((paths: string[], given: StampFlags) => {
      const settings = settingsFrom(given);
      const input = new Input(paths, settings, terminal).reportKindsWithoutPods();
      const rules = {
        secretKey: process.env[CHECKSUM_KEY_VARIABLE] || undefined,
        sealedSecrets: given.sealedSecretChecksums,
      };
      reportUnusedFlags(
        given,
        input.resolved.workloads.map(({ workload }) => workload),
        terminal,
      );

      const changed = new Map<InputDocument, JsonObject>();
      const findings = input.resolved.workloads.flatMap((original) => {
        const { workload } = original;
        const marked = withMarkers(original, given);
        const stamped = stamp(marked, rules);
        if (hasKeyedChecksum(workload) && !hasKeyedChecksum(stamped) && rules.secretKey === undefined) {
          terminal.notice(
            `warning: ${labelOf(workload)} had keyed checksums, and ${CHECKSUM_KEY_VARIABLE} is not set. It will restart with plain ones.`,
          );
        }
        if (stamped !== workload) {
          const document = input.documentOf(workload);
          changed.set(document, withValueAt(changed.get(document) ?? document.json!, workload.path, stamped.json));
        }
        return CHECKSUM_CHECKS.flatMap((check) => locate(workload, check({ ...marked, workload: stamped }), settings));
      });
      oncePerCause(findings).forEach(({ finding }) => terminal.report(finding));
      terminal.emit(joined(input.files.flat().map((document) => textOf(document, changed.get(document)))));
    });
}

/** The flags are recorded as annotations, so that `check` and `diff` agree with the checksums. */
function withMarkers(resolved: ResolvedWorkload, { live = [], skip = [] }: StampFlags): ResolvedWorkload {
  const { workload, catalog, cluster } = resolved;
  let { json } = workload;
  for (const [selector, volume] of live) {
    if (hasVolume(workload, selector, volume)) json = withMarkedItem(json, workload.podKind, LIVE_VOLUMES, volume);
  }
  if (workload.wantsChecksums && skip.some((selector) => selects(selector, workload))) {
    json = withValueAt(json, [...ANNOTATIONS, CHECKSUMS], 'false');
  }
  return json === workload.json
    ? resolved
    : resolveWorkload(readWorkload({ ...workload, json }, cluster.customKinds)!, catalog, cluster);
}

function hasVolume(workload: Workload, selector: string, volume: string): boolean {
  return selects(selector, workload) && workload.pod.volumes.some(({ name }) => name === volume);
}

function reportUnusedFlags(
  { live = [], skip = [] }: StampFlags,
  workloads: readonly Workload[],
  terminal: Terminal,
): void {
  [...live.map(([selector]) => selector), ...skip].forEach(requireSelector);
  const unused = [
    ...live
      .filter(([selector, volume]) => !workloads.some((workload) => hasVolume(workload, selector, volume)))
      .map((pair) => `--live ${pair.join('=')}`),
    ...skip
      .filter((selector) => !workloads.some((workload) => selects(selector, workload)))
      .map((selector) => `--skip ${selector}`),
  ];
  unused.forEach((flag) =>
    terminal.notice(`warning: ${flag} matches nothing in these manifests. Correct or remove it.`),
  );
}

function hasKeyedChecksum(workload: Workload): boolean {
  return Object.values(podAnnotationsOf(workload)).some((value) => String(value).startsWith(CHECKSUM_FORMATS.keyed));
}

function textOf(document: InputDocument, changed: JsonObject | undefined): string {
  // kubectl takes a stream that starts as JSON to be JSON throughout.
  if (isJson(document.text)) return toYaml(changed ?? document.json);
  if (!changed) return document.text;
  const text = spliced(document.text, changed, { readScalar: readAsKubectl, layout: 'compact' });
  if (text !== undefined) return text;
  throw new Error(
    `${document.placeOf([])}: the checksums cannot be added without changing something else. Write the pod template without anchors and "<<".`,
  );
}

function joined(texts: readonly string[]): string {
  return texts
    .filter((text) => text !== '')
    .map((text, index) => (index === 0 || /^---\s/.test(text) ? text : `---\n${text.replace(/^(%.*\r?\n)+/, '')}`))
    .join('');
}
