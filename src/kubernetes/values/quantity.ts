const DECIMAL_EXPONENTS: Record<string, number> = { n: -9, u: -6, m: -3, k: 3, M: 6, G: 9, T: 12, P: 15, E: 18 };
const QUANTITY = /^\+?(?=\.?\d)(\d{0,30})(?:\.(\d{0,30}))?(?:([KMGTPE])i|[eE]([-+]?\d{1,2})|([numkMGTPE]))?$/;

const NANOS = 10n ** 9n;

/** A quantity such as `250m` or `1.5Gi`, in units of 10^-`places`, rounded up as Kubernetes does. */
export function scaledQuantity(text: string, places: number): bigint | undefined {
  const match = QUANTITY.exec(text);
  if (!match) return undefined;
  const [, whole, fraction = '', binary, exponent, decimal] = match;
  const digits = BigInt(whole + fraction) * 1024n ** BigInt(binary ? 'KMGTPE'.indexOf(binary) + 1 : 0);
  const power = Number(exponent ?? DECIMAL_EXPONENTS[decimal] ?? 0) + places - fraction.length;
  return power >= 0 ? digits * 10n ** BigInt(power) : divideUp(digits, 10n ** BigInt(-power));
}

export function divideUp(dividend: bigint, divisor: bigint): bigint {
  return (dividend + divisor - 1n) / divisor;
}

/**
 * A quantity as the API server stores it: `0.5` is `500m`, and `1024Ki` is `1Mi`.
 *
 * @see Quantity.CanonicalizeBytes in k8s.io/apimachinery/pkg/api/resource
 */
export function canonicalQuantity(text: string): string | undefined {
  let amount = scaledQuantity(text, 9);
  if (!amount) return amount?.toString();

  const [, , , binary, exponent] = QUANTITY.exec(text)!;
  if (binary && amount % NANOS === 0n && amount >= 1024n * NANOS) {
    let power = 0;
    for (amount /= NANOS; amount % 1024n === 0n && power < 6; power++) amount /= 1024n;
    return amount + (power > 0 ? `${'KMGTPE'[power - 1]}i` : '');
  }
  let power = -9;
  for (; amount % 1000n === 0n && power < 18; power += 3) amount /= 1000n;
  const suffix = exponent
    ? `e${power}`
    : Object.keys(DECIMAL_EXPONENTS).find((name) => DECIMAL_EXPONENTS[name] === power);
  return amount + (power === 0 ? '' : suffix!);
}
