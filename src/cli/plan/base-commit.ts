import { Repository } from './git';
import { printable, quote } from '../../text/printable';
import { likelyMeant } from '../../text/suggestion';

const USUAL_DEFAULTS = ['main', 'master', 'trunk', 'develop'];
const FETCH_HISTORY =
  'Run "git fetch --unshallow", or give actions/checkout "fetch-depth: 0" (GitLab: "GIT_DEPTH: 0").';

/** The commit that the working tree is compared with. */
export interface Base {
  readonly commit: string;
  /** As messages name it: `1a2b3c4 (origin/main)`. */
  readonly label: string;
}

/** The commit that `ref` names, or else the merge base with the default branch. */
export function findBase(repository: Repository, ref: string | undefined): Base {
  if (ref !== undefined) return namedBase(repository, ref);
  if (!repository.ask('rev-parse', '--verify', '--quiet', 'HEAD')) {
    throw new Error('This branch has no commit yet, so there is nothing to compare with. Commit first.');
  }
  const branch = defaultBranch(repository);
  const commit = repository.ask('merge-base', 'HEAD', branch);
  if (commit) return baseAt(commit, `the merge base with ${shortName(branch)}`);
  throw new Error(
    isShallow(repository)
      ? `This clone is shallow, and lacks the commit where HEAD left ${shortName(branch)}. ${FETCH_HISTORY}`
      : `HEAD and ${shortName(branch)} share no history. Name the commit to compare with: plan REF.`,
  );
}

function namedBase(repository: Repository, ref: string): Base {
  const [start, end] = ref.split(/\.{2,3}/);
  if (end !== undefined && !ref.includes(':')) {
    throw new Error(
      `${quote(ref)} is a range, and plan takes one commit. With no REF it starts where HEAD left the default branch. ` +
        `For another branch, pass the output of "git merge-base HEAD ${printable(start)}".`,
    );
  }
  const refs = refsOf(repository, 'refs/');
  // A checkout in CI often has `origin/main` and no `main`.
  for (const name of [ref, ...remotesIn(refs).map((remote) => `${remote}/${ref}`)]) {
    const commit = commitOf(repository, name);
    if (commit) return baseAt(commit, name);
  }
  const near = likelyMeant(ref, refs.map(shortName));
  const fix = isShallow(repository)
    ? `This clone is shallow. ${FETCH_HISTORY} If it is another branch, fetch that too.`
    : near
      ? `Did you mean ${quote(near)}?`
      : 'Name a branch, a tag or a commit. If it is only on the remote, run "git fetch" first.';
  throw new Error(`${quote(ref)} is no commit that this repository knows. ${fix}`);
}

/** What the remote says comes first, then the usual names on a remote, then the same here. */
function defaultBranch(repository: Repository): string {
  const branches = refsOf(repository, 'refs/heads/', 'refs/remotes/');
  const remotes = remotesIn(branches).map((remote) => `refs/remotes/${remote}`);
  const names = [process.env.CI_DEFAULT_BRANCH, repository.ask('config', 'init.defaultBranch'), ...USUAL_DEFAULTS];
  const found = [
    ...remotes.map((remote) => repository.ask('symbolic-ref', '--quiet', `${remote}/HEAD`)),
    ...[...remotes, 'refs/heads'].flatMap((place) => names.map((name) => name && `${place}/${name}`)),
    remotes.length === 0 && branches.length === 1 ? branches[0] : undefined,
  ].find((branch) => branch && branches.includes(branch));
  if (found) return found;
  throw new Error(
    isShallow(repository)
      ? 'This clone is shallow, and lacks the default branch. Give actions/checkout "fetch-depth: 0", or run ' +
          '"git fetch --unshallow origin +refs/heads/*:refs/remotes/origin/*".'
      : 'The default branch is not known here. Name the commit to compare with: plan REF. ' +
          'Or fetch that branch, and run "git remote set-head origin --auto".',
  );
}

function commitOf(repository: Repository, ref: string): string | undefined {
  if (ref.startsWith('-')) return undefined;
  // In two steps, because a suffix would become part of a search such as `:/fix`.
  const id = repository.ask('rev-parse', '--verify', '--quiet', ref);
  return id && /^\w+$/.test(id) ? repository.ask('rev-parse', '--verify', '--quiet', `${id}^{commit}`) : undefined;
}

/** `origin` comes first. A remote counts if it has left branches here, whether or not it is configured. */
function remotesIn(refs: readonly string[]): string[] {
  const remotes = new Set(refs.flatMap((ref) => /^refs\/remotes\/([^/]+)/.exec(ref)?.[1] ?? []));
  return [...remotes].sort((a, b) => Number(b === 'origin') - Number(a === 'origin'));
}

function refsOf(repository: Repository, ...prefixes: string[]): string[] {
  return repository.ask('for-each-ref', '--format=%(refname)', ...prefixes)?.match(/.+/g) ?? [];
}

function isShallow(repository: Repository): boolean {
  return repository.ask('rev-parse', '--is-shallow-repository') === 'true';
}

function shortName(ref: string): string {
  return ref.replace(/^refs\/(heads|remotes|tags)\//, '');
}

function baseAt(commit: string, name: string): Base {
  const short = commit.slice(0, 7);
  return { commit, label: commit.startsWith(name) ? short : `${short} (${name})` };
}
