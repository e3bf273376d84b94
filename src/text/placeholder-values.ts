/** Words that stand for a value to come, even as a part of one: `postgres://shop:changeme@db`. */
const FILL_ME_IN =
  /(?<![a-z])(?:(?:change|replace|override|fill|set)[-_]?me(?:[-_]?(?:in|now|please))?|(?:change|replace)[-_]?this|replace[-_]with|to[-_]?be[-_]?(?:changed|replaced|filled|set)|(?:your|insert|put|enter)[-_][\w-]{1,40}[-_]here)(?![a-z(])/i;

/** Words that do so only as a whole value. */
const WHOLE_VALUE =
  /^(?:(?:please )?(?:change|replace) (?:me|this)(?: please| in production)?!?|fixme|tbd|x{3,8}|placeholder|your[-_][\w-]*(?:key|token|secret|password|id|name|domain|host|url)|<(?:your|insert|enter|put|replace)\b[^<>]*>|<[\w -]*(?:here|password|secret|token|key)>)$/i;

/** `todo` in lower case may well be the name of an app. */
const IN_CAPITALS = /^TODO(?::.*)?$/;

/** A part of a value that is described in angle brackets: `https://<host>/services/<webhook-id>`. */
const DESCRIBED_PART = /(?:^|[/#@=:])<(?:[a-z]+(?:-[a-z]+)+|[A-Z]+(?:[-_][A-Z]+)+)>|:\/\/<[\w-]+>/;

/** A comment, or a line of a script that tests for a placeholder or replaces it. */
const ONLY_MENTIONS = /^(?:#|\/\/|;|--\s|<!--|\/?\*)|[=!]=\s|\b(?:if|sed|grep|echo)\s|\$\{\w+:?-/;

/** The name at the start of a line, with what parts it from its value. */
const NAME = /^(?:export )?["']?\w[\w.-]*["']?(?:\s*[:=]\s*|\s+)/;

/** A quick test that nearly all texts fail. An alternative of one character, such as `<`, would make it five times slower. */
const PART_OF_ONE = /chan|repl|over|fill|set[-_m]|fixm|to[-_bd]|tbd|xxx|plac|your|here/i;
const mayHoldOne = (text: string): boolean => text.includes('<') || PART_OF_ONE.test(text);

/** Whether a whole value is `changeme` or one of its kind. */
export function isPlaceholder(value: string): boolean {
  if (value.length > 500) return false;
  if (WHOLE_VALUE.test(value) || IN_CAPITALS.test(value)) return true;
  return !/\s|<\//.test(value) && (FILL_ME_IN.test(value) || DESCRIBED_PART.test(value));
}

/** The number of the first line whose value is a placeholder, in a plain value or in a file of any format. */
export function lineOfPlaceholder(text: string): number | undefined {
  if (!mayHoldOne(text)) return undefined;
  if (!text.trim().includes('\n') && isPlaceholder(text.trim())) return 1;
  const index = text.split('\n').findIndex((whole) => {
    if (!mayHoldOne(whole)) return false;
    const line = whole
      .split(/\s(?:#|\/\/)/, 1)[0]
      .trim()
      .replace(/^-\s+/, '');
    if (ONLY_MENTIONS.test(line)) return false;
    const value = line.replace(NAME, '');
    const quotedValues = value.match(/(?<=[:=] ?")[^"]{1,200}(?=")/g) ?? [];
    const bare = value === line ? [] : [value.replace(/^["']|["']?[,;]?$/g, '')];
    return FILL_ME_IN.test(value) || [...bare, ...quotedValues].some(isPlaceholder);
  });
  return index === -1 ? undefined : index + 1;
}

/** The number of the first line that git wrote to mark a conflict. A row of `=` alone also underlines a heading. */
export function lineOfConflictMarker(text: string): number | undefined {
  const marker = (text.includes('<<<<') || text.includes('>>>>')) && /^(?:<{7}|>{7})(?: \S|\r?$)/m.exec(text);
  return marker ? lineAt(text, marker.index) : undefined;
}

export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split('\n').length;
}
