import { Config, Preview, Source } from 'cdk8s-podconfig';
import { maskCredentials } from '../../src/text/credentials';
import { deployment, newChart, raised } from '../harness/apps';
import { allOf, configMap, plainSecret, workload } from '../harness/manifests';

const findings = (...manifests: object[]) =>
  Preview.fromManifests(manifests).findings.map(
    ({ severity, rule, message }) => `${severity} ${rule}: ${message.replace(/ To silence.*/, '')}`,
  );
const ofValue = (key: string, value: string) => findings(configMap({ [key]: value }));

describe('secret-in-configmap', () => {
  // The tokens are put together here, so that no scanner takes this file for a leak.
  const random = (length: number) => 'k7Qz9Lm2'.repeat(9).slice(0, length);

  test.each([
    ['DB_PASSWORD', '«hunter2hunter2»'],
    ['POSTGRES_PASSWORD', '«postgres»'],
    ['PGPASSWORD', '«Pa$$w0rd!»'],
    ['SMTP_PASS', '«12345678»'],
    ['DB_PASSWORD', '«correct horse battery staple»'],
    ['db.password', '«hunter2»\n'],
    ['JWT_SECRET', '«super-secret-value»'],
    ['clientSecret', '«k7Qz9Lm2»'],
    ['SECRET_KEY_BASE', '«0a1b2c3d4e5f»'],
    ['STRIPE_API_KEY_2', '«k7Qz9Lm2k7»'],
    ['AWS_SECRET_ACCESS_KEY', `«/${random(20)}+${random(18)}»`],
    ['SLACK_TOKEN', '«3f2a9c1e-77b0-4c1d»'],
    ['A', `«${'ghp'}_${random(36)}»`],
    ['A', `«${'AKIA'}${random(16).toUpperCase()}»`],
    ['A', `https://«hooks.slack.com/services/T01/B02/${random(24)}»`],
    ['A', `Bearer «${'eyJ'}${random(12)}.eyJ${random(12)}.${random(20)}»`],
    ['CONNECTION', 'Server=db;User Id=sa;Password=«k7Qz9Lm2»;Encrypt=false'],
    ['JDBC_URL', 'jdbc:mysql://db/shop?user=shop&password=«k7Qz»&ssl=true'],
    ['JAVA_OPTS', '-Ddb.password=«k7Qz9» -Xmx1g'],
    ['app.yaml', 'db:\n  host: db\n  password: «hunter2» # Rotate this.\n'],
    ['app.yaml', 'db:\r\n  password: «hunter2»\r\n'],
    ['app.json', '{ "apiKey": "«k7Qz9Lm2»", "port": 80 }'],
    ['app.toml', "[db]\npassword = '«hunter2»'\n"],
    ['DB_PASSWORD', '«$uperSecret99»'],
    ['DB_PASSWORD', '«*Kx9(mQ2pLw»'],
    ['DB_PASSWORD', '«correct.horse.battery»'],
    ['app.yaml', 'a: 1\npassword: «Kx9m,Q2p&Lw7»\n'],
    ['app.yaml', 'a: 1\npassword: "«Kx9m \\"Q2pLw7»"\n'],
    ['users.xml', '<user><password>«hunter2hunter2»</password></user>'],
    ['web.config', '<add key="DbPassword" value="«hunter2»" />'],
    ['site.xml', '<name>db.password</name>\n  <value>«hunter2»</value>\n'],
    ['pod.yaml', '- name: DB_PASSWORD\n  value: «hunter2»\n'],
    ['redis.conf', 'port 6379\nrequirepass «hunter2»\n'],
  ])('%s=%j is a note that does not quote it, and is masked', (key, marked) => {
    const text = marked.replace(/[«»]/g, '');

    expect(ofValue(key, text)).toEqual([
      expect.stringMatching(/^note secret-in-configmap: .* looks like a credential/),
    ]);
    expect(ofValue(key, text)[0]).not.toContain(/«(.*)»/.exec(marked)![1]);
    expect(maskCredentials(key, text, '***')).toBe(marked.replace(/«.*»/, '***'));
    expect(findings(plainSecret({ [key]: text }))).toEqual([]);
  });

  test.each([
    ['DB_PASSWORD_FILE', '/run/secrets/db'],
    ['PASSWORD_MIN_LENGTH', '12'],
    ['PASSWORD_ENCRYPTION', 'scram-sha-256'],
    ['ALLOW_EMPTY_PASSWORD', 'true'],
    ['TOKEN_TTL', '3600s'],
    ['TOKEN_URL', 'https://auth.test/token'],
    ['SECRET_NAME', 'db-login-7f9c2b'],
    ['TLS_SECRET', 'wildcard-tls'],
    ['existingSecret', 'db-7f9c2b1a'],
    ['DB_SECRET', 'shop-db-login'],
    ['STRIPE_PUBLISHABLE_KEY', 'pk_k7Qz9Lm2k7'],
    ['CACHE_KEY', 'k7Qz9Lm2k7'],
    ['PWD', '/home/app'],
    ['BYPASS', 'everything'],
    ['DB_PASSWORD', ''],
    ['DB_PASSWORD', '${DB_PASSWORD}'],
    ['DB_PASSWORD', 'vault:secret/data/db#password'],
    ['A', `${'AKIA'}IOSFODNN7EXAMPLE`],
    ['app.yaml', 'password: ${DB_PASSWORD}\ntoken: "{{ .Token }}"\napi_key: !secret key\n# password: hunter2\n'],
    ['app.yaml', 'password:\n  file: /run/db\nsecretKey: admin-password\npasswordKey: password\n'],
    ['de.yaml', 'password: Passwort\nnew_password: Neues Passwort\nold_password: "Altes Passwort"\n'],
    ['app.py', 'password = os.environ["DB"]\npassword = args.password\npassword = new_password\n'],
    ['users.xml', '<password></password><password>${env.PW}</password><a>hunter2</a>'],
    ['app.yaml', 'private_key: certs/server.pem\naccessKey: aws_access_key_id\n'],
    ['nsswitch.conf', 'passwd: files\ngroup: files\n'],
    ['IMAGE', 'docker://app:1.2@sha256:0a1b'],
    ['URL', 'http://app:8080/@me'],
    ['nginx.conf', 'location / {\n  proxy_pass http://app;\n}\n'],
    ['kafka.properties', 'a=1\npassword="controller-password-placeholder"\n'],
  ])('%s=%j is only about secrets', (key, text) => {
    expect(ofValue(key, text)).toEqual([]);
  });

  test.each([
    ['DB_PASSWORD', '«/Kx9»'],
    ['DB_PASSWORD', '«KX_9M»'],
    ['URL', 'pg://shop:«$ecret»@db'],
    ['URL', 'pg://shop:«Kx9m@Q2pLw7»@db/a@b'],
    ['URL', 'pg://shop:«Kx9/mQ2»@db'],
    ['app.yaml', 'a: 1\n# password: «hunter2»\n'],
    ['app.yaml', 'a: 1\npassword: «open sesame» # Why.\n'],
    ['app.yaml', 'password: ${DB_PASSWORD}\npassword_file: /run/db\nuse_password: true\n'],
    ['TLS_SECRET', 'wildcard-tls'],
  ])('masking is wider than the note: %s=%j', (key, marked) => {
    expect(maskCredentials(key, marked.replace(/[«»]/g, ''), '***')).toBe(marked.replace(/«.*»/, '***'));
  });

  test('the password of a URL and each line of a private key are masked', () => {
    const key = (body: string) => `-----BEGIN PRIVATE KEY-----\n${body}\n${body}\n-----END PRIVATE KEY-----\n`;
    expect(maskCredentials('URL', 'pg://shop:k7Qz@db', '***')).toBe('pg://shop:***@db');
    expect(maskCredentials('a.pem', key('AAAA'), '***')).toBe(key('***'));
  });
});

describe('placeholder-value', () => {
  test.each([
    ...'changeme CHANGE_ME change-me changeme123 changethis REPLACE_ME replace-with-your-key TODO tbd xxxx'.split(' '),
    ...[
      '<your-token>',
      '<DB_HOST>',
      'https://hooks.test/<webhook-id>',
      '#<channel-name>',
      'https://<host>/a',
      'your-api-key',
      'put-the-key-here',
      'change me',
      'placeholder',
      'changeme\n',
    ],
  ])('%j is found in a ConfigMap, a Secret, a variable and a file', (value) => {
    const unfilled = 'a placeholder that was never filled in. Give it its real value.';

    expect(ofValue('A', value)).toEqual([`note placeholder-value: key "A" holds ${unfilled}`]);
    expect(findings(plainSecret({ A: value }))).toEqual([`note placeholder-value: key "A" holds ${unfilled}`]);
    expect(findings(workload({ env: [{ name: 'A', value }] }))).toEqual([
      `note placeholder-value: env A holds ${unfilled}`,
    ]);
    expect(ofValue('a.conf', `port = 80\r\nhost = "${value.trim()}" # Why.\r\n`)).toEqual([
      `note placeholder-value: key "a.conf" holds ${unfilled.replace('that', 'at line 2 that')}`,
    ]);
  });

  test('it is found in an argument, and as a part of a value', () => {
    expect(findings(workload({ args: ['-v', '--token=changeme'] }))).toEqual([
      expect.stringContaining('argument 1 holds'),
    ]);
    expect(ofValue('a.yaml', 'a: 1\nb: changeme # if needed')).toEqual([expect.stringContaining('at line 2')]);
    expect(ofValue('a.json', '{"b":{"c":"<your-id>","d":1}}')).toEqual([expect.stringContaining('a placeholder')]);
    expect(ofValue('URL', 'https://changeme.test/a')).toEqual([expect.stringContaining('placeholder-value')]);
  });

  test.each([
    'todo',
    'exchangeme',
    'changement',
    'changeit',
    '<br>',
    'a: 1\nreplace_with: "***"\n',
    'const x = f();\nexpect(x).toBeDefined();\n',
    '/users/<user_id>',
    '<log-level>info</log-level>',
    '<none>',
    'Please change me a coin',
    '/api/users/updateMe',
    'a: 1\n# b: changeme\nc: 2 # TODO\n',
    'set -e\nif [ "$A" = changeme ]; then exit 1; fi\nsed -i s/REPLACE_ME/$A/ a.conf\n',
    'Title\n=======\n\nText\n',
  ])('%j is none', (value) => {
    expect(ofValue('A', value)).toEqual([]);
  });

  test('one that an override replaces is not final', () => {
    const chart = newChart();
    const [sources, overrides] = [[Source.literals({ HOST: 'changeme' })], [Source.literals({ HOST: 'db' })]];
    deployment(chart, 'web', { envFrom: [new Config(chart, 'Settings', { sources, overrides })] });
    expect(raised(chart)).toEqual([]);
  });

  test.each([
    'a;\n<<<<<<< HEAD\nb;\n=======\nc;\n>>>>>>> main\n',
    'a;\r\n<<<<<<< HEAD\r\nb;\r\n',
    'a;\n>>>>>>> 1a2b3c4 (Edit)\n',
  ])('%j is a botched merge', (text) => {
    expect(ofValue('nginx.conf', text)).toEqual([
      'note placeholder-value: key "nginx.conf" holds git\'s conflict markers at line 2. Finish the merge.',
    ]);
  });
});

describe('repeated-key', () => {
  test.each([
    ['app.yaml', 'a:\n  b: 1\n  c: 2\n  b: 3\n', '"b" at line 4, after line 2'],
    ['app.json', '{\n"a": 1,\n"a": 2\n}', '"a" at line 3, after line 2'],
    ['SPRING_APPLICATION_JSON', '{ "a": 1, "a": 2 }', '"a"'],
    ['FLAGS', '[{ "a": 1, "a": 2 }]', '"a"'],
  ])('%s: %j is a note', (key, text, where) => {
    expect(ofValue(key, text)).toEqual([
      `note repeated-key: key "${key}" repeats the key ${where}. A parser keeps the last value, or refuses the text. Remove one.`,
    ]);
    expect(findings(plainSecret({ [key]: text }))).toEqual([expect.stringContaining('repeats a key')]);
  });

  test.each([
    ['app.yaml', 'a: 1\n---\na: 2\n'],
    ['app.yaml', 'a: &a { b: 1 }\nc: { <<: *a, b: 2 }\n'],
    ['headers', 'Set-Cookie: a\nSet-Cookie: b\n'],
    ['FORMAT', '{"a": $a, broken'],
  ])('%s: %j repeats nothing', (key, text) => {
    expect(ofValue(key, text)).toEqual([]);
  });
});

describe('missing-path', () => {
  const settings = configMap({ 'config.yaml': 'a: 1' });
  const mount = { name: 'config', mountPath: '/etc/app' };
  const pod = (container: object, source = {}) =>
    workload(
      { volumeMounts: [mount], ...container },
      {
        volumes: [
          { name: 'config', configMap: { name: 'settings', ...source } },
          { name: 'tmp', emptyDir: {} },
        ],
      },
    );
  const wrong = { args: ['--config=/etc/app/config.yml'] };

  test.each([
    ['an argument', wrong],
    ['an argument', { args: ['-c/etc/app/config.yml'] }],
    ['an argument', { command: ['app', '-c', '/etc/app/config.yml'] }],
    ['an argument', { command: ['sh', '-c', 'exec app --config "/etc/app/config.yml" 2>&1'] }],
    ['an argument', { args: ['$(DIR)/config.yml'], env: [{ name: 'DIR', value: '/etc/app' }] }],
    ['env A', { env: [{ name: 'A', value: 'file:///etc/app/config.yml' }] }],
    ['env A', { env: [{ name: 'A', value: '/etc/app/config.yaml,/etc/app/config.yml' }] }],
  ])('%s in %j', (subject, container) => {
    expect(findings(settings, pod(container))).toEqual([
      `note missing-path: ${subject} names "/etc/app/config.yml", which the mount at "/etc/app" does not hold. Did you mean "/etc/app/config.yaml"?`,
    ]);
  });

  test('with no near name, it lists what the mount holds', () => {
    expect(findings(settings, pod({ args: ['--rules-file', '/etc/app/alerts'] }))).toEqual([
      'note missing-path: an argument names "/etc/app/alerts", which the mount at "/etc/app" does not hold. It holds "config.yaml".',
    ]);
  });

  test.each<[string, object[]]>([
    [
      'the file, its folder and its stem',
      [settings, pod({ args: ['/etc/app/config.yaml', '/etc/app/', '/etc/app/config'] })],
    ],
    ['a path in the image', [settings, pod({ args: ['/etc/application/config.yml', '/etc/app/../hosts.txt'] })]],
    ['a glob and a variable', [settings, pod({ args: ['/etc/app/*.yml', '/etc/app/$NAME.yml'] })]],
    ['the path of a URL', [settings, pod({ args: ['--route=/etc/app/reload', 'http://a/etc/app/b.yml'] })]],
    ["the kubelet's link", [settings, pod({ args: ['/etc/app/..data/config.yaml'] })]],
    ['an optional file', [settings, pod({ args: ['optional:file:/etc/app/local.yml'] })]],
    ['a script that looks first', [settings, pod({ args: ['if [ -f /etc/app/local.yml ]; then a; fi'] })]],
    ['an optional object', [settings, pod(wrong, { optional: true })]],
    ['an object that something fills later', [configMap({}), pod(wrong)]],
    [
      'a writable volume inside',
      [
        settings,
        pod({ args: ['/etc/app/tmp/a.yml'], volumeMounts: [mount, { name: 'tmp', mountPath: '/etc/app/tmp' }] }),
      ],
    ],
    [
      'a secret value',
      [settings, plainSecret({ A: '/etc/app/k7Qz.yml' }), pod({ envFrom: [{ secretRef: { name: 'db' } }] })],
    ],
  ])('stays quiet for %s', (_, manifests) => {
    expect(findings(...manifests)).toEqual([]);
  });

  test('stays quiet for an object whose keys are not known', () => {
    expect(Preview.fromManifests([pod(wrong)], { externalObjects: ['ConfigMap/settings'] }).findings).toEqual([]);
  });
});

describe('unused-config', () => {
  const volumes = [
    { name: 'config', configMap: { name: 'settings' } },
    { name: 'tmp', emptyDir: {} },
  ];

  test('finds a config volume that no container mounts', () => {
    expect(findings(configMap({}), workload({}, { volumes }))).toEqual([
      'note unused-config: no container mounts volume "config". Mount it, or remove it.',
    ]);
  });

  test('stays quiet for one that an init container mounts, or that an annotation hands to an injected sidecar', () => {
    const initContainers = [{ name: 'init', volumeMounts: [{ name: 'config', mountPath: '/a' }] }];
    const annotations = { 'sidecar.istio.io/userVolumeMount': '[{"name":"config","mountPath":"/a"}]' };

    expect(findings(configMap({}), workload({}, { volumes, initContainers }))).toEqual([]);
    expect(findings(configMap({}), workload({}, { volumes }, { kind: 'Pod', annotations }))).toEqual([]);
  });
});

test('missing-object suggests a near name, and no other', () => {
  const reading = (name: string) => findings(configMap({}, {}, 'robots-token'), workload({ envFrom: [allOf(name)] }));
  expect(reading('robot-token')).toEqual([expect.stringContaining('Did you mean "robots-token"?')]);
  expect(reading('admins-token')).toEqual([expect.stringContaining('Add it, or correct the name.')]);
});

test('a name that a later tool may fill in is one note, unless no value could make it valid', () => {
  const named = (name: string) => findings(configMap({}, {}, name), workload({ envFrom: [allOf(name)] }));
  expect(named('${APP}-config')).toEqual([expect.stringMatching(/^note invalid-name: .* valid only if a tool/)]);
  expect(named('${APP}_Config')).toEqual([expect.stringMatching(/^error invalid-name/)]);
  expect(findings(workload({ envFrom: [allOf('${APP}-config')] }))).toEqual([
    expect.stringMatching(/^note invalid-name/),
  ]);
});
