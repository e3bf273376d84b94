import { describeEntry } from './objects';
import { Problems } from './problem';
import { formatOfName, syntaxFault } from '../formats/syntax';
import { ConfigObject } from '../kubernetes/objects/config-object';
import { holdsPassword } from '../text/url';

/** What can be told from the text of a value. No message quotes it. */
export function* checkContents(object: ConfigObject): Problems {
  for (const entry of object.entries.values()) {
    const text = entry.content?.text;
    if (text === undefined) continue;
    const name = entry.name ?? entry.key;
    const fault = syntaxFault(name, text);
    if (fault) {
      yield {
        rule: 'invalid-syntax',
        at: { path: [entry.field, entry.key] },
        message: `${describeEntry(entry)} is not valid ${formatOfName(name)!.toUpperCase()} at line ${fault.line}: ${fault.reason}.`,
      };
    }
    if (object.kind === 'ConfigMap' && holdsPassword(text)) {
      const line = text.split('\n').findIndex(holdsPassword) + 1;
      yield {
        rule: 'password-in-url',
        at: { path: [entry.field, entry.key] },
        message: `${describeEntry(entry)} holds a URL with a password at line ${line}, which anyone who reads ConfigMaps can see. Move it to a Secret.`,
      };
    }
  }
}
