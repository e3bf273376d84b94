import { ContainerPreview } from 'cdk8s-podconfig';
import { Handed } from './cluster';

const TOKEN_FOLDER = '/var/run/secrets/kubernetes.io/serviceaccount/';
const SERVICE_VARIABLE = /_SERVICE_|_PORT(_\d+_|$)/;

const encoded = (text: string) => Buffer.from(text).toString('base64');
const shown = (base64?: string) =>
  base64 === undefined ? 'nothing' : JSON.stringify(Buffer.from(base64, 'base64').toString().slice(0, 80));

/** Where a revealed preview and the kubelet disagree. What the preview calls unknown must only be there. */
export function disagreements(preview: ContainerPreview, handed: Handed): string[] {
  const found: string[] = [];
  const compare = (what: string, expected: string | undefined, actual: string | undefined, isKnown = true) => {
    if (isKnown ? expected !== actual : actual === undefined) {
      found.push(
        `${handed.pod}/${handed.name}: ${what}: the preview has ${isKnown ? shown(expected) : 'it'}, the kubelet ${shown(actual)}`,
      );
    }
  };

  for (const name of new Set([...Object.keys(preview.env), ...Object.keys(handed.env)])) {
    const variable = Object.hasOwn(preview.env, name) ? preview.env[name] : undefined;
    if (!variable && SERVICE_VARIABLE.test(name)) continue;
    const isKnown = !variable?.unknown && !variable?.caveat;
    compare(`env ${name}`, variable && encoded(variable.value ?? ''), handed.env[name], isKnown);
  }
  for (let index = 0; index < Math.max(preview.argv.length, handed.argv.length); index++) {
    const argument = preview.argv[index];
    compare(`argv ${index}`, argument && encoded(argument), handed.argv[index], !argument?.includes('<unknown>'));
  }
  for (const path of new Set([...Object.keys(preview.files), ...Object.keys(handed.files)])) {
    const [file, real] = [preview.files[path], handed.files[path]];
    if (!file && (path.startsWith(TOKEN_FOLDER) || preview.unknown.some((note) => note.startsWith('the files')))) {
      continue;
    }
    compare(path, file && (file.base64 ?? encoded(file.content ?? '')), real?.content, !file?.unknown && !file?.caveat);
    if (file && real) compare(`the mode of ${path}`, encoded(file.mode), encoded(real.mode));
  }
  return found;
}
