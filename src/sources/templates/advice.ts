import { Value } from './skeleton';
import { Format } from '../../formats/format';

// The words for a value that would not arrive as it was given. They never show the value.

export function messageAbout({ use: { reference } }: Value, verdict: string, fix: string): string {
  return `${reference.place}: the value of ${reference.label} ${verdict}. ${fix}.`;
}

/** The reference of a value, with `last` in place of any encoder that quotes or escapes. */
export function withEncoder({ use: { reference, encoder } }: Value, last: string): string {
  const kept = reference.encoders.filter((other) => ![encoder, last, 'shell'].includes(other));
  return `\${${[reference.isHidden ? 'NAME' : reference.name, ...kept, last].join('|')}}`;
}

export function fixFor(value: Value, { name, guard }: Format, startsLine: boolean): string {
  const { encoder, reference } = value.use;
  if (guard!.encoder !== 'json') {
    return `Write ${withEncoder(value, guard!.encoder)}${name === 'xml' ? ' in an attribute, or in text outside CDATA' : ''}`;
  }
  const whole = `${withEncoder(value, 'json')} as the whole value, with no quotes around it`;
  const inQuotes = `${withEncoder(value, 'escape')} inside quotes`;
  if (encoder === 'json') return `It brings its own quotes, so it must be the whole value. Or write ${inQuotes}`;
  if (encoder === 'escape') return `It must stand inside double quotes. Or write ${whole}`;
  if (encoder === 'indent') {
    return `It must stand under a "|", and not start with a space. Or write ${whole}. To add fields, use Source.merge`;
  }
  if (startsLine && name === 'yaml') return `Write ${withEncoder(value, 'indent')} in a block under a "|", or ${whole}`;
  const inUrl = reference.encoders.length === 0 ? `, or ${withEncoder(value, 'url')} inside a URL` : '';
  const asData = /^\s*[[{]/.test(value.text) ? '. For a list or a map, use Source.merge' : '';
  return `Write ${whole}, ${inUrl ? '' : 'or '}${inQuotes}${inUrl}${asData}`;
}
