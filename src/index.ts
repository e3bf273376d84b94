import { ConfigBase } from './constructs/config-base';
import { ConfigFiles } from './constructs/config-files';
import { ConfigKey } from './constructs/config-key';
import { ConfigVariables } from './constructs/config-variables';
import { Projection } from './constructs/projection';
import { Contract } from './contracts/contract';
import { Source } from './sources/source';
import { markAsThisCopy } from './store/copies';

markAsThisCopy(ConfigBase, ConfigFiles, ConfigKey, ConfigVariables, Contract, Projection, Source);

export { ConfigApp, type ConfigAppProps } from './constructs/config-app';
export { ConfigBase } from './constructs/config-base';
export { Config, type ConfigProps } from './constructs/config';
export { ConfigFiles, type FileItem, type FilesOptions } from './constructs/config-files';
export { ConfigKey, type KeyOptions } from './constructs/config-key';
export { ConfigPolicy, type ConfigPolicyProps } from './constructs/config-policy';
export type { CommonConfigProps, ExistingConfigProps, ObjectOptions } from './constructs/config-props';
export { ConfigVariables, type VariablesOptions } from './constructs/config-variables';
export { PodConfig, type PodConfigProps } from './constructs/pod-config';
export { Projection, type ProjectionOptions } from './constructs/projection';
export { ReloadSidecar, type ReloadSidecarProps } from './constructs/reload-sidecar';
export { ScriptEntrypoint, type ScriptEntrypointProps } from './constructs/script-entrypoint';
export { SecretConfig } from './constructs/secret-config';
export type {
  BasicAuthSecretProps,
  DockerConfigSecretProps,
  DockerRegistrySecretProps,
  SecretConfigProps,
  SecretOptions,
  SshAuthSecretProps,
  TlsSecretProps,
} from './constructs/secret-props';

export {
  Contract,
  type CommandContractOptions,
  type CustomContractOptions,
  type EnvContractOptions,
  type FileContractOptions,
  type IContractCheck,
  type IContractFunction,
  type ImageContractOptions,
} from './contracts/contract';

export { CommandFormat, type CommandOptions } from './sources/command';
export type { DirectoryOptions } from './sources/directory';
export { EnvDialect, type EnvFileOptions } from './sources/env/env-file';
export type { FileOptions } from './sources/file';
export { KeyCase, type FlattenOptions } from './sources/flatten';
export type { MergeOptions } from './sources/merges/merge';
export type { FromEnvOptions } from './sources/process-env';
export { SopsFormat, type SopsOptions } from './sources/sops';
export type { DataOptions } from './sources/plain-data';
export { Source } from './sources/source';
export type { SubstitutionOptions, TemplateOptions } from './sources/templates/template';
export type { StructuredOptions } from './sources/structured';

export type { Finding } from './checks/report';
export { Severity } from './checks/rule';
export type { CheckOptions, IgnoredRule } from './checks/settings';
export type { WorkloadKind } from './kubernetes/objects/kinds';
export type { ObjectProducer } from './kubernetes/other-tools/producers';

export { KeyChangeType, type KeyChange } from './rollout/key-changes';
export { ObjectEffect, type ObjectChange } from './rollout/object-changes';
export type { WorkloadChange } from './rollout/plan';
export { RolloutEffect } from './rollout/verdict';

export {
  ComparisonSide,
  type ComparedContainer,
  type ContainerComparison,
  type UnpairedWorkload,
} from './preview/comparison/comparison';
export {
  DifferenceStatus,
  DifferenceType,
  type ComparedValue,
  type Difference,
} from './preview/comparison/differences';
export type { ContainerPreview, FilePreview, VariablePreview } from './preview/container-preview';
export { Comparison, type ComparisonOptions } from './testing/comparison';
export { Preview, type ManifestPreviewOptions, type PreviewOptions } from './testing/preview';
export { RolloutPlan, type RolloutPlanOptions } from './testing/rollout-plan';
export { Snapshot, type SnapshotOptions } from './testing/snapshot';
