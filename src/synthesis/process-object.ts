import { Report } from './report';
import { runChecks } from './steps/check';
import { resolveWorkloads } from './steps/resolve';
import { stampWorkloads } from './steps/stamp';
import { wireWorkloads } from './steps/wire';
import { writtenForm } from './steps/write';
import { AppWorkload, Task } from './task';
import { JsonObject } from '../data/json';

export interface ProcessedObject {
  readonly json: JsonObject;
  readonly workloads: readonly AppWorkload[];
  readonly report: Report;
}

/** Takes one object from what cdk8s renders to what is written. */
export function processObject(task: Task): ProcessedObject {
  const rendered = task.pass.render(task.apiObject);
  const wired = wireWorkloads(task, rendered.json);
  const resolved = resolveWorkloads(task, wired);
  const stamped = stampWorkloads(task, resolved);
  runChecks(task, rendered, stamped);
  const json = writtenForm(task, rendered, stamped);
  return { json, workloads: stamped, report: task.report };
}
