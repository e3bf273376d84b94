import { checkChecksumsWork } from './checksums';
import { checkDuplicates } from './duplicates';
import { checkObjectFields, checkWorkloadFields } from './fields';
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
import { checkEnvKeys, checkItemKeys, checkObjectsExist } from './references';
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
import { ConfigObject } from '../kubernetes/config-object';
import { FieldPath } from '../kubernetes/json';
import { Manifest } from '../kubernetes/manifest';
import { Catalog } from '../kubernetes/resolve/catalog';
import { ManifestSet } from '../kubernetes/resolve/manifest-set';
import { ResolvedWorkload } from '../kubernetes/resolve/resolver';

const POD_CHECKS = [checkObjectsExist, checkItemKeys, checkVolumes, checkSecretChecksums, checkChecksumsWork];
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
  return problems.concat(POD_CHECKS.flatMap((check) => [...check(resolved)]));
}

export function checkObject(object: ConfigObject, catalog: Catalog): Problem[] {
  const { manifest } = object;
  if (!manifest) return [];
  return [
    ...checkName(manifest),
    ...checkObjectFields(object, manifest),
    ...checkEntries(object),
    ...checkSize(object, manifest),
    ...checkHashedSecretName(object),
    ...checkDuplicates(object, catalog),
  ];
}

export interface LocatedFinding {
  readonly finding: Finding;
  readonly manifest: Manifest;
  readonly path: FieldPath;
  readonly cause?: string;
}

export function checkAll({ catalog, objects, workloads }: ManifestSet, settings: Settings): LocatedFinding[] {
  const locate = (manifest: Manifest, problems: Problem[]): LocatedFinding[] =>
    problems.flatMap((problem) => {
      const finding = toFinding(problem, manifest, settings);
      return finding ? [{ finding, manifest, path: problem.at?.path ?? [], cause: causeOf(problem, finding) }] : [];
    });
  return oncePerCause([
    ...objects.flatMap((object) => locate(object.manifest!, checkObject(object, catalog))),
    ...workloads.flatMap((resolved) => locate(resolved.workload, checkWorkload(resolved))),
  ]);
}
