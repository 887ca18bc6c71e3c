// Reads the URL of a Redis server. ioredis would do so too, but it drops in silence what it cannot use.
import { isIP } from 'node:net';
import type { RedisOptions } from 'ioredis';
import { suggest } from '../../base/checks.js';
import { UsageError } from '../open.js';

export interface Address {
  readonly options: RedisOptions;
  /** The server, without its password. */
  readonly label: string;
}

/** What the query may set, and the values that each takes. */
const WHOLE_NUMBER = { pattern: /^\d{1,9}$/, expected: 'a whole number', parse: Number };
const TEXT = { pattern: /^/, expected: 'text', parse: String };
const SETTINGS: Readonly<
  Record<string, { pattern: RegExp; expected: string; parse(text: string): unknown }>
> = {
  db: WHOLE_NUMBER,
  port: WHOLE_NUMBER,
  username: TEXT,
  password: TEXT,
  path: TEXT,
  tls: { pattern: /^(true|false|1|0)$/, expected: 'true or false', parse: (text) => /true|1/.test(text) },
  family: { pattern: /^[046]$/, expected: '0, 4 or 6', parse: Number },
  protocol: { pattern: /^[23]$/, expected: '2 or 3', parse: Number },
  connectionName: TEXT,
  connectTimeout: WHOLE_NUMBER,
  keepAlive: WHOLE_NUMBER,
};

const ESCAPE_ADVICE = 'In a user name or password, write % as %25, / as %2F, ? as %3F and # as %23.';

/** No message quotes a value, since it may be a part of the password. */
function refuse(problem: string): never {
  throw new UsageError(`--queue ${problem}`);
}

function decode(text: string): string | undefined {
  try {
    return decodeURIComponent(text) || undefined;
  } catch {
    return refuse(`has a % that starts no escape. ${ESCAPE_ADVICE}`);
  }
}

function parseUrl(address: string): URL {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  // An @ after the host shows that a character of the password ended the host too early.
  const isCut =
    url && [url.pathname, url.hash, ...url.searchParams.keys()].some((part) => part.includes('@'));
  if (url?.hostname && /^rediss?:$/.test(url.protocol) && !isCut) return url;
  const advice = address.includes('@') ? ` ${ESCAPE_ADVICE}` : '';
  return refuse(`needs an address such as redis://host:6379 or rediss://user:password@host:6380/1.${advice}`);
}

/** Every part of the address is honoured, refused, or named to `warn`. */
export function parseAddress(address: string, warn: (message: string) => void): Address {
  const url = parseUrl(address);
  const database = url.pathname.replace(/^\/|\/$/g, '');
  if (database && !WHOLE_NUMBER.pattern.test(database))
    refuse('needs the number of a database after the host, as in redis://host/1, or nothing.');
  const settings: Record<string, unknown> = {
    db: database ? Number(database) : undefined,
    port: url.port ? Number(url.port) : undefined,
    username: decode(url.username),
    password: decode(url.password),
    tls: url.protocol === 'rediss:' || undefined,
  };
  for (const [name, text] of url.searchParams) {
    if (!Object.hasOwn(SETTINGS, name)) {
      const hint = /^(ssl|tls)/i.test(name)
        ? ' For TLS write rediss://, and name a private CA in NODE_EXTRA_CA_CERTS.'
        : suggest(name, Object.keys(SETTINGS));
      warn(`'${name}' in the address of the queue is no setting, and is ignored.${hint}`);
      continue;
    }
    const { pattern, expected, parse } = SETTINGS[name];
    if (!pattern.test(text)) refuse(`needs ${expected} for '${name}'.`);
    if ((settings[name] ?? parse(text)) !== parse(text)) refuse(`gives two different values for '${name}'.`);
    settings[name] = parse(text);
  }
  if (url.hash) warn(`What follows # in the address of the queue is ignored. ${ESCAPE_ADVICE}`);
  const host = url.hostname.replace(/^\[|\]$/g, '');
  // Hosted servers share an IP address, and are told apart by the name. TLS allows no IP address as one.
  const tls = settings.tls ? (isIP(host) ? {} : { servername: host.replace(/\.$/, '') }) : undefined;
  const given = Object.entries({ ...settings, host, tls }).filter(([, value]) => value !== undefined);
  return { options: Object.fromEntries(given), label: `${url.protocol}//${url.host}` };
}
