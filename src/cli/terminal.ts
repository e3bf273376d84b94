import { styleText } from 'node:util';
import { Finding, formatFinding, isError } from '../checks/report';
import { Paint, plain } from '../text/paint';
import { printable } from '../text/printable';

export interface Streams {
  readonly colour: boolean;
  write(text: string): void;
  writeError(text: string): void;
}

/** What a command prints to, and how it ends. */
export class Terminal {
  public readonly paint: Paint;
  public exitCode = 0;
  /** The work that a command has left running. The exit code holds only when it is done. */
  public pending?: Promise<void>;

  constructor(private readonly streams: Streams) {
    this.paint = streams.colour ? (style, text) => styleText(style, text, { validateStream: false }) : plain;
  }

  /** Text for people. Whatever came from a manifest has been through `printable`. */
  public print(text: string): void {
    this.streams.write(withoutWorkflowCommands(text));
  }

  /** Data for programs, which must stay as it is. */
  public emit(text: string): void {
    this.streams.write(text);
  }

  public json(value: unknown): void {
    this.print(`${JSON.stringify(value, undefined, 2).replace(/[^\n]+/g, printable)}\n`);
  }

  /** A finding of a command whose own output is something else. An error sets the exit code. */
  public report(finding: Finding): void {
    this.notice(`${finding.severity}: ${formatFinding(finding)}`);
    if (isError(finding)) this.exitCode = 1;
  }

  public notice(message: string): void {
    this.streams.writeError(withoutWorkflowCommands(`${printable(message)}\n`));
  }
}

/** CI runners obey a line that starts with `::`, and `##[` or `##vso[` anywhere. The escapes are valid in JSON too. */
export function withoutWorkflowCommands(text: string): string {
  return text.replace(/^([^\S\n]*)::/gm, '$1\\u003a:').replace(/##(?=(?:vso)?\[)/g, '#\\u0023');
}
