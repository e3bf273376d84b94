import { sha256 } from '../data/digest';
import { Sized, totalSize } from '../kubernetes/values/limits';

/** What the entries of one part may take as JSON. It leaves 16 KiB of client-side apply's limit for metadata. */
const PART_BYTES = 240 * 1024;

/**
 * Spreads items over parts, by the bits of each name's hash: a part that is too big divides into `0` and `1`,
 * those into `00` and `01`, and so on. Where an item goes depends on its own part only, so an edit never
 * reshuffles the others. Part of the stored format.
 */
export function splitIntoParts<T extends Sized>(items: readonly T[]): Map<string, T[]> {
  const parts = new Map<string, T[]>();
  const divide = (label: string, members: readonly { item: T; hash: string }[]): void => {
    const held = members.map(({ item }) => item);
    if (held.length <= 1 || totalSize(held) <= PART_BYTES) {
      if (held.length > 0 || label === '') parts.set(label, held);
      return;
    }
    for (const bit of [0, 1]) {
      divide(
        label + bit,
        members.filter(({ hash }) => bitAt(hash, label.length) === bit),
      );
    }
  };
  divide(
    '',
    items.map((item) => ({ item, hash: sha256(item.name) })),
  );
  return parts;
}

function bitAt(hex: string, index: number): number {
  return (parseInt(hex[index >> 2], 16) >> (3 - (index % 4))) & 1;
}
