import { IConstruct } from 'constructs';
import { labelOf } from '../kubernetes/manifest';
import { apiObjectOf, placeOf } from '../store/place';

/** The selector itself, or one for a workload's construct. */
export function selectorOf(workload: string | IConstruct): string {
  if (typeof workload === 'string') return workload;
  const object = apiObjectOf(workload);
  if (!object) throw new Error(`${placeOf(workload)} is not a workload. Pass one, or its Kind/name.`);
  return [object.metadata.namespace, labelOf(object)].filter(Boolean).join('/');
}
