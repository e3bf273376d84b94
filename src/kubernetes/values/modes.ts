export const DEFAULT_MODE = 0o644;

/** `0644`. */
export function formatMode(mode: number): string {
  return mode.toString(8).padStart(4, '0');
}

/**
 * Why the API server refuses a mode, and the fix, as whole sentences.
 *
 * @see validateKeyToPath in pkg/apis/core/validation/validation.go
 */
export function modeFault(mode: number): string | undefined {
  if (Number.isInteger(mode) && mode >= 0 && mode <= 0o777) return undefined;
  const fix = /^[0-7]{3}$/.test(String(mode))
    ? `${mode} was probably meant as 0o${mode}.`
    : 'Write it in octal, such as 0o644.';
  return `mode ${mode} is not between 0 and 0o777. ${fix}`;
}

/** Who a container runs as, as far as its manifest says. */
export interface ProcessOwner {
  readonly user?: number;
  readonly group?: number;
  readonly nonRoot: boolean;
  readonly fsGroup?: number;
  readonly supplementalGroups: readonly number[];
}

/** @see changeFilePermission in pkg/volume/volume_linux.go */
export function effectiveMode(mode: number, owner: ProcessOwner): number {
  return owner.fsGroup === undefined ? mode : mode | 0o440;
}

/**
 * The kubelet narrows a token, a trust bundle or a certificate if it knows whom to give it to: the pod has an
 * `fsGroup`, or all its containers run as one user.
 *
 * @see collectData in pkg/volume/projected/projected.go, and FsUserFrom in pkg/volume/util/util.go
 */
export function clusterFileMode(defaultMode: number, owners: readonly ProcessOwner[]): number {
  const [{ user, fsGroup }] = owners;
  const shareOneUser = user !== undefined && owners.every((owner) => owner.user === user);
  return fsGroup !== undefined || shareOneUser ? 0o600 : defaultMode;
}

/** Whether the process is certain to be denied a file of root's. What depends on the image counts as readable. */
export function isUnreadable(mode: number, owner: ProcessOwner): boolean {
  const mayBeRoot = owner.user === undefined ? !owner.nonRoot : owner.user === 0;
  const mayBeInGroup = owner.fsGroup !== undefined || !owner.group || owner.supplementalGroups.includes(0);
  return !mayBeRoot && (mode & (mayBeInGroup ? 0o044 : 0o004)) === 0;
}
