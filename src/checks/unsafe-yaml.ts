import { Problems } from './problem';
import { ConfigObject } from '../kubernetes/objects/config-object';
import { yamlSafety } from '../kubernetes/values/yaml-scalars';
import { quote } from '../text/printable';

/** For an object that cdk8s is about to write, and that this library did not build. */
export function* checkYamlSafety(object: ConfigObject): Problems {
  if (object.generated) return;
  for (const { key, field, content } of object.entries.values()) {
    const isText = field === (object.kind === 'Secret' ? 'stringData' : 'data');
    if (yamlSafety(key) === 'safe' && (!isText || yamlSafety(content?.text ?? '') === 'safe')) continue;
    yield {
      rule: 'unsafe-yaml',
      at: { path: [field, key] },
      message:
        `cdk8s would write key ${quote(key)} as YAML that kubectl refuses or reads differently. ` +
        `Build the object with ${object.kind === 'Secret' ? 'SecretConfig' : 'Config'}, or use ConfigApp in place of App.`,
    };
  }
}
