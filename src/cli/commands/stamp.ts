import { Command } from 'commander';
import { StampFlags, unusedFlags, withMarkers } from './stamp-flags';
import { Findings } from '../../checks/findings';
import { checkChecksums } from '../../checks/run';
import { JsonObject, withValueAt } from '../../data/json';
import { spliced } from '../../formats/yaml/splice';
import { toYaml } from '../../formats/yaml/writer';
import { CHECKSUM_FORMATS } from '../../kubernetes/objects/annotations';
import { labelOf } from '../../kubernetes/objects/manifest';
import { podAnnotationsOf, Workload } from '../../kubernetes/objects/workload';
import { CHECKSUM_KEY_VARIABLE } from '../../rollout/checksums';
import { stamp } from '../../rollout/stamp';
import { examples, pairs, repeatable, settingsFrom, withSettings } from '../flags';
import { InputDocument, isJson, readAsKubectl } from '../input/documents';
import { excludeOption, Input } from '../input/input';
import { Terminal } from '../terminal';

const STRICT_HELP = `
With --strict, it prints nothing if a flag matches nothing, a checksum cannot work,
or the input still needs rendering. It applies no other rule: run check for those.`;

export function addStamp(program: Command, terminal: Terminal): void {
  withSettings(program.command('stamp'), 'findings', 'checksums')
    .description('print the manifests with checksums added, and all else as it was')
    .argument('[path...]', 'manifests', ['-'])
    .addOption(pairs('--live <Kind/name=volume>', 'keep a volume out of the checksums, for an app that reloads it'))
    .addOption(repeatable('--skip <Kind/name>', 'give a workload no checksums; it may be a glob'))
    .addOption(excludeOption())
    .addHelpText('after', STRICT_HELP)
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
      const input = new Input(paths, settings, terminal, {
        exclude: given.exclude,
        command: 'stamp',
        namesAll: true,
      });
      // Checksums are a stored format, so they must not depend on how well a kustomization is understood.
      const set = input.asWritten;
      input.reportKindsWithoutPods(set);
      const rules = {
        secretKey: process.env[CHECKSUM_KEY_VARIABLE] || undefined,
        sealedSecrets: settings.sealedSecretChecksums,
      };
      const doubts = unusedFlags(given, set);
      doubts.forEach((doubt) => terminal.notice(`${settings.strict ? 'error' : 'note'}: ${doubt}`));

      let isDoubtful = doubts.length > 0 || input.hasUnusedExcludes || input.gaps.some((gap) => gap.needsRendering);
      const changed = new Map<InputDocument, JsonObject>();
      const findings = new Findings<Workload>();
      for (const original of set.workloads) {
        const { workload } = original;
        const marked = withMarkers(original, given);
        const stamped = stamp(marked, rules);
        if (hasKeyedChecksum(workload) && !hasKeyedChecksum(stamped) && rules.secretKey === undefined) {
          terminal.notice(
            `warning: ${labelOf(workload)} had keyed checksums, and ${CHECKSUM_KEY_VARIABLE} is not set. It will restart with plain ones.`,
          );
          isDoubtful = true;
        }
        if (stamped !== workload) {
          const document = input.documentOf(workload);
          changed.set(document, withValueAt(changed.get(document) ?? document.json!, workload.path, stamped.json));
        }
        findings.add(checkChecksums({ ...marked, workload: stamped }), workload, settings, workload);
      }
      findings.all.forEach(({ finding }) => terminal.report(finding));

      if (settings.strict && (isDoubtful || terminal.exitCode !== 0)) {
        // A pipe into kubectl goes on whatever the exit code is.
        terminal.notice('error: with --strict, each note and warning is an error, so nothing is printed.');
        terminal.exitCode = 1;
        return;
      }
      terminal.emit(joined(input.files.flat().map((document) => textOf(document, changed.get(document)))));
    });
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
