import type { Entailment, Tools } from '@sparring/core';
import { z } from 'zod';
import { type Call, Endpoint, type EndpointOptions } from '../http/endpoint';
import { jsonOf, type Reply, shaped } from '../http/reply';

const offerSchema = z
  .object({ name: z.string(), chosen: z.boolean(), query_prefix: z.string(), passage_prefix: z.string() })
  .transform(({ query_prefix, passage_prefix, ...rest }) => ({
    ...rest,
    queryPrefix: query_prefix,
    passagePrefix: passage_prefix,
  }));
const offersSchema = z.object({
  embedding: offerSchema,
  search: offerSchema,
  rerank: offerSchema,
  entailment: offerSchema,
});
/** The server's model for each task. `chosen` is set where its settings name one. */
export type AuxiliaryOffers = z.infer<typeof offersSchema>;
export type AuxiliaryTask = keyof AuxiliaryOffers;

const probability = z.number().min(0).max(1);
const entailmentSchema = z.object({
  entailment: probability,
  neutral: probability,
  contradiction: probability,
  truncated: z.boolean(),
});

const POLL_TIMEOUT_MS = 60_000;
/** A step's calls queue behind each other, perhaps on one CPU. */
const ANSWER_TIMEOUT_MS = 1_800_000;

const lacksRoute = ({ status }: Reply) => status === 404 || status === 405;

/** The built-in trainer's embedders, reranker and entailment model. Every failure of the server is a `ClusterError`. */
export class AuxiliaryClient {
  private readonly endpoint: Endpoint;
  readonly #headers: Record<string, string>;

  constructor(options: EndpointOptions) {
    this.endpoint = new Endpoint(options);
    this.#headers = options.apiKey ? { authorization: `Bearer ${options.apiKey}` } : {};
  }

  /** Undefined for a server that has none. Asking loads nothing. */
  offers(): Promise<AuxiliaryOffers | undefined> {
    return this.send({
      route: 'v1/auxiliary',
      method: 'GET',
      timeoutMs: POLL_TIMEOUT_MS,
      accepts: lacksRoute,
      read: (reply) => (lacksRoute(reply) ? undefined : shaped(offersSchema, jsonOf(reply))),
    });
  }

  /** Waits for as long as the server fetches the model. A server without the route has nothing to wait for. */
  async load(task: AuxiliaryTask, model: string, signal?: AbortSignal): Promise<void> {
    for (let ready = false; !ready; )
      ready = await this.send({
        route: 'v1/auxiliary/load',
        body: { task, model },
        signal,
        timeoutMs: POLL_TIMEOUT_MS,
        accepts: lacksRoute,
        read: (reply) => lacksRoute(reply) || shaped(z.object({ ready: z.boolean() }), jsonOf(reply)).ready,
      });
  }

  entail(model: string, pairs: Tools['entail']['input']['pairs'], signal?: AbortSignal): Promise<Entailment[]> {
    const schema = z.object({ results: z.array(entailmentSchema).length(pairs.length) });
    return this.send({
      route: 'v1/entailment',
      body: { model, pairs },
      signal,
      timeoutMs: ANSWER_TIMEOUT_MS,
      read: (reply) => shaped(schema, jsonOf(reply)).results,
    });
  }

  private send<T>(call: Call<T>): Promise<T> {
    return this.endpoint.send({ ...call, headers: this.#headers });
  }
}
