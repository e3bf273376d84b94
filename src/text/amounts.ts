export function formatCount(count: number): string {
  return count.toLocaleString('en-US');
}

/** `1 error`, `1,024 bytes`. */
export function counted(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}
