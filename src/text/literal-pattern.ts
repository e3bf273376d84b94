/** The source of a regular expression that matches exactly this text. Node 20 lacks `RegExp.escape`. */
export function literalPattern(text: string): string {
  return text.replace(/[^\w/]/g, '\\$&');
}
