import { isIP } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, InputError, messageOf, RunError } from '@simlode/core';
import type { Redis, RedisOptions } from 'ioredis';
import { KEY_PREFIX } from './format.ts';

export const URL_VARIABLE = 'SIMLODE_REDIS_URL';

const RETRY_MILLISECONDS = 500;
const PROBE_MILLISECONDS = 1000;
const CLOSING_MILLISECONDS = 2000;

const CLUSTER = 'it runs in cluster mode, which Simlode does not support. Use a single server';
const REPLICA = 'it is a read-only replica. Give the URL of its primary';

/** Replies that no retry will change. */
const REFUSALS: readonly (readonly [reply: RegExp, cause: string])[] = [
  [/NOPERM|NOAUTH|WRONGPASS/, 'it denies access. Check the user and the password'],
  [/CROSSSLOT|CLUSTERDOWN|\bMOVED \d/, CLUSTER],
  [/READONLY/, REPLICA],
];

export interface Connection {
  readonly bullmq: typeof import('bullmq');
  /** For BullMQ's constructors. */
  readonly options: { readonly connection: Redis; readonly prefix: string };
  /** The host and port: all of the URL that may be shown. */
  readonly address: string;
  /** Aborts, with a `RunError` as its reason, when Redis refuses something for good. */
  readonly refused: AbortSignal;
  /** Takes any error. One that will be retried is shown to the user, once for each outage. */
  complain(error: unknown): void;
  /** Disconnects once `tidying` is over, or soon if Redis does not answer. */
  close(tidying: Promise<unknown>): Promise<void>;
}

function parseUrl(text: string | undefined, place: string): { url: URL; secrets: string[] } {
  const example = 'redis://:password@host:6379';
  if (!text) throw new InputError(place, `is missing. Give a URL such as ${example}, here or in ${URL_VARIABLE}.`);
  try {
    const url = new URL(text);
    // A "/", "?" or "#" in a password ends the authority early, and would leave part of it in the address.
    if (/^rediss?:$/.test(url.protocol) && url.hostname && /^(\/\d*)?$/.test(url.pathname) && !text.includes('#')) {
      const secrets = [url.password, decodeURIComponent(url.password), url.searchParams.get('password') ?? ''];
      if (!url.search.includes('@')) return { url, secrets: secrets.filter(Boolean) };
    }
  } catch {
    // The parser's error holds the URL, and with it the password.
  }
  throw new InputError(place, `is not a Redis URL. Write ${example}, and percent-encode symbols in the password.`);
}

async function loadPeers(): Promise<[typeof import('bullmq'), typeof import('ioredis')]> {
  try {
    return [await import('bullmq'), await import('ioredis')];
  } catch (error) {
    if (!codeOf(error)?.endsWith('MODULE_NOT_FOUND')) throw error;
    throw new InputError('', 'Redis needs two more packages. Install them beside simlode: npm install bullmq ioredis');
  }
}

/** A proxy in front of many servers picks one by the name that the client sends. An address may not be sent. */
function tlsOptionsOf({ protocol, hostname }: URL): RedisOptions['tls'] {
  if (protocol !== 'rediss:') return undefined;
  return isIP(hostname.replace(/^\[|\]$/g, '')) ? {} : { servername: hostname };
}

function unfitnessOf(info: string): string | undefined {
  if (/^cluster_enabled:1/m.test(info)) return CLUSTER;
  return /^role:slave/m.test(info) ? REPLICA : undefined;
}

/** Fails if Redis cannot be reached at first. After that it reconnects for as long as it takes. */
export async function connect(
  given: string | undefined,
  place: string,
  warn: (message: string) => void,
): Promise<Connection> {
  const { url, secrets } = parseUrl(given ?? process.env[URL_VARIABLE], place);
  const [bullmq, ioredis] = await loadPeers();
  const describe = (error: unknown): string =>
    secrets
      .reduce((text, secret) => text.replaceAll(secret, '***'), messageOf(error) || (codeOf(error) ?? ''))
      .replace(/\.$/, '');
  let isOpen = false;
  let hasComplained = false;
  let firstError: unknown;
  const refusal = new AbortController();
  const complain = (error: unknown): void => {
    firstError ??= error;
    if (!isOpen) return;
    const problem = describe(error);
    const [, cause] = REFUSALS.find(([reply]) => reply.test(problem)) ?? [];
    if (cause) refusal.abort(new RunError(`Cannot use Redis at ${url.host}: ${cause}. It said: ${problem}.`));
    else if (!hasComplained) warn(`Redis at ${url.host}: ${problem}. Trying again until it answers.`);
    hasComplained = true;
  };
  const redis = new ioredis.Redis(url.href, {
    lazyConnect: true,
    tls: tlsOptionsOf(url),
    maxRetriesPerRequest: null,
    retryStrategy: () => (isOpen ? RETRY_MILLISECONDS : null),
  });
  redis.on('error', complain).on('ready', () => {
    hasComplained = false;
  });
  let unfitness: string | undefined;
  try {
    await redis.connect();
    unfitness = unfitnessOf(await redis.info());
    if (firstError) throw firstError;
  } catch (error) {
    redis.disconnect();
    const problem = `cannot use Redis at ${url.host}: ${describe(firstError ?? error)}`;
    throw new InputError(place, `${problem}. Check the URL, and that the server is running.`);
  }
  if (unfitness) {
    redis.disconnect();
    throw new InputError(place, `cannot use Redis at ${url.host}: ${unfitness}.`);
  }
  isOpen = true;
  // Whoever only waits writes nothing, and so would never be refused. Deleting an absent key is a write with no effect.
  const probe = setInterval(() => {
    if (redis.status === 'ready') redis.del(`${KEY_PREFIX}:probe`).catch(complain);
  }, PROBE_MILLISECONDS);
  return {
    bullmq,
    options: { connection: redis, prefix: KEY_PREFIX },
    address: url.host,
    refused: refusal.signal,
    complain,
    async close(tidying): Promise<void> {
      isOpen = false;
      clearInterval(probe);
      await Promise.race([tidying.catch(complain), sleep(CLOSING_MILLISECONDS, undefined, { ref: false })]);
      redis.disconnect();
    },
  };
}
