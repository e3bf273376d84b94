/** What a finding does. */
export enum Severity {
  /** It stops synthesis, and makes `check` exit 1. */
  ERROR = 'error',

  /** It is printed, and counts as an error with `warningsAsErrors` or `strict`. */
  WARNING = 'warning',

  /** It is printed, and counts as an error only with `strict`. */
  NOTE = 'note',

  /** It is not reported. */
  OFF = 'off',
}

const { ERROR, WARNING, NOTE } = Severity;

/**
 * Every rule and its default severity. The names are public: users write them in their settings.
 * So that an upgrade fails no build that was right, a new rule is a note unless the failure is certain.
 */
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
  'unexpanded-key': ERROR,
  'unresolved-token': ERROR,
  'duplicate-object': ERROR,
  'unsupported-field': ERROR,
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
  'unknown-option': NOTE,
  'duplicate-env': NOTE,
  'flattened-folder': NOTE,
  'folder-for-file': NOTE,
  'file-as-variable': NOTE,
  'path-as-content': NOTE,
  'missing-checksum-key': NOTE,
  'ignored-revision': NOTE,
  'write-order': NOTE,
  'unknown-field': NOTE,
  'blocked-token-mount': NOTE,
  'not-executable': NOTE,
  'shell-variable': NOTE,
  'reference-in-value': NOTE,
  'binary-env': NOTE,
  'ineffective-checksum': NOTE,
  'password-in-url': NOTE,
  'wrapped-secret': NOTE,
  'hook-order': NOTE,
  'reload-sidecar': NOTE,
  'no-pod-spec': NOTE,
  'helm-template': NOTE,
  'invalid-syntax': NOTE,
  'stale-interpolation': NOTE,
} as const;

export type RuleName = keyof typeof RULES;
