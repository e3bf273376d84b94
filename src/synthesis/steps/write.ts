import { JsonObject, withValueAt } from '../../data/json';
import { Identity } from '../../kubernetes/objects/manifest';
import { ConfigPart } from '../../store/config-part';
import { isWrittenExactly } from '../../store/exact-apps';
import { Rendered } from '../app-index';
import { isYamlSafe, withExactStrings } from '../output/exact-yaml';
import { escapedForHelm } from '../output/helm-chart';
import { AppWorkload, Task } from '../task';

/** The JSON to hand to cdk8s. What the library does not cover stays as it was rendered. */
export function writtenForm(task: Task, { json, objects }: Rendered, workloads: readonly AppWorkload[]): JsonObject {
  const { apiObject } = task;
  const isExact = isWrittenExactly(apiObject);
  if (ConfigPart.is(apiObject) && !isExact) {
    if (task.helmChart === 'generated') return protectStrings(task, objects[0], escapedForHelm(json));
    return apiObject.isYamlSafe && isYamlSafe(json.metadata) ? json : protectStrings(task, objects[0], json);
  }
  return workloads
    .filter(({ covered }) => covered)
    .reduce(
      (whole, { resolved: { workload } }) =>
        withValueAt(whole, workload.path, isExact ? workload.json : protectStrings(task, workload, workload.json)),
      json,
    );
}

/** Outside `synth` and `synthYaml`, tools such as aws-cdk walk the JSON themselves, so it stays plain. */
function protectStrings(
  { apiObject, forYamlWriter, helmChart, report, settings }: Task,
  subject: Identity,
  json: JsonObject,
): JsonObject {
  const exact = withExactStrings(
    json,
    (problem) => report.add([problem], subject, apiObject, settings),
    helmChart !== undefined,
  );
  return forYamlWriter ? exact : json;
}
