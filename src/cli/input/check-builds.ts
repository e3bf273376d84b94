import { BuildResolver } from './build-objects';
import { Build } from './builds';
import { Input } from './input';
import { OpenQuestions } from './open-questions';
import { Findings } from '../../checks/findings';
import { Problem } from '../../checks/problem';
import { Finding } from '../../checks/report';
import { checkManifests } from '../../checks/run';
import { Settings } from '../../checks/settings';
import { valueAt } from '../../data/json';
import { Manifest } from '../../kubernetes/objects/manifest';
import { groupBy } from '../../text/groups';
import { listSome } from '../../text/printable';

export interface FileFinding extends Finding {
  readonly file: string;
  readonly line: number;
}

export interface Verdict {
  /** In the order of the input. */
  readonly findings: readonly FileFinding[];
  /** How many more there would be, if no patch, placeholder or other tool had a say. */
  readonly openCount: number;
}

/** Checks each build by itself, so that a base is judged with each of its overlays. */
export function checkBuilds(input: Input, settings: Settings): Verdict {
  const builds = input.builds.all;
  const resolver = new BuildResolver(builds, settings);
  const questions = new OpenQuestions(input, settings);
  const open = new Findings<Manifest>();

  const found = builds.flatMap((build) => {
    const isOpen = questions.in(build);
    const isCertain = (problem: Problem, manifest: Manifest): boolean => {
      if (build.folder !== undefined && isMendedByKustomize(problem, manifest, input)) return false;
      if (!isOpen(problem, manifest)) return true;
      open.add([problem], manifest, settings, manifest);
      return false;
    };
    return checkManifests(resolver.resolve(build), settings, isCertain).all.map(({ finding, place, path }) => {
      const document = input.documentOf(place);
      const line = document.lineOf([...place.path, ...path]);
      return { finding: { ...finding, file: document.origin, line }, manifest: place, build };
    });
  });

  const idOf = ({ file, line, resource, container, rule, message }: FileFinding): string =>
    JSON.stringify([file, line, resource, container, rule, message]);
  const findings = [...groupBy(found, ({ finding }) => idOf(finding)).values()].map((same) => {
    const [{ finding, manifest }] = same;
    const holders = builds
      .slice(1)
      .filter(({ members }) => members.some((member) => member.manifest.json === manifest.json));
    return same.length < holders.length
      ? inBuilds(
          finding,
          same.map(({ build }) => build),
        )
      : finding;
  });
  const fileOrder = new Map(input.files.map(([first], index) => [first.origin, index]));
  return {
    findings: findings.sort((a, b) => fileOrder.get(a.file)! - fileOrder.get(b.file)! || a.line - b.line),
    openCount: new Set(
      open.all.map(({ finding, place, path }) => `${place.chartOrFile} ${finding.resource} ${finding.rule} ${path}`),
    ).size,
  };
}

/** Whether a problem in a file goes away just because kustomize builds that file. */
function isMendedByKustomize({ rule, at }: Problem, manifest: Manifest, input: Input): boolean {
  // kustomize refuses a true duplicate, so two objects of one build get different names or namespaces.
  if (rule === 'duplicate-object') return true;
  const path = at?.path ?? [];
  const value = valueAt(manifest.json, path);
  if (rule !== 'invalid-value' || (typeof value !== 'boolean' && typeof value !== 'number')) return false;
  // It puts quotes around each of an object's annotations, and around `on`, `no` and the other booleans of YAML 1.1.
  if (path.length === 3 && path[0] === 'metadata' && path[1] === 'annotations') return true;
  const asTyped = input
    .documentOf(manifest)
    .parse()
    ?.toValue(({ source }) => source);
  return /^(?:y|n|yes|no|on|off)$/i.test(String(valueAt(asTyped, [...manifest.path, ...path])));
}

/** For a finding that only some of a file's overlays have. */
function inBuilds(finding: FileFinding, builds: readonly Build[]): FileFinding {
  return { ...finding, message: `in ${listSome(builds, 3, ({ folder }) => folder!)}, ${finding.message}` };
}
