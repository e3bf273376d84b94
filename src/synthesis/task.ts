import { ApiObject } from 'cdk8s';
import { AppItem } from './app-index';
import { Pass } from './pass';
import { Report } from './report';
import { Settings } from '../checks/settings';
import { ResolvedWorkload } from '../kubernetes/resolve/resolver';
import { KeyPlaceholders } from '../store/key-references';
import { PodEdit } from '../wiring/pod-editor';

/** `generated` is a chart that cdk8s made. In `other` charts, the author may well mean the templates. */
export type HelmChart = 'generated' | 'other';

/** What every step of processing one object works with. */
export interface Task {
  readonly apiObject: ApiObject;
  readonly settings: Settings;
  readonly pass: Pass;
  readonly placeholders: KeyPlaceholders;
  /** Whether the JSON goes to cdk8s's YAML writer, and so may hold nodes that only that writer understands. */
  readonly forYamlWriter: boolean;
  /** The kind of Helm chart that the output folder belongs to, if any. */
  readonly helmChart?: HelmChart;
  readonly edits: readonly PodEdit[];
  /** Whether to resolve and check the object even if the library does not cover it, as a preview does. */
  readonly inspectAll: boolean;
  /** Where the steps put what they find. */
  readonly report: Report;
}

/** A workload in the object that is being processed, with the config that it reads. */
export interface AppWorkload {
  readonly resolved: ResolvedWorkload;
  readonly items: readonly AppItem[];
  /** Whether the library may change it: it has a `PodConfig`, reads one of the library's configs, or is under a policy. */
  readonly covered: boolean;
}
