import { isDeepStrictEqual } from 'node:util';
import { ConfigObject, manifestBehind } from '../kubernetes/objects/config-object';
import { labelOf } from '../kubernetes/objects/manifest';
import { toolThatForces, whyMadeAnew } from '../kubernetes/other-tools/deploy-tools';
import { isStoredAlike, objectUpdateFault } from '../kubernetes/updates/updates';

/** Why the API server refuses the new version of an object, unless the deploy tool gets past that by recreating it. */
export function refusalOf(before: ConfigObject, after: ConfigObject): string | undefined {
  const [was, is] = [before, after].map(manifestBehind);
  if (!was || !is || labelOf(was) !== labelOf(is) || whyMadeAnew(was, is)) return undefined;
  if (!before.producer || !after.producer) {
    return toolThatForces(is) ? undefined : objectUpdateFault(before, after, () => isStoredAlike(before, after));
  }
  // The resource itself is accepted, so no tool forces anything. Its controller then fails to update the object.
  const [old, current] = [before.producer.product, after.producer.product];
  const contents = [old, current].map(({ ciphertexts, recipe }) => old.immutable && (ciphertexts ?? recipe?.()));
  return objectUpdateFault(old, { ...current, immutable: true }, () => isDeepStrictEqual(contents[0], contents[1]));
}
