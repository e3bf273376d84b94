/** A small input for a rule. It lists only what matters, and `inputOf` writes whole files around that. */
export interface Example {
  /** The pairs in the `data` of the ConfigMap `settings`. */
  readonly data?: string;
  /** Lines of the Secret `db`. */
  readonly secret?: string;
  /** Lines of the Pod's container. */
  readonly container?: string;
  /** Pairs of a mount. With this or `volume`, the container mounts `settings`, by default at `/etc/app`. */
  readonly mount?: string;
  /** Pairs of the `configMap` in that volume. */
  readonly volume?: string;
  /** Lines of the Pod's `spec`. */
  readonly pod?: string;
  /** The pairs in the Pod's annotations. */
  readonly annotations?: string;
  /** A whole further manifest. */
  readonly manifest?: string;
  /** Flags for `check`. */
  readonly flags?: string;

  /** The props of the Config `settings`. Unless there is an `app`, the Deployment `web` mounts it. */
  readonly config?: string;
  /** Statements of a cdk8s app, which may use `app`, `chart`, `web` and `settings`. */
  readonly app?: string;
  /** The files that the app reads. */
  readonly files?: Readonly<Record<string, string>>;
}

/** Files, and the command that judges them. */
export interface ExampleInput {
  readonly files: Readonly<Record<string, string>>;
  readonly command: string;
}

/** The packages of the names that apps use. Every other name is this library's. */
const PACKAGES = {
  cdk8s: /^(?:ApiObject|App|Chart|JsonPatch|Lazy|YamlOutputType)$/,
  'cdk8s-plus-28': /^(?:Deployment|Volume)$/,
};

/** The whole input, after an edit if one is given. */
export function inputOf(example: Example, [from, to]: readonly [string, string] = ['', '']): ExampleInput {
  const edit = (text: string): string => text.split(from).join(to);
  const edited: Example = JSON.parse(JSON.stringify(example), (_, part) => (part.split ? edit(part) : part));
  const { app, config, files, flags } = edited;
  return (app ?? config) === undefined
    ? { files: { 'app.yaml': manifestsOf(edited) }, command: `cdk8s-podconfig check app.yaml ${flags ?? ''}`.trim() }
    : { files: { ...files, 'main.mjs': programOf(edited) }, command: 'node main.mjs' };
}

function manifestsOf({ data, secret, container, mount, volume, pod, annotations, manifest }: Example): string {
  const flow = (...pairs: (string | undefined)[]): string => `{ ${pairs.filter(Boolean).join(', ')} }`;
  const head = (kind: string, name: string, more?: string): string =>
    `apiVersion: v1\nkind: ${kind}\nmetadata: ${flow(`name: ${name}`, more && `annotations: ${flow(more)}`)}`;
  const mounts = (mount ?? volume) !== undefined;
  const pairs = data ?? (mounts && 'app.conf: debug');
  const documents = [
    pairs && lines(head('ConfigMap', 'settings'), `data: ${flow(pairs)}`),
    secret && lines(head('Secret', 'db'), secret),
    manifest,
    (container || mounts) &&
      lines(
        head('Pod', 'web', annotations),
        'spec:\n  containers:\n    - name: main\n      image: app',
        container && container.replace(/^/gm, '      '),
        mounts && `      volumeMounts: [${flow('name: config', mount ?? 'mountPath: /etc/app')}]`,
        mounts && `  volumes: [{ name: config, configMap: ${flow('name: settings', volume)} }]`,
        pod && pod.replace(/^/gm, '  '),
      ),
  ];
  return documents.filter(Boolean).join('\n---\n');
}

function programOf({
  config,
  app = "new PodConfig(web, 'Config', { mounts: { '/etc/app': settings } });",
}: Example): string {
  const [own, rest] = /^(const app = .*)\n([^]*)/.exec(app)?.slice(1) ?? ['const app = new App();', app];
  const body = lines(
    own,
    "const chart = new Chart(app, 'shop');",
    /\bweb\b/.test(rest) && "const web = new Deployment(chart, 'Web', { containers: [{ image: 'app' }] });",
    config && `const settings = new Config(chart, 'Settings', { ${config} });`,
    rest,
    'app.synth();',
  );
  const names = [...new Set(body.match(/(?<=^|[ [(])[A-Z][a-z]\w+(?=[.(])/gm))].sort();
  const packageOf = (name: string): string =>
    Object.entries(PACKAGES).find(([, known]) => known.test(name))?.[0] ?? 'cdk8s-podconfig';
  const imports = [...new Set(names.map(packageOf))]
    .sort()
    .map((from) => `import { ${names.filter((name) => packageOf(name) === from).join(', ')} } from '${from}';`);
  return `${lines(...imports)}\n\n${body}`;
}

function lines(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join('\n');
}
