import { Format } from './format';

/** POSIX shell scripts. Nothing here parses one, so a template of one is not guarded. */
export const SHELL_FORMAT: Format = {
  name: 'shell',
  extensions: ['sh', 'bash'],
  escape: (text, quote) => (quote === '"' ? text.replace(/["$\\`]/g, '\\$&') : text.replaceAll("'", "'\\''")),
};
