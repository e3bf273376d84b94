import { Contents, Item } from './container-contents';
import { Mask } from './mask';
import { textDiff } from '../../text/diffs';
import { sortedBy } from '../../text/order';
import { MASK } from '../container-preview';

/** What it is that a container gets. */
export enum DifferenceType {
  /** A variable. */
  VARIABLE = 'variable',

  /** A file from a config volume. */
  FILE = 'file',

  /** Its command and arguments. */
  ARGUMENTS = 'arguments',
}

/** How two sides disagree. */
export enum DifferenceStatus {
  /** One side has it, and the other certainly does not. */
  MISSING = 'missing',

  /** Both have it, with another value or mode. */
  DIFFERENT = 'different',

  /** The manifests do not settle whether both have it, or whether the values are the same. */
  UNKNOWN = 'unknown',
}

/** A variable, a file or the arguments, as one side has them. */
export interface ComparedValue {
  /**
   * The value. It is `<secret>` if either side's is secret, and so is any part that looks like a credential.
   *
   * @default - it is unknown, or it is a file
   */
  readonly value?: string;

  /**
   * The mode of a file in octal, such as `0644`.
   *
   * @default - it is no file
   */
  readonly mode?: string;

  /** The object and key, with the source file and line where known. */
  readonly origin: string;
}

/** One thing that two containers do not get alike. */
export interface Difference {
  /** What it is. */
  readonly type: DifferenceType;

  /** The name of the variable, the path of the file, or `argv`. */
  readonly name: string;

  /** How the sides disagree. */
  readonly status: DifferenceStatus;

  /**
   * What the left side has.
   *
   * @default - its manifests show nothing of that name
   */
  readonly left?: ComparedValue;

  /**
   * What the right side has.
   *
   * @default - its manifests show nothing of that name
   */
  readonly right?: ComparedValue;

  /**
   * A unified diff from the left file to the right.
   *
   * @default - none for a secret, binary content, or a rewrite of more than 2,000 lines
   */
  readonly diff?: string;

  /**
   * Why it is unknown.
   *
   * @default - it is known
   */
  readonly reason?: string;
}

type Verdict = Pick<Difference, 'status' | 'reason'>;

export function differencesBetween(type: DifferenceType, left: Contents, right: Contents, maskIn: Mask): Difference[] {
  return sortedBy(new Set([...left.items.keys(), ...right.items.keys()]), String).flatMap((name) => {
    const [one, other] = [left.items.get(name), right.items.get(name)];
    const verdict =
      one && other ? judgeBoth(one, other) : judgeOne((one ?? other)!, (one ? right : left).whyMayHave(name));
    if (!verdict) return [];

    // What is a secret in production is often plain in development, and just as real.
    const isSecret = [one, other].some((item) => item?.isSecret);
    const isFile = type === DifferenceType.FILE;
    const mask = (text: string): string => maskIn(name, text);
    const show = (item?: Item): ComparedValue | undefined =>
      item && {
        value: isFile || item.value === undefined ? undefined : isSecret ? MASK : mask(item.masked ?? item.value),
        mode: item.mode,
        origin: item.origin,
      };
    const diff =
      isFile && !isSecret && !one?.isBinary && !other?.isBinary ? textDiff(one?.value, other?.value, mask) : undefined;
    return { type, name, ...verdict, left: show(one), right: show(other), diff };
  });
}

function judgeOne({ whyMayBeAbsent }: Item, whyOtherMayHave: string | undefined): Verdict {
  const reason = whyOtherMayHave ?? whyMayBeAbsent;
  return { status: reason ? DifferenceStatus.UNKNOWN : DifferenceStatus.MISSING, reason };
}

function judgeBoth(one: Item, other: Item): Verdict | undefined {
  const different = { status: DifferenceStatus.DIFFERENT };
  if (one.mode !== other.mode) return different;
  const isSame = one.value === other.value && one.isBinary === other.isBinary;
  const reason = one.unknown ?? other.unknown;
  if (reason === undefined) return isSame ? undefined : different;
  if (one.isFromCluster && other.isFromCluster && one.origin === other.origin && isSame) return undefined;
  return { status: DifferenceStatus.UNKNOWN, reason };
}
