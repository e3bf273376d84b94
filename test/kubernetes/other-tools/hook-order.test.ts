import { findings } from './inputs';
import { allOf, configMap, workload } from '../../harness/manifests';

const helm = (phases: string, weight?: number) => ({
  'helm.sh/hook': phases,
  ...(weight && { 'helm.sh/hook-weight': `${weight}` }),
});
const argo = (phase: string) => ({ 'argocd.argoproj.io/hook': phase });
const wave = (number: number) => ({ 'argocd.argoproj.io/sync-wave': `${number}` });
const DELETED = { 'helm.sh/hook-delete-policy': 'hook-succeeded' };

const settings = (annotations: object) => configMap({ A: '1' }, { metadata: { name: 'settings', annotations } });
const reader = (kind: string, annotations: any) =>
  workload({ envFrom: [allOf()] }, {}, { kind, annotations, name: 'migrate' });

test.each<[finding: string, config: object, kind: string, reader: object]>([
  ['created only after this pre-install hook', {}, 'Job', helm('pre-install')],
  ['', {}, 'Deployment', helm('pre-install')],
  ['', {}, 'Job', helm('pre-upgrade,post-install,test,pre-delete')],
  ['deleted before this post-delete hook', {}, 'Job', helm('post-delete')],
  ['runs after this one', helm('pre-install'), 'Job', helm('pre-install')],
  ['runs after this one', helm('post-install', 2), 'Job', helm('Post-Install', 1)],
  ['', helm('pre-install', -1), 'Job', helm('pre-install')],
  ['', helm('pre-install', 5), 'Job', helm('post-install,pre-upgrade')],
  ['', { ...helm('pre-install', -1), ...DELETED }, 'Job', helm('pre-install')],
  ['before this post-install hook starts', { ...helm('pre-install'), ...DELETED }, 'Job', helm('post-install')],
  [
    'before this pre-upgrade hook starts',
    { ...helm('pre-install', -1), ...DELETED },
    'Job',
    helm('pre-install,pre-upgrade'),
  ],
  ['deleted once the hooks have run', { ...helm('pre-install'), ...DELETED }, 'Deployment', {}],
  ['may not have run before this pre-install', helm('pre-upgrade', -1), 'Job', helm('pre-install,pre-upgrade')],
  ['the first install does not create it', helm('pre-upgrade'), 'Deployment', {}],
  ['an install that waits', helm('post-install'), 'Deployment', {}],
  ['', helm('pre-install'), 'Deployment', {}],

  ['created only after this PreSync hook', {}, 'Job', argo('PreSync')],
  ['created only after this Sync hook', argo('PostSync'), 'Job', argo('Sync')],
  ['later sync wave', wave(1), 'Job', { ...argo('Sync'), ...wave(-1) }],
  ['later sync wave', { ...argo('Sync'), ...wave(1) }, 'Deployment', {}],
  ['later sync wave', helm('pre-install', 1), 'Job', argo('PreSync')],
  ['', { ...helm('pre-install'), ...wave(-2) }, 'Job', { ...helm('pre-install'), ...wave(-1) }],
  ['', { ...helm('pre-install', 5), ...wave(0) }, 'Job', helm('pre-install')],
  ['', argo('PreSync'), 'Job', argo('PreSync')],
  ['', wave(5), 'Job', argo('PostSync')],
  ['', wave(1), 'CronJob', {}],
  ['', wave(1), 'Job', argo('Skip')],
  ['', helm('pre-upgrade'), 'Deployment', wave(1)],
  ['', { ...argo('PreSync'), ...DELETED }, 'Job', argo('PostSync')],
  ['deleted once the hooks have run', { ...argo('PreSync'), ...DELETED }, 'Deployment', {}],
  ['once this workload is healthy', argo('PostSync'), 'Deployment', {}],
  ['a sync does not create', argo('SyncFail'), 'Deployment', {}],
])('%j for config with %j, read by a %s with %j', (finding, config, kind, annotations) => {
  expect(findings(settings(config), reader(kind, annotations))).toEqual(
    finding ? [expect.stringMatching(new RegExp(`^note hook-order: .*${finding}`))] : [],
  );
});

test('a regular object serves a later hook, although a hook of its name is gone by then', () => {
  const early = settings({ ...helm('pre-install'), ...DELETED });
  expect(findings(early, settings({}), reader('Job', helm('post-install')))).toEqual([]);
});
