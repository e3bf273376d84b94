import { Format } from './format';

export const SHEBANG = /^#!.*\b(?:a|ba|da|k|z)?sh\b/;

/** POSIX shell scripts. Nothing here parses one, so only the quotes on a value's own line are known. */
export const SHELL_FORMAT: Format = {
  name: 'shell',
  extensions: ['sh', 'bash'],
  escape: (text, quote) => (quote === '"' ? text.replace(/["$\\`]/g, '\\$&') : text.replaceAll("'", "'\\''")),
};
