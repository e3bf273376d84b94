// Synthesis only: nothing here reaches AWS.

import { App, Stack } from 'aws-cdk-lib';
import { Template } from 'aws-cdk-lib/assertions';
import { Cluster } from 'aws-cdk-lib/aws-eks';
import { LayerVersion } from 'aws-cdk-lib/aws-lambda';
import { Bucket } from 'aws-cdk-lib/aws-s3';
import { Chart } from 'cdk8s';
import { ConfigMap } from 'cdk8s-plus-28';
import { Config, Source } from 'cdk8s-podconfig';
import { config, deployment, newChart, secret, stderr } from '../harness/apps';
import { allOf } from '../harness/manifests';
import { workspace } from '../harness/workspace';

/** The manifests that CloudFormation would apply, with each reference to a resource as `<ref>`. */
function deployed(build: (chart: Chart, bucketName: string) => void): any[] {
  const stack = new Stack(new App({ outdir: workspace() }), 'Stack');
  const cluster = Cluster.fromClusterAttributes(stack, 'Cluster', {
    clusterName: 'test',
    kubectlRoleArn: 'arn:aws:iam::111111111111:role/kubectl',
    kubectlLayer: LayerVersion.fromLayerVersionArn(stack, 'Layer', 'arn:aws:lambda:eu-west-1:111111111111:layer:k:1'),
  });
  const chart = newChart();
  build(chart, new Bucket(stack, 'Bucket').bucketName);
  cluster.addCdk8sChart('Chart', chart);

  const [resource] = Object.values(Template.fromStack(stack).findResources('Custom::AWSCDK-EKS-KubernetesResource'));
  const { Manifest: manifest } = resource.Properties;
  const parts: unknown[] = typeof manifest === 'string' ? [manifest] : manifest['Fn::Join'][1];
  return JSON.parse(parts.map((part) => (typeof part === 'string' ? part : '<ref>')).join(''));
}

test('text that YAML would need to quote arrives as a plain string', () => {
  const [settings, web] = deployed((chart) =>
    deployment(chart, 'web', { envFrom: [config(chart, 'settings', { UMASK: '0o022' })], env: { MASK: '0o077' } }),
  );
  expect(settings.data).toEqual({ UMASK: '0o022' });
  expect(web.spec.template.spec.containers[0].env).toEqual([{ name: 'MASK', value: '0o077' }]);
});

test('a token in a ConfigMap arrives, and an unchanged app keeps its checksums and hashed names', () => {
  const build = (chart: Chart, bucket: string) => {
    const file = new Config(chart, 'File', { sources: [Source.json('app.json', { bucket })], hashedName: true });
    new ConfigMap(chart, 'Foreign', { metadata: { name: 'foreign' }, data: { URL: `s3://${bucket}` } });
    const wiring = { envFrom: [config(chart, 'settings', { BUCKET: bucket })], mounts: { '/etc/app': file } };
    deployment(chart, 'web', wiring, { envFrom: [allOf('foreign')] });
  };
  const first = deployed(build);

  expect(first.map(({ data }) => data)).toEqual([
    { 'app.json': '{\n  "bucket": "<ref>"\n}\n' },
    { URL: 's3://<ref>' },
    { BUCKET: '<ref>' },
    undefined,
  ]);
  expect(deployed(build)).toEqual(first);
  expect(stderr()).toMatch(/^note: app\/settings: key "BUCKET" holds a token.*\[unresolved-token\]$/m);
});

test('a token in a Secret stops synthesis', () => {
  expect(() => deployed((chart, bucket) => secret(chart, 'db', { BUCKET: bucket }))).toThrow(
    /app\/db: key "BUCKET" holds a token.*never filled in.*\[unresolved-token\]/,
  );
});
