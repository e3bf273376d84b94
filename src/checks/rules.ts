/** What a finding does. */
export enum Severity {
  /** It stops synthesis, and makes `check` exit 1. */
  ERROR = 'error',

  /** It is printed. */
  WARNING = 'warning',

  /** It is not reported. */
  OFF = 'off',
}

const { ERROR, WARNING } = Severity;

/** Every rule and its default severity. The names are public: users write them in their settings. */
export const RULES = {
  'missing-key': ERROR,
  'missing-subpath': ERROR,
  'invalid-name': ERROR,
  'invalid-key': ERROR,
  'invalid-value': ERROR,
  'invalid-mode': ERROR,
  'invalid-path': ERROR,
  'path-conflict': ERROR,
  'unknown-volume': ERROR,
  'invalid-env': ERROR,
  'invalid-live-mount': ERROR,
  'too-large': ERROR,
  'incomplete-secret': ERROR,
  'unsafe-yaml': ERROR,
  'missing-object': WARNING,
  'suspicious-mode': WARNING,
  'unreadable-file': WARNING,
  'unexpanded-variable': WARNING,
  'shadowed-env': WARNING,
  'skipped-env': WARNING,
  'trailing-newline': WARNING,
  'hidden-directory': WARNING,
  'nested-file-mount': WARNING,
  'too-large-for-apply': WARNING,
  'secret-in-configmap': WARNING,
  'guessable-checksum': WARNING,
  'ambiguous-value': WARNING,
  'repeated-key': WARNING,
  'unmatched-pattern': WARNING,
  'skipped-input': WARNING,
} as const;

export type RuleName = keyof typeof RULES;
