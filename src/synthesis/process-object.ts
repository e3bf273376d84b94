import { AppWorkload, ObjectContext } from './context';
import { runChecks } from './steps/check';
import { resolveWorkloads } from './steps/resolve';
import { stampWorkloads, withStampedWorkloads } from './steps/stamp';
import { wireWorkloads } from './steps/wire';
import { JsonObject } from '../data/json';

export interface ProcessedObject extends Pick<ObjectContext, 'findings' | 'wiringErrors'> {
  readonly json: JsonObject;
  readonly workloads: readonly AppWorkload[];
}

/** Takes one object from what cdk8s renders to the plain JSON that its `toJson` returns. */
export function processObject(context: ObjectContext): ProcessedObject {
  const rendered = context.pass.render(context.apiObject);
  const wired = wireWorkloads(context, rendered.json);
  const resolved = resolveWorkloads(context, wired);
  const stamped = stampWorkloads(context, resolved);
  runChecks(context, rendered, stamped);
  const { findings, wiringErrors } = context;
  return { json: withStampedWorkloads(rendered.json, stamped), workloads: stamped, findings, wiringErrors };
}
