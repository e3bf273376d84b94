import { ApiObject } from 'cdk8s';
import { checkStrayKeys } from './stray-keys';
import { Problem, Problems } from '../../checks/problem';
import { checkObject, checkOther, checkWorkload } from '../../checks/run';
import { checkYamlSafety } from '../../checks/unsafe-yaml';
import { REVISION } from '../../kubernetes/objects/annotations';
import { ConfigObject, describeObject } from '../../kubernetes/objects/config-object';
import { idOf, manifestsIn, mayShareNamespace } from '../../kubernetes/objects/manifest';
import { readWorkload } from '../../kubernetes/objects/workload';
import { ConfigPart } from '../../store/config-part';
import { isWrittenExactly } from '../../store/exact-apps';
import { nearestPolicy } from '../../store/policies';
import { identityOf } from '../../store/tokens';
import { AppIndex, AppItem, chartIdOf, Rendered } from '../app-index';
import { checkDeployTokens } from './deploy-tokens';
import { checkHelmTemplates } from '../output/helm-chart';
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
    report.add(checkIgnoredRevisions(items, task.pass.index), resolved.workload, apiObject, settings);
  }
  if (!ConfigPart.is(apiObject)) checkOthers(task, rendered);
  if (task.helmChart) report.add(checkHelmTemplates(task, rendered), identityOf(apiObject), apiObject, settings);

  // Wiring that failed has left its keys undefined, which is no second mistake.
  if (task.placeholders.isEmpty || report.wiringErrors.length > 0) return;
  for (const manifest of manifestsIn(rendered.json)) {
    const objects = rendered.objects.filter((object) => object.manifest?.json === manifest.json);
    const workload = readWorkload(manifest, settings.customKinds);
    report.add(checkStrayKeys(manifest, objects, workload, task.placeholders), manifest, apiObject, settings);
  }
}

/** Without a policy, only what concerns one of the library's own configs is reported. */
function checkOthers({ apiObject, pass, report, settings }: Task, { json }: Rendered): void {
  const { catalog } = pass.index;
  const isWanted = ({ about }: Problem): boolean =>
    nearestPolicy(apiObject) !== undefined ||
    catalog.hashedFrom('Secret', about?.name ?? '', about?.namespace).some(({ store }) => store);
  for (const manifest of manifestsIn(json, chartIdOf(apiObject))) {
    report.add(checkOther(manifest, catalog, settings).filter(isWanted), manifest, apiObject, settings);
  }
}

function checkConfig({ pass, report, settings }: Task, object: ConfigObject, maker: ApiObject): void {
  const problems = pass.problemsOf(object, () => [
    ...(ConfigPart.is(maker) ? maker.problems : []),
    ...checkObject(object, pass.index.catalog),
    ...checkDeployTokens(object),
    ...(isWrittenExactly(maker) ? [] : checkYamlSafety(object)),
  ]);
  report.add(problems, object, maker, settings);
}

/** An object that the app defines is checksummed by its content, even if it is also declared with a revision. */
function* checkIgnoredRevisions(items: readonly AppItem[], { catalog }: AppIndex): Problems {
  for (const defined of items.filter(({ external }) => !external)) {
    const declared = catalog
      .named(defined.kind, defined.name)
      .find((item) => item.declared === 'revision' && mayShareNamespace(item.namespace, defined.namespace));
    if (!declared) continue;
    yield {
      rule: 'ignored-revision',
      about: defined.load(),
      cause: idOf(defined),
      message: `${declared.place} gives ${describeObject(defined)} a revision, but ${defined.place} defines that object, so its content decides when pods roll. Put the revision in the object's annotation ${REVISION}.`,
    };
  }
}

/** Any other ConfigMap or Secret is checked only when a covered workload reads it. */
function isCheckedItself(apiObject: ApiObject): boolean {
  return ConfigPart.is(apiObject) || nearestPolicy(apiObject) !== undefined;
}
