import { checkChecksumsWork, checkReloadSidecars } from './checksums';
import { checkContents } from './contents';
import { checkDuplicates } from './duplicates';
import { checkObjectsExist, checkOtherReferences } from './existence';
import { checkObjectFields, checkPodSpecIsThere, checkWorkloadFields } from './fields';
import { checkHashedSecretName, checkSecretChecksums } from './guessable';
import { checkFilesAsVariables, checkFlattenedFolders, checkFoldersForFiles } from './mix-ups';
import { checkLiveMounts, checkMountDeclarations, checkOverlaps, checkReadable, checkSubPaths } from './mounts';
import { checkEntries, checkName, checkSize } from './objects';
import { Problem } from './problem';
import {
  checkBinaryValues,
  checkCommandIsExecutable,
  checkReferencesInValues,
  checkShellVariables,
  checkTokenMount,
} from './process';
import { checkEnvKeys, checkItemKeys } from './references';
import { causeOf, Finding, oncePerCause, toFinding } from './report';
import { Settings } from './settings';
import {
  checkEnvDeclarations,
  checkEnvFromResults,
  checkExpansion,
  checkProcessLimits,
  checkRepeatedVariables,
  checkTrailingNewlines,
} from './variables';
import { checkVolumes } from './volumes';
import { FieldPath } from '../data/json';
import { ConfigObject } from '../kubernetes/objects/config-object';
import { Manifest } from '../kubernetes/objects/manifest';
import { Catalog } from '../kubernetes/resolve/catalog';
import { ManifestSet } from '../kubernetes/resolve/manifest-set';
import { Cluster, ResolvedWorkload } from '../kubernetes/resolve/resolver';

/** What there is to say about the checksums of a stamped workload. */
export const CHECKSUM_CHECKS = [checkSecretChecksums, checkChecksumsWork, checkReloadSidecars];
const POD_CHECKS = [checkObjectsExist, checkItemKeys, checkVolumes, ...CHECKSUM_CHECKS];
const CONTAINER_CHECKS = [
  checkEnvKeys,
  checkEnvDeclarations,
  checkProcessLimits,
  checkExpansion,
  checkEnvFromResults,
  checkTrailingNewlines,
  checkMountDeclarations,
  checkSubPaths,
  checkLiveMounts,
  checkReadable,
  checkOverlaps,
  checkRepeatedVariables,
  checkFlattenedFolders,
  checkFoldersForFiles,
  checkFilesAsVariables,
  checkTokenMount,
  checkCommandIsExecutable,
  checkShellVariables,
  checkReferencesInValues,
  checkBinaryValues,
];

export function checkWorkload(resolved: ResolvedWorkload): Problem[] {
  const problems = [...checkName(resolved.workload), ...checkWorkloadFields(resolved)];
  for (const container of resolved.containers) {
    for (const check of CONTAINER_CHECKS) {
      for (const problem of check(resolved, container)) problems.push({ ...problem, container: container.spec.name });
    }
  }
  for (const check of POD_CHECKS) for (const problem of check(resolved)) problems.push(problem);
  return problems;
}

export function checkObject(object: ConfigObject, catalog: Catalog): Problem[] {
  const { manifest } = object;
  if (!manifest) return [];
  return [
    ...checkName(manifest),
    ...checkObjectFields(object, manifest),
    ...checkEntries(object),
    ...checkContents(object),
    ...checkSize(object, manifest),
    ...checkHashedSecretName(object),
    ...checkDuplicates(object, catalog),
  ];
}

/** For a manifest that is not a workload. */
export function checkOther(manifest: Manifest, catalog: Catalog, { externalObjects, customKinds }: Cluster): Problem[] {
  return [...checkOtherReferences(manifest, catalog, externalObjects), ...checkPodSpecIsThere(manifest, customKinds)];
}

export interface LocatedFinding {
  readonly finding: Finding;
  readonly manifest: Manifest;
  readonly path: FieldPath;
  readonly cause?: string;
}

/** The problems of one manifest that the settings do not silence. */
export function locate(manifest: Manifest, problems: Iterable<Problem>, settings: Settings): LocatedFinding[] {
  return [...problems].flatMap((problem) => {
    const finding = toFinding(problem, manifest, settings);
    return finding ? [{ finding, manifest, path: problem.at?.path ?? [], cause: causeOf(problem, finding) }] : [];
  });
}

export function checkAll(
  { manifests, catalog, objects, workloads }: ManifestSet,
  settings: Settings,
): LocatedFinding[] {
  return oncePerCause([
    ...objects.flatMap((object) => locate(object.manifest!, checkObject(object, catalog), settings)),
    ...workloads.flatMap((resolved) => locate(resolved.workload, checkWorkload(resolved), settings)),
    ...manifests.flatMap((manifest) => locate(manifest, checkOther(manifest, catalog, settings), settings)),
  ]);
}
