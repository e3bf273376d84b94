import { ContainerPreview, VariablePreview } from '../../preview/container-preview';
import { parseDotenv } from '../../sources/env/dotenv-dialect';
import { printable } from '../../text/printable';
import { withoutWorkflowCommands } from '../terminal';

/** A container's variables as a file that the `dotenv` package reads back exactly. What it cannot hold is named. */
export function envAsDotenv({ env }: ContainerPreview, reveal: boolean, notice: (message: string) => void): string {
  const lines = Object.entries(env).map(([name, variable]) => {
    const obstacle = obstacleTo(name, variable, reveal);
    const quoted = obstacle ? undefined : quotedForms(variable.value!).find((form) => readsBack(form, variable.value!));
    if (quoted === undefined) {
      const message = `${name} is left out: ${obstacle ?? 'no dotenv quoting holds its value safely; use --format json'}`;
      notice(`warning: ${message}`);
      return withoutWorkflowCommands(`# ${printable(message)}\n`);
    }
    if (!quoted.startsWith("'") && /[`$"]/.test(quoted.replace(/^"|"$/g, ''))) {
      notice(
        `warning: a shell would interpret the value of ${name}. Load this file with a dotenv reader, never with "source".`,
      );
    }
    return `${name}=${quoted}\n`;
  });
  return lines.join('');
}

function obstacleTo(name: string, { unknown, secret }: VariablePreview, reveal: boolean): string | undefined {
  if (unknown) return `it is unknown, because ${unknown}`;
  if (secret && !reveal) return 'it is secret; add --reveal';
  return /^[\w.-]+$/.test(name) ? undefined : 'dotenv has no such names';
}

/** Best first. A shell reads the first two as dotenv does. */
function quotedForms(value: string): string[] {
  const forms = [`'${value}'`, `"${value.replaceAll('\n', '\\n').replaceAll('\r', '\\r')}"`, `\`${value}\``, value];
  return /^[\w./:@,+-]*$/.test(value) ? [value] : forms;
}

function readsBack(form: string, value: string): boolean {
  const isInert =
    form.split(/[\n\t]/).every((part) => printable(part) === part) &&
    withoutWorkflowCommands(`=${form}`) === `=${form}`;
  // A final backslash would take the closing quote for an escaped one, and run on into the next line.
  if (!isInert || (form !== value && (value.endsWith('\\') || value.includes(form[0])))) return false;
  try {
    const [assignment, another] = parseDotenv(`K=${form}`, '');
    return assignment.value === value && !assignment.keptHash && !another;
  } catch {
    return false;
  }
}
