import { argumentsOf, Contents, filesOf, variablesOf } from './container-contents';
import { Difference, differencesBetween, DifferenceStatus, DifferenceType } from './differences';
import { Filter } from './filter';
import { maskFor } from './mask';
import { localName, pairBy, workloadTraits } from './pairing';
import { labelOf } from '../../kubernetes/objects/manifest';
import { withLeftOut } from '../../kubernetes/resolve/left-out-objects';
import { ManifestSet } from '../../kubernetes/resolve/manifest-set';
import { ResolvedContainer, ResolvedWorkload } from '../../kubernetes/resolve/resolver';
import { quote } from '../../text/printable';
import { ContainerPreview, previewContainers } from '../container-preview';

/** One of the two environments of a comparison. */
export enum ComparisonSide {
  /** The first. */
  LEFT = 'left',

  /** The second. */
  RIGHT = 'right',
}

/** A container of one side. */
export interface ComparedContainer {
  /** Its workload, as `Kind/name`. */
  readonly workload: string;

  /**
   * The workload's namespace.
   *
   * @default - it has none
   */
  readonly namespace?: string;

  /** The container's name. */
  readonly container: string;

  /** What else it may get, which cannot be listed offline and so is not compared. */
  readonly unknown: string[];
}

/** Two containers that play the same part. */
export interface ContainerComparison {
  /** The one of the left side. */
  readonly left: ComparedContainer;

  /** The one of the right side. */
  readonly right: ComparedContainer;

  /** What they do not get alike: first what is missing, then what is different, then what is unknown. */
  readonly differences: Difference[];
}

/** A workload, or one container of it, that has no partner on the other side. */
export interface UnpairedWorkload {
  /** The side that has it. */
  readonly side: ComparisonSide;

  /** The workload, as `Kind/name`. */
  readonly workload: string;

  /**
   * Its namespace.
   *
   * @default - it has none
   */
  readonly namespace?: string;

  /**
   * The container that has no partner.
   *
   * @default - the whole workload has none
   */
  readonly container?: string;
}

export interface ComparisonResult {
  readonly containers: ContainerComparison[];
  readonly unpaired: UnpairedWorkload[];
}

interface Subject {
  readonly resolved: ResolvedWorkload;
  readonly container: ResolvedContainer;
  readonly preview: ContainerPreview;
}

const SIDES = Object.values(ComparisonSide);
const STATUSES = Object.values(DifferenceStatus);

/** Each of `ignored` is a variable, a `/file`, a `Kind/name` or a `Kind/name:container`. */
export function compareSides(
  left: ManifestSet,
  right: ManifestSet,
  ignored: readonly string[],
  note: (message: string) => void,
): ComparisonResult {
  if (left.workloads.length + right.workloads.length === 0) {
    throw new Error('Neither side has a workload, so there is no container to compare. Give each its workloads too.');
  }
  const filter = new Filter(ignored);
  const traits = workloadTraits(left, right);
  const workloads = pairBy(
    withLeftOut(left).workloads,
    withLeftOut(right).workloads,
    traits.map((trait) => (resolved, side) => trait(resolved.workload, side)),
  );

  const unpaired = workloads.unpaired.flatMap((ofSide, index): UnpairedWorkload[] =>
    ofSide
      .filter((resolved) => !filter.hides([resolved]))
      .map(({ workload }) => ({ side: SIDES[index], workload: labelOf(workload), namespace: workload.namespace })),
  );
  const containers = workloads.pairs
    .filter((pair) => !filter.hides(pair))
    .flatMap((pair) => {
      const [one, other] = pair.map((resolved) =>
        subjectsOf(resolved).filter(({ preview }) => !filter.hides(pair, preview.name)),
      );
      // A workload's only container is often named after the workload.
      const isOnly = [one, other].every((subjects) => subjects.filter(({ preview }) => !preview.init).length === 1);
      const paired = pairBy(one, other, [
        ({ preview }) => preview.name,
        ({ preview, resolved }) => localName({ ...resolved.workload, name: preview.name }),
        ({ preview }) => (isOnly && !preview.init ? 'only' : undefined),
      ]);
      paired.unpaired.forEach((ofSide, index) => {
        for (const { preview } of ofSide) {
          const { workload, namespace, name } = preview;
          unpaired.push({ side: SIDES[index], workload, namespace, container: name });
        }
      });
      return paired.pairs.map(([a, b]) => compareContainers(a, b, filter));
    });

  filter.unused.forEach((pattern) =>
    note(`${quote(pattern)} is to be ignored, but matches nothing. Correct or remove it.`),
  );
  return { containers, unpaired };
}

/** What has no partner counts as missing: all its names are on one side only. */
export function statusesIn({ containers, unpaired }: ComparisonResult): DifferenceStatus[] {
  return [
    ...unpaired.map(() => DifferenceStatus.MISSING),
    ...containers.flatMap(({ differences }) => differences.map(({ status }) => status)),
  ];
}

function subjectsOf(resolved: ResolvedWorkload): Subject[] {
  return previewContainers(resolved, false).map((preview, index) => ({
    resolved,
    preview,
    container: resolved.containers[index],
  }));
}

function compareContainers(left: Subject, right: Subject, filter: Filter): ContainerComparison {
  const both = (contentsOf: (subject: Subject) => Contents): Contents[] => [left, right].map(contentsOf);
  const variables = both(({ resolved, container, preview }) => variablesOf(resolved, container, preview));
  const mask = maskFor(variables);
  const compare = (type: DifferenceType, contents: readonly Contents[]): Difference[] => {
    const [one, other] = contents.map(({ items, whyMayHave }) => ({
      whyMayHave,
      items: new Map([...items].filter(([name]) => !filter.hidesName(name))),
    }));
    return differencesBetween(type, one, other, mask);
  };
  const differences = [
    ...compare(DifferenceType.VARIABLE, variables),
    ...compare(
      DifferenceType.FILE,
      both(({ container, preview }) => filesOf(container, preview)),
    ),
    ...compare(
      DifferenceType.ARGUMENTS,
      both(({ container }) => ({ items: new Map([['argv', argumentsOf(container)]]), whyMayHave: () => undefined })),
    ),
  ];
  const describe = ({ preview: { workload, namespace, name, unknown } }: Subject): ComparedContainer => ({
    workload,
    namespace,
    container: name,
    unknown,
  });
  return {
    left: describe(left),
    right: describe(right),
    differences: differences.sort((a, b) => STATUSES.indexOf(a.status) - STATUSES.indexOf(b.status)),
  };
}
