import { Command } from 'commander';
import { toYaml } from '../../io/yaml-writer';
import { CHECKSUM_FORMATS } from '../../kubernetes/annotations';
import { JsonObject, withValueAt } from '../../kubernetes/json';
import { labelOf } from '../../kubernetes/manifest';
import { podAnnotationsOf, Workload } from '../../kubernetes/workload';
import { CHECKSUM_KEY_VARIABLE } from '../../rollout/checksums';
import { stamp } from '../../rollout/stamp';
import { flags, SettingFlags, settingsFrom } from '../flags';
import { InputDocument, isJson } from '../input/documents';
import { Input } from '../input/input';
import { spliced } from '../output/yaml-splice';
import { Terminal } from '../terminal';

export function addStamp(program: Command, terminal: Terminal): void {
  program
    .command('stamp')
    .description('print the manifests with checksums added, and all else as it was')
    .argument('[path...]', 'manifests', ['-'])
    .addOption(flags.workloadKind())
    .addHelpText('after', `\nThe key for the checksums of Secrets is read from ${CHECKSUM_KEY_VARIABLE}.`)
    .action((paths: string[], given: SettingFlags) => {
      const input = new Input(paths, settingsFrom(given));
      const secretKey = process.env[CHECKSUM_KEY_VARIABLE] || undefined;
      const changed = new Map<InputDocument, JsonObject>();
      for (const resolved of input.resolved.workloads) {
        const { workload } = resolved;
        const stamped = stamp(resolved, secretKey);
        if (stamped === workload) continue;
        if (hasKeyedChecksum(workload) && !hasKeyedChecksum(stamped) && secretKey === undefined) {
          terminal.notice(
            `warning: ${labelOf(workload)} had keyed checksums, and ${CHECKSUM_KEY_VARIABLE} is not set. It will restart with plain ones.`,
          );
        }
        const document = input.documentOf(workload);
        changed.set(document, withValueAt(changed.get(document) ?? document.json!, workload.path, stamped.json));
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
  return changed ? spliced(document, changed) : document.text;
}

function joined(texts: readonly string[]): string {
  return texts
    .filter((text) => text !== '')
    .map((text, index) => (index === 0 || /^---\s/.test(text) ? text : `---\n${text.replace(/^(%.*\r?\n)+/, '')}`))
    .join('');
}
