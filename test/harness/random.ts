import { createHash } from 'node:crypto';

/** Seeded choices, for inputs too intertwined to build from fast-check's arbitraries. `SEED` changes them all. */
export function seededRandom(name: string) {
  let drawn = 0;
  const next = () =>
    createHash('md5')
      .update(`${process.env.SEED ?? 20261220} ${name} ${drawn++}`)
      .digest()
      .readUInt32BE() /
    2 ** 32;
  const pick = <T>(...choices: T[]): T => choices[Math.floor(next() * choices.length)];
  const chance = (probability: number) => next() < probability;
  return {
    pick,
    chance,
    maybe: <T>(value: T, probability = 0.3) => (chance(probability) ? value : undefined),
    /** From none to `most` items. */
    some: <T>(most: number, make: (index: number) => T): T[] =>
      Array.from({ length: Math.floor(next() * (most + 1)) }, (_, index) => make(index)),
  };
}

export type Random = ReturnType<typeof seededRandom>;
