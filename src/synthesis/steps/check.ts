import { ApiObject } from 'cdk8s';
import { checkObject, checkWorkload } from '../../checks/run';
import { checkYamlSafety } from '../../checks/unsafe-yaml';
import { ConfigObject } from '../../kubernetes/config-object';
import { ConfigPart } from '../../store/config-part';
import { nearestPolicy } from '../../store/policies';
import { Rendered } from '../app-index';
import { AppWorkload, Task } from '../task';

/** Checks the object, and the config objects that its workloads read and that nothing else would check. */
export function runChecks(task: Task, rendered: Rendered, workloads: readonly AppWorkload[]): void {
  const { apiObject, inspectAll, report, settings } = task;
  if (inspectAll || isCheckedItself(apiObject)) {
    rendered.objects.forEach((object) => checkConfig(task, object, apiObject));
  }
  for (const { resolved, items } of workloads) {
    for (const item of items) {
      if (item.external || !isCheckedItself(item.apiObject)) checkConfig(task, item.load(), item.apiObject);
    }
    report.add(checkWorkload(resolved), resolved.workload, apiObject, settings);
  }
}

function checkConfig({ pass, report, settings }: Task, object: ConfigObject, maker: ApiObject): void {
  const problems = pass.problemsOf(object, () => [
    ...(ConfigPart.is(maker) ? maker.problems : []),
    ...checkObject(object),
    ...checkYamlSafety(object),
  ]);
  report.add(problems, object, maker, settings);
}

/** Any other ConfigMap or Secret is checked only when a covered workload reads it. */
function isCheckedItself(apiObject: ApiObject): boolean {
  return ConfigPart.is(apiObject) || nearestPolicy(apiObject) !== undefined;
}
