import { Assignment } from './assignment';
import { strictEnvNameFault } from '../../kubernetes/values/names';

/** Reads as `kubectl create --from-env-file` does: the value is everything after the first `=`. */
export function parseKubectlEnv(text: string, origin: string): Assignment[] {
  const firstSeen = new Map<string, number>();
  return text.split('\n').flatMap((raw, index) => {
    const line = index + 1;
    const content = raw.replace(/\r$/, '').replace(/^\p{White_Space}+/u, '');
    if (content === '' || content.startsWith('#')) return [];

    const equals = content.indexOf('=');
    if (equals === -1) {
      throw new Error(
        `${origin}:${line}: this line is a bare key with no "=", which kubectl would fill from this machine's environment. Write KEY=value.`,
      );
    }
    const name = content.slice(0, equals);
    const fault = strictEnvNameFault(name);
    if (fault) {
      throw new Error(
        `${origin}:${line}: the text before "=" is not a valid key: ${fault}. For "export" or spaces, use the dotenv dialect.`,
      );
    }
    if (firstSeen.has(name)) {
      throw new Error(
        `${origin}:${line}: key "${name}" is repeated from ${origin}:${firstSeen.get(name)}. Remove one of them.`,
      );
    }
    firstSeen.set(name, line);
    return [{ name, line, value: content.slice(equals + 1) }];
  });
}
