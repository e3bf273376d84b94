import { isMisspelling, suggest } from '../../src/text/suggestion';

const pairs = (text: string) => text.split(' ').map((pair) => pair.split('|'));

test.each(
  pairs(
    'HOTS|HOST HST|HOST HOSST|HOST host|HOST db-host|DB_HOST DBHOST|DB_HOST dbHost|DB_HOST DBHOTS|DB_HOST ' +
      'app.yml|app.yaml HOSTS|HOST PROXIES|PROXY robot-token|robots-token LOG_LEVAL|LOG_LEVEL DATBASE_HOTS|DATABASE_HOST ' +
      '/etc/app/config.yml|/etc/app/config.yaml ENVIORMENT|ENVIRONMENT RECIEVER|RECEIVER',
  ),
)('%s is a slip for %s', (name, meant) => {
  expect(suggest(name, ['OTHER', meant])).toBe(`Did you mean "${meant}"?`);
});

test.each(
  pairs(
    'PORT|HOST DB_PORT|DB_HOST DATABASE_PORT|DATABASE_HOST A|B MIN|MAX DB1|DB2 a.conf|b.conf tls.crt|tls.key ' +
      'USERNAME|HOSTNAME INTERNAL_URL|EXTERNAL_URL ENCRYPTION_KEY|DECRYPTION_KEY',
  ),
)('%s is no slip for %s, so the names are listed', (name, other) => {
  expect(suggest(name, [other])).toBe(`Choose from "${other}".`);
});

test('of several near names, the nearest is suggested', () => {
  expect(suggest('db_host', ['DB_HOSTS', 'DB-HOST', 'db-host'])).toBe('Did you mean "db-host"?');
});

test.each(
  pairs(
    'S3_BUKET|S3_BUCKET scrape_intervall|scrape_interval scrapeInterval|scrape_interval s3_bucket|S3_BUCKET DB_HOTS|DB_HOST ' +
      'DBHOST|DB_HOST DATABSE_URL|DATABASE_URL TIMEOU|TIMEOUT ADRESS|ADDRESS PASSWROD|PASSWORD REPLIKAS|REPLICAS ' +
      'LOG_LEVL|LOG_LEVEL LOG_LEVLE|LOG_LEVEL LOG_LEVAL|LOG_LEVEL API_ULR|API_URL DB_PRT|DB_PORT app.yml|app.yaml ' +
      'SENTRY_DNS|SENTRY_DSN DB_NAM|DB_NAME ALLOWED_HOST|ALLOWED_HOSTS API_URI|API_URL',
  ),
)('%s is a misspelling of %s', (name, other) => {
  expect(isMisspelling(name, other)).toBe(true);
});

test.each(
  pairs(
    'HTTP_PORT|HTTPS_PORT DB1|DB2 DB_HOST|DB_HOST2 POOL_MIN|POOL_MAX PUID|PGID JAVA_XMS|JAVA_XMX NODE_A|NODE_B ' +
      'http_proxy|HTTP_PROXY HOST|HOSTS SYNC|ASYNC AUTH_URL|OAUTH_URL MYSQL_HOST|MSSQL_HOST REDIS_URL|REDISS_URL ' +
      'READER|LEADER IPV4|IPV6 STATS_PORT|STATUS_PORT ROUTE|ROUTER TCP_PORT|UDP_PORT DB_RO_URL|DB_RW_URL ' +
      'STATE|STAGE LOGIN|LOGON SNS_URL|SQS_URL LOCAL|LOCALE GRPC_PORT|GRPCS_PORT HOST|HOST',
  ),
)('%s and %s are siblings', (name, other) => {
  expect([isMisspelling(name, other), isMisspelling(other, name)]).toEqual([false, false]);
});
