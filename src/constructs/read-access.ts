import { ApiObject, Lazy } from 'cdk8s';
import type { ISubject, SubjectConfiguration } from 'cdk8s-plus-28';
import { IConstruct } from 'constructs';
import { shortHash } from '../data/digest';
import { ConfigStore } from '../store/config-store';
import { apiObjectOf, errorAt } from '../store/place';

const RBAC = 'rbac.authorization.k8s.io';

/** One Role for each config, limited to its objects by name, and one binding for each subject. */
export function grantRead(store: ConfigStore, resourceType: string, grantee: IConstruct): void {
  const { owner, declaredNamespace: namespace } = store;
  const subject = subjectOf(grantee);
  if (!subject) throw errorAt(owner, 'grantRead needs a ServiceAccount, or a cdk8s-plus workload that has one.');

  const role =
    (owner.node.tryFindChild('Reader') as ApiObject | undefined) ??
    new ApiObject(owner, 'Reader', {
      apiVersion: `${RBAC}/v1`,
      kind: 'Role',
      metadata: { namespace },
      rules: [
        {
          apiGroups: [''],
          resources: [resourceType],
          resourceNames: Lazy.any({ produce: () => store.parts.map((part) => part.writtenName) }),
          verbs: ['get', 'list', 'watch'],
        },
      ],
    });

  // A lazy name has no text yet, so the grantee's place in the tree stands in for it.
  const isLazy = [subject.name, subject.namespace].some((part) => typeof part === 'object');
  const id = `Reader-${shortHash(isLazy ? grantee.node.path : `${subject.kind}/${subject.namespace ?? ''}/${subject.name}`)}`;
  if (owner.node.tryFindChild(id)) return;
  new ApiObject(owner, id, {
    apiVersion: `${RBAC}/v1`,
    kind: 'RoleBinding',
    metadata: { namespace },
    roleRef: { apiGroup: RBAC, kind: 'Role', name: role.name },
    subjects: [subject],
  });
}

function subjectOf(grantee: IConstruct & Partial<ISubject>): SubjectConfiguration | undefined {
  const object = apiObjectOf(grantee);
  const subject =
    grantee?.toSubjectConfiguration?.() ?? (object && { kind: object.kind, name: object.name, namespace: undefined });
  if (subject?.kind === 'User' || subject?.kind === 'Group') {
    return { apiGroup: RBAC, kind: subject.kind, name: subject.name };
  }
  if (subject?.kind !== 'ServiceAccount') return undefined;
  return { kind: subject.kind, name: subject.name, namespace: subject.namespace ?? object?.metadata.namespace };
}
