import { Builds } from './builds';
import { textsAt } from '../../data/json';
import { labelOf, Manifest } from '../../kubernetes/objects/manifest';
import { isHelmRelease } from '../../kubernetes/other-tools/flux';
import { counted } from '../../text/amounts';

/** Something that the input speaks of, and that only another tool can show. */
export interface Gap {
  /** What was not seen, for a summary: `the templates of 2 Helm charts`. */
  readonly subject: string;
  /** Where it is, and how to see it. */
  readonly advice: string;
  /** The input is not yet what will be applied, so writing it out again gives the wrong manifests. */
  readonly needsRendering?: boolean;
}

/** Files that are no whole manifests as they stand. */
export interface Unrendered {
  readonly charts: readonly string[];
  readonly templates: readonly string[];
}

/** `command` is the one that was run. `list` joins names, and may leave some out. */
export function gapsIn(
  { all, absent, elsewhere, strayPatches }: Builds,
  { charts, templates }: Unrendered,
  command: string,
  list: (names: readonly string[]) => string,
): Gap[] {
  const kustomizations = all.flatMap(({ folder }) => folder ?? []);
  const manifests = new Map(all.flatMap(({ members }) => members.map(({ manifest }) => [manifest.json, manifest])));
  const installers = [...manifests.values()].filter(installsChart);
  const kinds = [...new Set(installers.map(({ kind }) => kind))];
  const piped = (tool: string): string => `"${tool} | cdk8s-podconfig ${command} -"`;
  const gap = (names: readonly string[], describe: (listed: string) => Gap): Gap[] =>
    names.length > 0 ? [describe(list([...new Set(names)]))] : [];

  return [
    ...gap(
      kustomizations.map((folder) => `"${folder}"`),
      (listed) => ({
        subject: 'what kustomize changes',
        advice: `kustomize builds ${listed}. What its patches, prefixes and namespaces may change is left open. For the full answer, run ${piped(`kubectl kustomize ${argument(kustomizations, 'DIR')}`)}.`,
        needsRendering: true,
      }),
    ),
    ...gap([...absent], (listed) => ({
      subject: counted(absent.size, 'missing resource'),
      advice: `kustomize will fail unless something creates ${listed}, which a kustomization lists. Correct the path.`,
      needsRendering: true,
    })),
    ...gap(strayPatches, (listed) => ({
      subject: counted(strayPatches.length, 'unlisted patch file'),
      advice: `no kustomization here lists ${listed}, and what looks like a patch is not taken for a whole object.`,
      needsRendering: true,
    })),
    ...gap(
      charts.map((folder) => `"${folder}"`),
      (listed) => ({
        subject: `the templates of ${counted(charts.length, 'Helm chart')}`,
        advice: `the templates of ${listed} are passed over. To include them, run ${piped(`helm template ${argument(charts, 'CHART')}`)}.`,
        needsRendering: true,
      }),
    ),
    ...gap(templates, (listed) => ({
      subject: counted(templates.length, 'template'),
      advice: `a template is passed over until it is rendered: ${listed}.`,
      needsRendering: true,
    })),
    ...gap(installers.map(labelOf), (listed) => ({
      subject: `the workloads of ${kinds.map((kind) => counted(installers.filter((other) => other.kind === kind).length, kind)).join(' and ')}`,
      advice: `the workloads of ${listed} are made in the cluster, from a chart. To include them, run ${piped('helm template CHART --values FILE')}.`,
    })),
    ...gap(elsewhere.map(labelOf), (listed) => ({
      subject: `the folders of ${counted(elsewhere.length, 'Flux Kustomization')}`,
      advice: `the folder that Flux applies for ${listed} is not among the input.`,
    })),
  ];
}

/** Flux's HelmRelease, an Argo CD Application with a chart, and the HelmChart of k3s. */
function installsChart(manifest: Manifest): boolean {
  const { group, kind, json } = manifest;
  if (group === 'argoproj.io' && kind === 'Application') {
    return ['spec.source.chart', 'spec.sources.*.chart'].some((path) => textsAt(json, path).length > 0);
  }
  return isHelmRelease(manifest) || (group === 'helm.cattle.io' && kind === 'HelmChart');
}

/** The advice may be pasted into a shell, so a path that is not plain is left for the user to fill in. */
function argument(paths: readonly string[], placeholder: string): string {
  return paths.length === 1 && /^[\w.][\w./-]*$/.test(paths[0]) ? paths[0] : placeholder;
}
