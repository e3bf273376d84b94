import { ApiObject } from 'cdk8s';
import { checkDeployTokens } from './deploy-tokens';
import { checkStrayKeys } from './stray-keys';
import { Problem, Problems } from '../../checks/problem';
import { checkObject, checkResource, checkWorkload } from '../../checks/run';
import { REVISION } from '../../kubernetes/objects/annotations';
import { ConfigObject, describeObject } from '../../kubernetes/objects/config-object';
import { Identity, idOf, Manifest, manifestsIn, mayShareNamespace } from '../../kubernetes/objects/manifest';
import { ResolvedWorkload } from '../../kubernetes/resolve/resolver';
import { isWrittenExactly, stateOf } from '../../store/app-state';
import { ConfigPart } from '../../store/config-part';
import { storeOf } from '../../store/config-store';
import { KeyPlaceholders } from '../../store/placeholders';
import { nearestPolicy } from '../../store/policies';
import { identityOf } from '../../store/tokens';
import { cached } from '../../text/groups';
import { AppIndex, AppItem, chartIdOf, Rendered } from '../app-index';
import { AppWorkload, ObjectContext } from '../context';
import { checkForeignData, checkWritable } from '../output/exact-yaml';
import { checkHelmTemplates } from '../output/helm-chart';

/** Checks the object, and the config objects that its workloads read and that nothing else would check. */
export function runChecks(context: ObjectContext, rendered: Rendered, workloads: readonly AppWorkload[]): void {
  const { apiObject, findings, inspectAll, pass, settings } = context;
  const report = (problems: Iterable<Problem>, subject: Identity): unknown =>
    findings.add(problems, subject, settings, apiObject);

  if (inspectAll || isCheckedItself(apiObject)) {
    rendered.objects.forEach((object) => checkConfig(context, object, apiObject));
  }
  for (const { resolved, items, covered } of workloads) {
    const { workload } = resolved;
    for (const item of items) {
      if (item.external || !isCheckedItself(item.apiObject)) checkConfig(context, item.load(), item.apiObject);
    }
    report(checkWorkload(resolved), workload);
    report(checkIgnoredRevisions(items, pass.index), workload);
    report(checkContracts(context, resolved), workload);
    if (covered && !isWrittenExactly(apiObject)) report(checkWritable(workload.json), workload);
  }
  if (context.helmChart) report(checkHelmTemplates(context, rendered), identityOf(apiObject));

  const placeholders = stateOf(apiObject, KeyPlaceholders);
  for (const manifest of manifestsIn(rendered.json, chartIdOf(apiObject))) {
    if (!ConfigPart.is(apiObject)) report(checkAnyKind(context, manifest), manifest);
    // Wiring that failed has left its keys undefined, which is no second mistake.
    if (!placeholders.mayOccur || context.wiringErrors.length > 0) continue;
    const objects = rendered.objects.filter((object) => object.manifest?.json === manifest.json);
    report(checkStrayKeys(manifest, objects, settings, placeholders), manifest);
  }
}

/** Without a policy, only what concerns one of the library's own configs is reported. */
function checkAnyKind({ apiObject, pass, settings }: ObjectContext, manifest: Manifest): Problem[] {
  const { catalog } = pass.index;
  return checkResource(manifest, catalog, settings).filter(
    ({ about }) =>
      nearestPolicy(apiObject) !== undefined ||
      catalog.hashedFrom('Secret', about?.name ?? '', about?.namespace).some(({ store }) => store),
  );
}

function checkConfig({ findings, pass, settings }: ObjectContext, object: ConfigObject, maker: ApiObject): void {
  const problems = cached(pass.problems, object, () => [
    ...(ConfigPart.is(maker) ? checkPart(maker, object) : []),
    ...checkObject(object, pass.index.catalog),
    ...checkDeployTokens(object),
    ...(isWrittenExactly(maker) ? [] : checkForeignData(object)),
  ]);
  findings.add(problems, object, settings, maker);
}

function checkContracts(
  { apiObject, contracts, helmChart, settings, tally }: ObjectContext,
  resolved: ResolvedWorkload,
): Problem[] {
  const { path } = resolved.workload;
  const isRunByHelm = helmChart !== undefined && !isWrittenExactly(apiObject);
  return resolved.containers.flatMap((container) => {
    const own = contracts.filter((added) => added.container === container.spec.name && `${added.path}` === `${path}`);
    if (own.length === 0) return [];
    return tally.contracts.judge(
      own.flatMap((added) => added.contracts),
      resolved,
      container,
      settings,
      isRunByHelm,
    );
  });
}

/** What the library knows of its own object, and no manifest shows. */
function* checkPart(part: ConfigPart, object: ConfigObject): Problems {
  const store = storeOf(part.node.scope!);
  if (part === store?.parts[0]) yield* store.problems;
  const { entries, traits } = part;
  for (const { warnings } of entries) if (warnings) yield* warnings;
  if (!object.manifest) return;

  // The library has put each of its own values where cdk8s can write it.
  const { json } = object.manifest;
  if (!isWrittenExactly(part)) yield* checkWritable(part.isPatched ? json : { metadata: json.metadata });

  if (!part.isPatched || !traits.hashed || traits.revision !== undefined) return;
  const isUntouched =
    object.entries.size === entries.length && entries.every((entry) => object.entries.get(entry.key) === entry);
  if (isUntouched) return;
  yield {
    rule: 'patched-hashed-name',
    message:
      'a JSON patch changes its data after its name was hashed. An edit to the patch keeps the name, so no pod rolls, and the API server refuses to update the immutable object. ' +
      'Make the change in "overrides".',
  };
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
