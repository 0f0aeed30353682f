import { setTimeout as delay } from 'node:timers/promises';
import { messageOf, UserError } from '@sparring/core';
import { Agent, request } from 'undici';
import { ClusterError, type ClusterErrorKind } from '../errors';
import { detailOf, header, type Reply, retryAfterMs, saysTooLong } from './reply';

export interface EndpointOptions {
  url: string;
  apiKey?: string;
  /** How long to keep retrying after the first failure. Default: a minute. */
  patienceMs?: number;
}

export interface Call<T> {
  route: string;
  method?: 'GET' | 'POST' | 'DELETE';
  /** Bytes are sent as protobuf, anything else as JSON. */
  body?: unknown;
  headers?: Record<string, string>;
  signal?: AbortSignal;
  timeoutMs: number;
  patienceMs?: number;
  /** Throws a `ClusterError` to give up; any other error marks the reply as garbled, and the call is sent again. */
  read(reply: Reply): T;
  /** Replies beside 2xx that `read` wants to see. */
  accepts?(reply: Reply): boolean;
  /** The value of an attempt that timed out, when that is no failure. */
  onTimeout?(): Promise<T | undefined>;
  /** Awaited before each attempt. */
  pace?(): Promise<void>;
  /** Told of each failed attempt that the server may have carried out all the same. */
  onDoubt?(): void;
  onThrottle?(waitMs: number): void;
}

interface Setback {
  cause: string;
  waitMs?: number;
  throttled?: boolean;
  /** The server certainly did not act on the request. */
  harmless?: boolean;
}

// Each call sets its own time limit. The built-in fetch would end every call after 300 s.
const dispatcher = new Agent({ headersTimeout: 0, bodyTimeout: 0 });

const NEVER_SENT = new Set(['ECONNREFUSED', 'ENOTFOUND', 'EAI_AGAIN', 'EHOSTUNREACH', 'UND_ERR_CONNECT_TIMEOUT']);
const THROTTLED = new Set([402, 429]);
/** A server that asks us to slow down is alive, and so is waited for this many times longer. */
const THROTTLED_PATIENCE = 5;
const MAX_MESSAGE = 400;

export async function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  await delay(ms, undefined, { signal }).catch(() => signal?.throwIfAborted());
}

function parseUrl(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : null;
  if (!url || !['http:', 'https:'].includes(url.protocol)) {
    throw new UserError('A model server’s address must start with http:// or https://.');
  }
  if (url.username || url.password) {
    throw new UserError(`Take the password out of the address of ${url.host}, and give it as the API key.`);
  }
  return url;
}

/** One server's address and key, and the retry policy that both clients share. It never follows a redirect. */
export class Endpoint {
  readonly url: URL;
  readonly patienceMs: number;
  readonly #secrets: string[] = [];

  constructor({ url, apiKey, patienceMs = 60_000 }: EndpointOptions) {
    this.url = parseUrl(url);
    this.patienceMs = patienceMs;
    if (apiKey && !/^[\x21-\x7e]+$/.test(apiKey)) {
      throw new UserError(`The API key for ${this.url.host} holds a space, a line break or a non-ASCII character.`);
    }
    if (apiKey) this.conceal(apiKey);
  }

  /** Keeps a credential out of error messages, even when the server echoes it inside JSON or an address. */
  conceal(secret: string): void {
    this.#secrets.push(secret, JSON.stringify(secret).slice(1, -1), encodeURIComponent(secret));
  }

  urlOf(route: string): string {
    return `${this.url.origin}${this.url.pathname.replace(/\/+$/, '')}/${route}${this.url.search}`;
  }

  error(kind: ClusterErrorKind, text: string, status?: number): ClusterError {
    const safe = this.#secrets.reduce((line, secret) => line.replaceAll(secret, '[key]'), text);
    const line = safe.replace(/[\s\p{Cc}]+/gu, ' ').trim();
    const cut = line.length > MAX_MESSAGE ? `${line.slice(0, MAX_MESSAGE)}…` : line;
    return new ClusterError(kind, `${this.url.host} ${cut}`, status);
  }

  refusal(route: string, reply: Reply): ClusterError {
    const { status } = reply;
    if (status === 401 || status === 403) {
      return this.error('auth', `refused the API key (HTTP ${status}): ${detailOf(reply)}`, status);
    }
    if (status < 400) {
      const target = header(reply, 'location')?.split('?')[0] ?? 'elsewhere';
      return this.error('rejected', `redirects ${route} to ${target}. Give the final address instead.`, status);
    }
    const kind = saysTooLong(reply.body.toString()) ? 'context_length' : 'rejected';
    return this.error(kind, `refused ${route} (HTTP ${status}): ${detailOf(reply)}`, status);
  }

  /** Sends the same bytes until the server answers, refuses, or has failed for longer than our patience. */
  async send<T>(call: Call<T>): Promise<T> {
    const body = call.body === undefined || call.body instanceof Uint8Array ? call.body : JSON.stringify(call.body);
    let firstFailure: number | undefined;
    for (let attempt = 0; ; attempt++) {
      await call.pace?.();
      const outcome = await this.attempt(call, body);
      if ('value' in outcome) return outcome.value;
      if (!outcome.harmless) call.onDoubt?.();
      firstFailure ??= performance.now();
      const patience = (call.patienceMs ?? this.patienceMs) * (outcome.throttled ? THROTTLED_PATIENCE : 1);
      const left = firstFailure + patience - performance.now();
      if (left <= (outcome.waitMs ?? 0)) {
        throw this.error('unavailable', `is unavailable (${call.route}): ${outcome.cause}`);
      }
      const backoff = Math.min(10_000, 100 * 2 ** attempt) * (0.5 + Math.random() / 2);
      const wait = Math.max(outcome.waitMs ?? 0, Math.min(backoff, left));
      if (outcome.throttled) call.onThrottle?.(wait);
      await sleep(wait, call.signal);
    }
  }

  private async attempt<T>(call: Call<T>, body: string | Uint8Array | undefined): Promise<{ value: T } | Setback> {
    let reply: Reply | 'timeout';
    try {
      reply = await this.exchange(call, body);
    } catch (error) {
      call.signal?.throwIfAborted();
      const { code } = error as { code?: string };
      const cause = code === 'ECONNREFUSED' ? 'connection refused' : messageOf(error);
      return { cause, harmless: NEVER_SENT.has(code ?? '') };
    }
    if (reply === 'timeout') {
      const value = await call.onTimeout?.();
      return value === undefined ? { cause: `no reply in ${call.timeoutMs / 1000} s` } : { value };
    }
    if (reply.status < 300 || call.accepts?.(reply)) {
      try {
        return { value: call.read(reply) };
      } catch (error) {
        if (error instanceof ClusterError) throw error;
        return { cause: messageOf(error) };
      }
    }
    const throttled = THROTTLED.has(reply.status);
    const passing = throttled || reply.status === 408 || reply.status === 409 || reply.status >= 500;
    // Some servers report an overlong prompt as their own failure; sending it again cannot help.
    if (!passing || (!throttled && saysTooLong(reply.body.toString()))) throw this.refusal(call.route, reply);
    const cause = `HTTP ${reply.status} ${detailOf(reply)}`;
    return { cause, waitMs: retryAfterMs(reply), throttled, harmless: throttled };
  }

  private async exchange<T>(call: Call<T>, body: string | Uint8Array | undefined): Promise<Reply | 'timeout'> {
    call.signal?.throwIfAborted();
    // AbortSignal.any would do, but on Node 20 it leaks through a long-lived signal.
    const controller = new AbortController();
    const abort = () => controller.abort();
    const timer = setTimeout(abort, call.timeoutMs);
    call.signal?.addEventListener('abort', abort);
    const type = typeof body === 'string' ? 'application/json' : 'application/x-protobuf';
    try {
      const response = await request(this.urlOf(call.route), {
        method: call.method ?? 'POST',
        headers: { ...(body !== undefined && { 'content-type': type }), ...call.headers },
        body,
        dispatcher,
        signal: controller.signal,
      });
      const bytes = Buffer.from(await response.body.arrayBuffer());
      return { status: response.statusCode, headers: response.headers, body: bytes };
    } catch (error) {
      if (controller.signal.aborted && !call.signal?.aborted) return 'timeout';
      throw error;
    } finally {
      clearTimeout(timer);
      call.signal?.removeEventListener('abort', abort);
    }
  }
}
