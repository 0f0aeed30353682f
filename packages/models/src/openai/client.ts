import { range } from '@sparring/core';
import pLimit, { type LimitFunction } from 'p-limit';
import { z } from 'zod';
import { ClusterError, isClusterError } from '../errors';
import { type Call, Endpoint, type EndpointOptions, sleep } from '../http/endpoint';
import { jsonOf, shaped } from '../http/reply';
import type { ChatRequest, ChatResult } from './chat';
import { ChatModel } from './chat-model';

export interface OpenAiOptions extends EndpointOptions {
  /** Requests in flight at once. Default: 16. */
  concurrency?: number;
  /** Requests are spaced evenly to stay under this, retries included. Default: no limit. */
  requestsPerMinute?: number;
  /** How long one completion may take. Default: 30 minutes. */
  timeoutMs?: number;
}

const EMBEDDING_BATCH = 32;
/** Text Embeddings Inference, when it was started with a smaller batch than ours. */
const TOO_MANY_TEXTS = /maximum allowed batch size/;
const LISTING_TIMEOUT_MS = 15_000;

/** Ollama lists `null` until a model is pulled. */
const modelsSchema = z.object({ data: z.array(z.object({ id: z.string() })).nullable() });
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
  private readonly chatModels = new Map<string, ChatModel>();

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
      read: (reply) => shaped(modelsSchema, jsonOf(reply)).data?.map((model) => model.id) ?? [],
    });
  }

  chat(request: ChatRequest): Promise<ChatResult> {
    const model = this.chatModels.get(request.model) ?? new ChatModel((call) => this.send(call));
    this.chatModels.set(request.model, model);
    return model.chat(request);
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
    const batches = range(Math.ceil(texts.length / EMBEDDING_BATCH)).map((batch) =>
      this.embedBatch(model, texts.slice(batch * EMBEDDING_BATCH, (batch + 1) * EMBEDDING_BATCH), signal),
    );
    return (await Promise.all(batches)).flat();
  }

  private async embedBatch(model: string, input: readonly string[], signal?: AbortSignal): Promise<number[][]> {
    try {
      return await this.send({
        route: 'embeddings',
        body: { model, input, encoding_format: 'float' },
        signal,
        read(reply) {
          const rows = shaped(embeddingsSchema, jsonOf(reply)).data.sort((a, b) => a.index - b.index);
          if (rows.length === input.length && rows.every((row, i) => row.index === i))
            return rows.map((row) => row.embedding);
          throw new Error('the reply does not hold one embedding for each text');
        },
      });
    } catch (error) {
      if (!isClusterError(error, 'rejected') || !(error.status === 413 || TOO_MANY_TEXTS.test(error.message)))
        throw error;
      if (input.length === 1) throw new ClusterError('context_length', error.message, error.status);
      const half = Math.ceil(input.length / 2);
      const halves = [input.slice(0, half), input.slice(half)];
      return (await Promise.all(halves.map((texts) => this.embedBatch(model, texts, signal)))).flat();
    }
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
