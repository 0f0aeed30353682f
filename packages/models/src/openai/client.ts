import { range } from '@sparring/core';
import pLimit, { type LimitFunction } from 'p-limit';
import { z } from 'zod';
import { type Call, Endpoint, type EndpointOptions, sleep } from '../http/endpoint';
import { jsonOf, shaped } from '../http/reply';
import { type ChatRequest, type ChatResult, chatBody, refusedFields } from './chat';
import { readChat } from './completion';

export interface OpenAiOptions extends EndpointOptions {
  /** Requests in flight at once. Default: 16. */
  concurrency?: number;
  /** Requests are spaced evenly to stay under this, retries included. Default: no limit. */
  requestsPerMinute?: number;
  /** How long one completion may take. Default: 30 minutes. */
  timeoutMs?: number;
}

const EMBEDDING_BATCH = 32;
const LISTING_TIMEOUT_MS = 15_000;

const modelsSchema = z.object({ data: z.array(z.object({ id: z.string() })) });
const embeddingsSchema = z.object({
  data: z.array(z.object({ index: z.int(), embedding: z.array(z.number()).min(1) })),
});

/** A client for frozen roles on any OpenAI-compatible server. Every failure of the server is a `ClusterError`. */
export class OpenAiClient {
  private readonly endpoint: Endpoint;
  readonly #headers: Record<string, string>;
  private readonly inFlight: LimitFunction;
  private readonly spacingMs: number;
  private readonly timeoutMs: number;
  private nextStart = 0;
  /** By model: the fields that the server has refused. */
  private readonly refused = new Map<string, Set<string>>();

  constructor(options: OpenAiOptions) {
    this.endpoint = new Endpoint(options);
    this.#headers = options.apiKey ? { authorization: `Bearer ${options.apiKey}` } : {};
    this.inFlight = pLimit(options.concurrency ?? 16);
    this.spacingMs = options.requestsPerMinute ? 60_000 / options.requestsPerMinute : 0;
    this.timeoutMs = options.timeoutMs ?? 1_800_000;
  }

  models(): Promise<string[]> {
    return this.send({
      route: 'models',
      method: 'GET',
      timeoutMs: Math.min(this.timeoutMs, LISTING_TIMEOUT_MS),
      read: (reply) => shaped(modelsSchema, jsonOf(reply)).data.map((model) => model.id),
    });
  }

  async chat(request: ChatRequest): Promise<ChatResult> {
    const refused = this.refused.get(request.model) ?? new Set();
    this.refused.set(request.model, refused);
    for (;;) {
      const body = chatBody(request, refused);
      const result = await this.send<ChatResult | string[]>({
        route: 'chat/completions',
        body,
        signal: request.signal,
        accepts: (reply) => refusedFields(reply, body).length > 0,
        read: (reply) => (reply.status < 300 ? readChat(jsonOf(reply)) : refusedFields(reply, body)),
      });
      if (!Array.isArray(result)) return result;
      for (const field of result) refused.add(field);
    }
  }

  async embed({
    model,
    texts,
    signal,
  }: {
    model: string;
    texts: readonly string[];
    signal?: AbortSignal;
  }): Promise<number[][]> {
    const batches = range(Math.ceil(texts.length / EMBEDDING_BATCH)).map((batch) => {
      const input = texts.slice(batch * EMBEDDING_BATCH, (batch + 1) * EMBEDDING_BATCH);
      return this.send({
        route: 'embeddings',
        body: { model, input, encoding_format: 'float' },
        signal,
        read(reply) {
          const rows = shaped(embeddingsSchema, jsonOf(reply)).data.sort((a, b) => a.index - b.index);
          if (rows.length === input.length && rows.every((row, i) => row.index === i)) return rows;
          throw new Error('the reply does not hold one embedding for each text');
        },
      });
    });
    return (await Promise.all(batches)).flat().map((row) => row.embedding);
  }

  private send<T>(call: Omit<Call<T>, 'timeoutMs'> & { timeoutMs?: number }): Promise<T> {
    const pace = async () => {
      call.signal?.throwIfAborted();
      const now = performance.now();
      const start = Math.max(now, this.nextStart);
      this.nextStart = start + this.spacingMs;
      if (start > now) await sleep(start - now, call.signal);
    };
    return this.inFlight(() =>
      this.endpoint.send({ timeoutMs: this.timeoutMs, ...call, headers: this.#headers, pace }),
    );
  }
}
