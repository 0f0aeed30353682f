import { clamp } from '@sparring/core';
import { z } from 'zod';
import { type ClusterError, isClusterError } from '../errors';
import { type Call, Endpoint, type EndpointOptions, sleep } from '../http/endpoint';
import { detailOf, header, jsonOf, type Reply, saysTooLong, shaped } from '../http/reply';
import { SOUND_SERVER, type Traits } from '../profiles/profiles';

export interface TinkerOptions extends EndpointOptions {
  /** The server's quirks, which the client then works around. Default: none. */
  traits?: Traits;
  /** How long one request may go unanswered before it is sent again. Default: the patience, kept within 5 to 45 s. */
  timeoutMs?: number;
}

/** The SDK release whose wire format we speak: the newest that every open server accepts. */
export const SDK_VERSION = '0.25.0';

type Extras = Partial<Omit<Call<never>, 'route' | 'body' | 'read' | 'onTimeout'>> & {
  /** The server has taken the operation, and only its result is still to come. */
  onAccepted?(): void;
};

const configSchema = z.object({
  pjwt_auth_enabled: z.boolean().nullish(),
  fwdbwd_max_chunk_len: z.number().positive().nullish(),
  fwdbwd_max_chunk_bytes_count: z.number().positive().nullish(),
});
type ServerConfig = z.infer<typeof configSchema>;

const futureSchema = z.object({ request_id: z.string() });
const PENDING = Symbol('pending');
const PROTOBUF = 'application/x-protobuf';
const TOKEN_MARGIN_MS = 60_000;
/** The SDK re-polls a 400 this often, in case a proxy made it. */
const POLLS_OF_A_400 = 3;

/** Conflicts that no retry can end. SkyRL answers a repeated save with "already exists". */
const LASTING_CONFLICT = /sequence conflict|seq_id|already exists/i;
const GONE =
  /not found|(unknown|\bno) (model|sampl|session|result|request|future)|no such|not loaded|unloaded|expired/i;
/** Things that we named, as against things that the server once held for us. */
const NAMED = /base[ _]model|checkpoint|tinker:\/\/|loss function/i;

function saysGone(route: string, detail: string, status?: number): boolean {
  // When creating, an "unknown model" is a base model that the server does not offer.
  if (route.startsWith('create_') && /unknown model/i.test(detail)) return false;
  return (status === 404 || status === 410 || GONE.test(detail)) && !NAMED.test(detail);
}

function expiryOf(jwt: string): number {
  const claims = JSON.parse(Buffer.from(jwt.split('.')[1] ?? '', 'base64url').toString());
  return shaped(z.object({ exp: z.number() }), claims).exp * 1000;
}

/** The routes under /api/v1: credentials, plain calls and futures. */
export class TinkerApi {
  readonly endpoint: Endpoint;
  readonly timeoutMs: number;
  readonly traits: Traits;
  readonly #apiKey: string | undefined;
  #config: Promise<ServerConfig> | undefined;
  #token: { jwt: string; expires: number } | undefined;
  /** After a 429, all of this client's sampling waits until then. */
  samplingResumesAt = 0;

  constructor(options: TinkerOptions) {
    this.endpoint = new Endpoint(options);
    this.endpoint.url.pathname = this.endpoint.url.pathname.replace(/(\/api\/v1)?\/*$/, '/api/v1');
    this.timeoutMs = options.timeoutMs ?? clamp(this.endpoint.patienceMs, 5000, 45_000);
    this.traits = options.traits ?? SOUND_SERVER;
    this.#apiKey = options.apiKey;
  }

  config(): Promise<ServerConfig> {
    this.#config ??= this.withKey({
      route: 'client/config',
      body: { sdk_version: SDK_VERSION },
      accepts: (reply) => reply.status === 404,
      read: (reply) => (reply.status === 404 ? {} : shaped(configSchema, jsonOf(reply))),
    }).catch((error) => {
      this.#config = undefined;
      throw error;
    });
    return this.#config;
  }

  async credentials(): Promise<Record<string, string>> {
    if (!(await this.config()).pjwt_auth_enabled) return keyHeaders(this.#apiKey);
    if (!this.#token || this.#token.expires - Date.now() < TOKEN_MARGIN_MS) {
      this.#token = await this.withKey({
        route: 'auth/token',
        body: {},
        read(reply) {
          const { jwt } = shaped(z.object({ jwt: z.string() }), jsonOf(reply));
          return { jwt, expires: expiryOf(jwt) };
        },
      });
      this.endpoint.conceal(this.#token.jwt);
    }
    return keyHeaders(this.#token.jwt);
  }

  async send<T>(call: Omit<Call<T>, 'timeoutMs'>): Promise<T> {
    const sendWith = (credentials: Record<string, string>) =>
      this.endpoint.send({ timeoutMs: this.timeoutMs, ...call, headers: { ...credentials, ...call.headers } });
    const credentials = await this.credentials();
    const token = this.#token;
    try {
      return await sendWith(credentials);
    } catch (error) {
      // A token can be revoked before it expires, or expire during retries. The SDK too replaces it once.
      if (!token || !isClusterError(error) || error.status !== 401) throw error;
      if (this.#token === token) this.#token = { ...token, expires: 0 };
      return sendWith(await this.credentials());
    }
  }

  get<T>(route: string, schema: z.ZodType<T>): Promise<T> {
    return this.send({ route, method: 'GET', read: (reply) => shaped(schema, jsonOf(reply)) });
  }

  /** Posts a call about a session, model or sampler that the server holds, and so may have lost. */
  post<T>(route: string, body: unknown, schema: z.ZodType<T>, extras: Extras = {}): Promise<T> {
    const lost = (reply: Reply) =>
      reply.status === 409
        ? LASTING_CONFLICT.test(detailOf(reply))
        : [400, 404, 410, 422].includes(reply.status) && saysGone(route, detailOf(reply), reply.status);
    return this.send({
      ...extras,
      route,
      body,
      accepts: lost,
      read: (reply) => {
        if (reply.status >= 300) throw this.failure(route, detailOf(reply), reply.status);
        return shaped(schema, jsonOf(reply));
      },
    });
  }

  /** Submits an operation and waits for its result: bytes if the server sent protobuf, else parsed JSON. */
  async operate<T>(route: string, body: unknown, decode: (result: unknown) => T, extras: Extras = {}): Promise<T> {
    const { request_id } = await this.post(route, body, futureSchema, extras);
    extras.onAccepted?.();
    try {
      return await this.poll(route, request_id, decode, extras);
    } catch (error) {
      extras.signal?.throwIfAborted();
      if (isClusterError(error, 'unavailable')) extras.onDoubt?.();
      throw error;
    }
  }

  private async poll<T>(route: string, id: string, decode: (result: unknown) => T, extras: Extras): Promise<T> {
    let badRequests = 0;
    for (let polls = 0; ; polls++) {
      const asked = performance.now();
      const result = await this.send<T | typeof PENDING>({
        route: 'retrieve_future',
        body: { request_id: id },
        headers: route === 'asample' || route === 'forward_backward' ? { accept: PROTOBUF } : {},
        signal: extras.signal,
        patienceMs: extras.patienceMs,
        accepts: (reply) => [400, 404, 408, 409, 410, 422].includes(reply.status),
        // A server may hold a poll for longer than we wait, so silence is a failure only if it is silent elsewhere too.
        onTimeout: async () => ((await this.isAlive(extras.signal)) ? PENDING : undefined),
        read: (reply) => {
          if (reply.status === 408 || (reply.status === 400 && badRequests++ < POLLS_OF_A_400)) return PENDING;
          if (reply.status >= 400) throw this.failure(route, detailOf(reply), reply.status);
          if (header(reply, 'content-type')?.includes('protobuf')) return decode(reply.body);
          const json = shaped(z.record(z.string(), z.unknown()), jsonOf(reply));
          if (json.type === 'try_again' || json.status === 'complete_metadata') return PENDING;
          if ('error' in json) throw this.failure(route, String(json.error ?? 'no reason given'), undefined, json);
          return decode(json);
        },
      });
      if (result !== PENDING) return result;
      // Time for which the server held the poll counts as the pause.
      const pause = Math.min(1000, 10 * 1.5 ** polls) - (performance.now() - asked);
      if (pause > 0) await sleep(pause, extras.signal);
    }
  }

  private failure(route: string, detail: string, status?: number, result?: Record<string, unknown>): ClusterError {
    if (saysTooLong(detail)) return this.endpoint.error('context_length', `refused ${route}: ${detail}`, status);
    const serverFault = result !== undefined && result.category !== 'user';
    if (serverFault || status === 409 || /sequence conflict/i.test(detail) || saysGone(route, detail, status)) {
      return this.endpoint.error('lost', `could not finish ${route}: ${detail}`, status);
    }
    return this.endpoint.error('rejected', `refused ${route}: ${detail}`, status);
  }

  private isAlive(signal?: AbortSignal): Promise<boolean> {
    const accepts = (reply: Reply) => reply.status < 500;
    const call = { route: 'healthz', method: 'GET', patienceMs: 0, signal, accepts, read: () => true } as const;
    return this.send(call).catch(() => false);
  }

  private withKey<T>(call: Omit<Call<T>, 'timeoutMs'>): Promise<T> {
    return this.endpoint.send({ ...call, timeoutMs: this.timeoutMs, headers: keyHeaders(this.#apiKey) });
  }
}

/** Some servers read one header and some the other. */
function keyHeaders(key: string | undefined): Record<string, string> {
  return key ? { 'x-api-key': key, authorization: `Bearer ${key}` } : {};
}
