// TRANSITION: this file goes once its caller has moved to run.ts.
import { checkPodSpecIsThere as check } from './run';
import { PodKind } from '../kubernetes/objects/kinds';
import { Manifest } from '../kubernetes/objects/manifest';
import { Catalog } from '../kubernetes/resolve/catalog';
import { DEFAULT_CLUSTER } from '../kubernetes/resolve/resolver';

export const checkPodSpecIsThere = (manifest: Manifest, customKinds: readonly PodKind[]) =>
  check(manifest, new Catalog(), { ...DEFAULT_CLUSTER, customKinds });
