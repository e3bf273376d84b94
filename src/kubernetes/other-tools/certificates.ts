import { followsSpec, inNamespaces, named, onlyIf, Producer, row } from './producer-row';
import { JsonObject, listAt, objectAt, textAt, textsAt } from '../../data/json';
import { Product } from '../objects/config-object';
import { annotationOf } from '../objects/manifest';

/** Resources whose controller issues a certificate, or hands out a bundle of them. */
export const CERTIFICATES: readonly Producer[] = [
  // https://github.com/cert-manager/cert-manager/blob/master/pkg/controller/certificates/issuing/internal/secret.go
  row(
    'cert-manager.io/Certificate',
    named('{spec.secretName}', (spec) => ({
      ...followsSpec(spec),
      annotations: objectAt(spec, ['secretTemplate', 'annotations']),
    })),
  ),
  // https://github.com/cert-manager/cert-manager/blob/master/pkg/controller/certificate-shim/sync.go, for these three
  row('networking.k8s.io/Ingress', (json) =>
    listAt(json, ['spec', 'tls']).flatMap((tls) => issued(json, textsAt(tls, 'secretName'), textsAt(tls, 'hosts'))),
  ),
  ...['Gateway', 'ListenerSet'].map((kind) =>
    row(`gateway.networking.k8s.io/${kind}`, (json) =>
      listAt(json, ['spec', 'listeners'])
        .filter((listener) => textAt(listener, ['tls', 'mode']) !== 'Passthrough')
        .flatMap((listener) =>
          issued(json, textsAt(listener, 'tls.certificateRefs.*.name'), textsAt(listener, 'hostname')),
        ),
    ),
  ),
  // https://github.com/cert-manager/trust-manager/blob/main/pkg/apis/trust/v1alpha1/types_bundle.go
  row('trust.cert-manager.io/Bundle', (json, name) => {
    const target = objectAt(json, ['spec', 'target']);
    const formats = Object.values(objectAt(target, ['additionalFormats']));
    const targets = { ConfigMap: target.configMap, Secret: target.secret };
    return (['ConfigMap', 'Secret'] as const)
      .filter((kind) => targets[kind])
      .map((kind) => ({
        ...inNamespaces([target.namespaceSelector]),
        kind,
        name,
        keys: textsAt([targets[kind], ...formats], '*.key'),
        recipe: () => listAt(json, ['spec', 'sources']),
      }));
  }),
  // https://github.com/openshift/service-ca-operator/blob/main/pkg/controller/api/api.go
  row('/Service', (json) =>
    ['beta', 'alpha'].map((stage) => ({
      name: annotationOf({ json }, `service.${stage}.openshift.io/serving-cert-secret-name`),
    })),
  ),
];

function issued(json: JsonObject, names: readonly string[], hosts: readonly string[]): Product[] {
  const mark = (name: string): string | undefined => annotationOf({ json }, name);
  const issuer = mark('cert-manager.io/issuer') ?? mark('cert-manager.io/cluster-issuer');
  if (!issuer && !/^(1|t|true)$/i.test(mark('kubernetes.io/tls-acme') ?? '')) return [];
  return names.map((name) => ({
    ...onlyIf(hosts.length > 0, 'cert-manager issues no certificate without a host name. Add one'),
    name,
    annotations: templateAnnotations(mark('cert-manager.io/secret-template') ?? '{}'),
  }));
}

function templateAnnotations(template: string): JsonObject {
  try {
    return objectAt(JSON.parse(template), ['annotations']);
  } catch {
    return {};
  }
}
