import { IConstruct } from 'constructs';
import { idOf } from '../kubernetes/objects/manifest';
import { apiObjectOf, placeOf } from '../store/place';
import { identityOf } from '../store/tokens';
import { describeType } from '../text/options';

/** The selector itself, or one for a workload's construct. */
export function selectorOf(workload: string | IConstruct): string {
  if (typeof workload === 'string') return workload;
  const object = apiObjectOf(workload);
  if (!object) {
    const given = workload?.node ? placeOf(workload) : describeType(workload);
    throw new Error(`${given} is not a workload. Pass one, or its Kind/name.`);
  }
  return idOf(identityOf(object)).replace(/^\//, '');
}
