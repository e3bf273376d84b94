export type Style = 'bold' | 'dim' | 'red' | 'green' | 'yellow' | 'cyan' | 'magenta';

/** Styles text for a terminal. */
export type Paint = (style: Style, text: string) => string;

export const plain: Paint = (_, text) => text;
