import { ApiObject, Chart } from 'cdk8s';
import { IConstruct } from 'constructs';
import { AppItem } from './app-index';
import { OutputObject } from './output/files';
import { Pass } from './pass';
import { Usage } from './usage';
import { Findings } from '../checks/findings';
import { Settings } from '../checks/settings';
import { ContractRun } from '../contracts/run';
import { ResolvedWorkload } from '../kubernetes/resolve/resolver';
import { placeOf } from '../store/place';
import { ContainerContracts, PodEdit, WiringError } from '../wiring/pod-editor';

/** `generated` is a chart that cdk8s made. In `other` charts, the author may well mean the templates. */
export type HelmChart = 'generated' | 'other';

/** What adds up over one whole synthesis, even if the tree changes on the way. */
export class Tally {
  public readonly processed = new Set<ApiObject>();
  /** What each chart has given. */
  public readonly outputs = new Map<Chart, OutputObject[]>();
  public readonly contracts = new ContractRun();
  public readonly usage = new Usage();
}

/** What every step of processing one object works with. */
export interface ObjectContext {
  readonly apiObject: ApiObject;
  readonly settings: Settings;
  readonly pass: Pass;
  readonly tally: Tally;
  /** The kind of Helm chart that the output folder belongs to, if any. */
  readonly helmChart?: HelmChart;
  readonly edits: readonly PodEdit[];
  /** Whether to resolve and check the object even if the library does not cover it, as a preview does. */
  readonly inspectAll: boolean;
  /** The contracts that wiring has attached to containers, for the checks. */
  readonly contracts: ContainerContracts[];
  readonly findings: Findings<IConstruct>;
  /** Wiring that could not be carried out, as whole messages. */
  readonly wiringErrors: string[];
}

/** Runs one piece of wiring. A failure is recorded, so that one synthesis can report them all. */
export function attemptWiring({ wiringErrors }: ObjectContext, owner: IConstruct, wire: () => void): void {
  try {
    wire();
  } catch (error) {
    if (!(error instanceof WiringError)) throw error;
    wiringErrors.push(`${placeOf(owner)}: ${error.message}`);
  }
}

/** A workload in the object that is being processed, with the config that it reads. */
export interface AppWorkload {
  readonly resolved: ResolvedWorkload;
  readonly items: readonly AppItem[];
  /** Whether the library may change it: it has a `PodConfig`, reads one of the library's configs, or is under a policy. */
  readonly covered: boolean;
}
