import { Problems } from '../../checks/problem';
import { JsonObject, mapStrings, objectAt } from '../../data/json';
import { ConfigObject, Entry } from '../../kubernetes/objects/config-object';
import { Manifest } from '../../kubernetes/objects/manifest';
import { StoredEntry } from '../../store/stored-entry';
import { ANY_DEPLOY_TOKEN, withoutDeployTokens } from '../../store/tokens';
import { quote } from '../../text/printable';

// aws-cdk's `addCdk8sChart` leaves its tokens in the manifests, for CloudFormation to fill in at deployment.

/** The manifest with the numbers of such tokens taken out, because they would change its checksum at each synthesis. */
export function withStableTokens(manifest: Manifest): Manifest {
  const texts = ['data', 'stringData'].flatMap((field) => Object.values(objectAt(manifest.json, [field])));
  if (texts.every((text) => typeof text !== 'string' || withoutDeployTokens(text) === text)) return manifest;
  return { ...manifest, json: mapStrings(manifest.json, withoutDeployTokens) as JsonObject };
}

export function* checkDeployTokens(object: ConfigObject): Problems {
  if (object.presence !== 'defined') return;
  for (const entry of object.entries.values()) {
    if (!holdsDeployToken(entry)) continue;
    const isEncoded = entry.field === (object.kind === 'Secret' ? 'data' : 'binaryData');
    const subject = `key ${quote(entry.key)} holds a token of aws-cdk or cdktf`;
    yield {
      rule: 'unresolved-token',
      at: { path: [entry.field, entry.key] },
      isNote: !isEncoded,
      message: isEncoded
        ? `${subject}, which would be written in base64 and never filled in. Give the app a resolver for it, or put a value that is not secret in a Config.`
        : `${subject}, whose value is known only at deployment, so a change of that value restarts nothing. To roll for it, pass the token in PodConfig's env.`,
    };
  }
}

function holdsDeployToken(entry: Entry): boolean {
  if (entry instanceof StoredEntry) return entry.holdsDeployToken;
  return withoutDeployTokens(entry.content?.text ?? '').includes(ANY_DEPLOY_TOKEN);
}
