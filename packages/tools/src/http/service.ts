import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, UserError } from '@sparring/core';
import { Agent } from 'undici';
import type { z } from 'zod';
import { exchange, type Limits, Refusal, type Reply, withDeadline } from './exchange';

/** A server whose address an admin gave. It may be private, and it is never followed elsewhere. */
export interface Service extends Limits {
  url: string;
  key?: string;
  /** By default the key is a bearer token. */
  keyHeader?: string;
  /** How long an outage is retried. */
  patienceMs: number;
}

export class ServiceError extends UserError {
  constructor(
    message: string,
    /** Set when the server refused the request for good. */
    readonly status?: number,
  ) {
    super(message);
  }
}

/** Retries ran out. The server may come back. */
export class ServiceOutage extends ServiceError {}

const dispatcher = new Agent();

export const isPassing = (status: number) => status >= 500 || status === 429 || status === 408;

/** Repeats `call` with growing pauses for as long as it throws anything but a final error. */
export async function retrying<T>(
  name: string,
  patienceMs: number,
  signal: AbortSignal | undefined,
  call: () => Promise<T>,
): Promise<T> {
  let deadline: number | undefined;
  for (let attempt = 0; ; attempt++) {
    try {
      return await call();
    } catch (error) {
      signal?.throwIfAborted();
      if (error instanceof ServiceError) throw error;
      if (error instanceof Refusal) throw new ServiceError(`${name}: ${error.message}`);
      deadline ??= Date.now() + patienceMs;
      const left = deadline - Date.now();
      if (left <= 0) throw new ServiceOutage(`${name} is unavailable: ${messageOf(error) || 'no connection'}`);
      await sleep(Math.min(left, 10_000, 100 * 2 ** attempt * (1 + Math.random())), undefined, { signal });
    }
  }
}

export function parseReply<T>({ body }: Reply, schema: z.ZodType<T>): T {
  let json: unknown;
  try {
    json = JSON.parse(body.toString());
  } catch {
    throw new Error('the reply is not JSON');
  }
  const result = schema.safeParse(json);
  if (result.success) return result.data;
  const issue = result.error.issues[0];
  throw new Error(issue?.code === 'custom' ? issue.message : `the reply has no valid "${issue?.path.join('.')}"`);
}

/** A server's words, fit for an error: one short line, without the key that it may echo. */
export const conceal = (text: string, key: string | undefined) =>
  (key ? text.replaceAll(key, '[key]') : text).replace(/\s+/g, ' ').slice(0, 300);

interface Request<T> {
  route: string;
  query?: Record<string, string>;
  json?: unknown;
  reply: z.ZodType<T>;
  /** Words that mark a refusal for good, for a server that reports one as its own failure. */
  refusal?: RegExp;
  signal?: AbortSignal;
}

export function callService<T>(service: Service, request: Request<T>): Promise<T> {
  const { route, query, json, reply, refusal, signal } = request;
  const { key, keyHeader, maxBytes } = service;
  const url = new URL(service.url);
  url.pathname = `${url.pathname.replace(/\/+$/, '')}/${route}`;
  for (const [name, value] of Object.entries(query ?? {})) url.searchParams.set(name, value);
  const headers = {
    accept: 'application/json',
    ...(key && (keyHeader ? { [keyHeader]: key } : { authorization: `Bearer ${key}` })),
  };
  return retrying(url.host, service.patienceMs, signal, async () => {
    const answer = await withDeadline(service.timeoutMs, signal, (signal) =>
      exchange(url, { headers, json, dispatcher, maxBytes, signal }),
    );
    const { status } = answer;
    try {
      if (status < 300) return parseReply(answer, reply);
    } catch (error) {
      throw new Error(conceal(messageOf(error), key));
    }
    const body = answer.body.toString();
    const detail =
      status < 400 ? 'It redirects. Give the final address.' : /^\s*</.test(body) ? '' : conceal(body, key);
    if (isPassing(status) && !refusal?.test(body)) throw new Error(`HTTP ${status} ${detail}`.trim());
    throw new ServiceError(`${url.host} refused ${route} (HTTP ${status}). ${detail}`.trim(), status);
  });
}
