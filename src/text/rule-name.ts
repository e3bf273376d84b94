/** A message that ends in the name of its rule, which `cdk8s-podconfig explain` takes. */
export function withRule(rule: string, message: string): string {
  return `${message} [${rule}]`;
}
