import { createHash } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

export interface FleetSize {
  readonly services: number;
  readonly files?: number;
  readonly fileBytes?: number;
  readonly envLines?: number;
  /** The files are JSON dashboards with this extension. Only `.json` has its syntax checked. */
  readonly dashboards?: '.json' | '.txt';
}

const DEPLOYMENT = `apiVersion: apps/v1
kind: Deployment
metadata:
  name: NAME
spec:
  selector:
    matchLabels: {app: NAME}
  template:
    metadata:
      labels: {app: NAME}
      annotations: {ANNOTATIONS}
    spec:
      containers:
        - name: main
          image: app
          envFrom:
            - configMapRef: {name: NAME-env}
            - secretRef: {name: NAME-secret}
          volumeMounts:
            - {name: files, mountPath: /etc/app}
      volumes:
        - name: files
          configMap: {name: NAME-files}
`;

const HELM_HELPERS = `{{- define "env" }}
{{- range splitList "\\n" (trim .) }}{{ $pair := splitn "=" 2 . }}
  {{ $pair._0 }}: {{ quote $pair._1 }}
{{- end }}
{{- end }}

{{- define "config" }}
---
apiVersion: v1
kind: ConfigMap
metadata: {name: {{ .name }}-files}
data:
{{- range .root.Values.files }}
  {{ . }}: |
{{ $.root.Files.Get (printf "services/%s/files/%s" $.name .) | trimSuffix "\\n" | indent 4 }}
{{- end }}
---
apiVersion: v1
kind: ConfigMap
metadata: {name: {{ .name }}-env}
data:
{{- include "env" (.root.Files.Get (printf "services/%s/app.env" .name)) }}
---
apiVersion: v1
kind: Secret
metadata: {name: {{ .name }}-secret}
stringData:
{{- include "env" (.root.Files.Get (printf "services/%s/secret.env" .name)) }}
{{- end }}
`;

const HELM_TEMPLATE = `{{- range $name := .Values.services }}
{{- $config := include "config" (dict "root" $ "name" $name) }}
{{ $config }}
---
${DEPLOYMENT.replaceAll('NAME', '{{ $name }}').replace('ANNOTATIONS', 'checksum/config: "{{ sha256sum $config }}"')}
{{- end }}
`;

export const times = <T>(count: number, make: (index: number) => T): T[] =>
  Array.from({ length: count }, (_, index) => make(index));
const noise = (seed: string): string => createHash('sha256').update(seed).digest('hex').slice(0, 24);

function configText(seed: string, bytes: number): string {
  const lines = times(Math.ceil(bytes / 36), (line) => `option${line} = v${noise(seed + line)}\n`);
  return `${lines.join('').slice(0, bytes - 2)};\n`;
}

function dashboardText(seed: string, bytes: number): string {
  const panels = times(Math.ceil(bytes / 230), (id) => ({
    id,
    gridPos: { x: 0, y: id },
    targets: [{ expr: `rate(requests{job="${noise(seed + id)}"}[5m])` }],
  }));
  return `${JSON.stringify({ panels }, null, 2)}\n`;
}

/** Writes the services, and beside them a Helm chart and a kustomization that read the same files. */
export function writeFleet(folder: string, size: FleetSize): void {
  const { services, files = 10, fileBytes = 2048, envLines = 30, dashboards } = size;
  const write = (path: string, text: string): void => {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  };
  const names = times(services, (index) => `svc${index}`);
  const fileNames = times(files, (index) => `file${index}${dashboards ?? '.conf'}`);

  for (const name of names) {
    for (const file of fileNames) {
      write(`services/${name}/files/${file}`, (dashboards ? dashboardText : configText)(name + file, fileBytes));
    }
    write(`services/${name}/app.env`, times(envLines, (line) => `SETTING_${line}=v${noise(name + line)}\n`).join(''));
    write(`services/${name}/secret.env`, times(5, (line) => `SECRET_${line}=s${noise(line + name)}\n`).join(''));
  }

  write('Chart.yaml', 'apiVersion: v2\nname: fleet\nversion: 1.0.0\n');
  write('.helmignore', 'out/\ndeployments.yaml\nkustomization.yaml\n');
  write('values.yaml', JSON.stringify({ services: names, files: fileNames }));
  write('templates/_helpers.tpl', HELM_HELPERS);
  write('templates/fleet.yaml', HELM_TEMPLATE);

  write(
    'deployments.yaml',
    names.map((name) => DEPLOYMENT.replaceAll('NAME', name).replace('ANNOTATIONS', '')).join('---\n'),
  );
  const kustomization = {
    resources: ['deployments.yaml'],
    configMapGenerator: names.flatMap((name) => [
      { name: `${name}-files`, files: fileNames.map((file) => `services/${name}/files/${file}`) },
      { name: `${name}-env`, envs: [`services/${name}/app.env`] },
    ]),
    secretGenerator: names.map((name) => ({ name: `${name}-secret`, envs: [`services/${name}/secret.env`] })),
  };
  write('kustomization.yaml', JSON.stringify(kustomization));
}
