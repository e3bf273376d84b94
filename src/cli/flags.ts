import { existsSync } from 'node:fs';
import { Command, InvalidArgumentError, Option } from 'commander';
import { overridden, Setting, SETTINGS, Settings, toSettings } from '../checks/settings';
import { parseSettings, SETTINGS_FILES } from '../checks/settings-file';
import { displayPath, readWholeFile } from '../io/disk';

type Pair = [name: string, value: string];

/** What the flags of `withSettings` give. Only `settingsFrom` reads it. */
export interface SettingFlags {
  /** The path of the settings file, or false for none. */
  readonly settings?: string | false;
}

/** Adds `--settings`, the flags about the cluster, and those of the given topics. */
export function withSettings(command: Command, ...topics: Setting['topic'][]): Command {
  command.optionsGroup('Settings:');
  for (const setting of Object.values(SETTINGS).filter(({ topic }) => [...topics, 'cluster'].includes(topic))) {
    command.addOption(optionOf(setting));
    if (setting.schema.type === 'boolean') command.addOption(new Option(`--no-${setting.flag.slice(2)}`).hideHelp());
  }
  return command
    .option(
      '--settings <file>',
      `the settings file (default: ${SETTINGS_FILES[0]}, if it exists). Flags win over it, and --no-FLAG turns a switch off`,
    )
    .option('--no-settings', 'read no settings file')
    .optionsGroup('Options:');
}

/** The settings of the file and of the flags. */
export function settingsFrom(given: SettingFlags): Settings {
  const fromFlags = Object.entries(SETTINGS).map(([name, { flag, schema, fromPair }]) => {
    const value = given[new Option(flag).attributeName() as keyof SettingFlags] as unknown as Pair[] | undefined;
    if (value && schema.type === 'object') return [name, Object.fromEntries(value)];
    return [name, fromPair ? value?.map((pair) => fromPair(...pair)) : value];
  });
  const path = given.settings ?? settingsFileHere();
  const inFile = path === false ? {} : parseSettings(readWholeFile(path), displayPath(path));
  return toSettings(overridden(inFile, Object.fromEntries(fromFlags)), true);
}

function settingsFileHere(): string | false {
  const [path = false, other] = SETTINGS_FILES.filter((name) => existsSync(name));
  if (other) throw new Error(`There are two settings files, ${path} and ${other}. Keep one.`);
  return path;
}

function optionOf({ flag, description, schema }: Setting): Option {
  if (flag.includes('=')) return pairs(flag, description);
  return schema.type === 'array' ? repeatable(flag, description) : new Option(flag, description);
}

export const flags = {
  format: (...formats: string[]) =>
    new Option('--format <format>', 'how to print').choices(formats).default(formats[0]),
};

export function repeatable(usage: string, description: string): Option {
  return new Option(usage, `${description} (repeatable)`).argParser((value, earlier: string[] = []) => [
    ...earlier,
    value,
  ]);
}

/** The end of a command's help. */
export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  ${line}`).join('\n')}`;
}

export function pairs(usage: string, description: string): Option {
  return new Option(usage, `${description} (repeatable)`).argParser((text, earlier: Pair[] = []): Pair[] => {
    const [, name, value] = /^([^=]+)=(.+)$/.exec(text) ?? [];
    if (value === undefined) throw new InvalidArgumentError(`Write it as ${/<(.*)>/.exec(usage)![1]}.`);
    return [...earlier, [name, value]];
  });
}
