import { z } from 'zod';
import { callService, type Service, ServiceError } from '../http/service';

export interface RerankRequest {
  model: string;
  query: string;
  documents: readonly string[];
}

/** Text Embeddings Inference takes no more in one request by default. */
export const RERANK_BATCH = 32;

const scored = z.array(z.object({ index: z.int(), score: z.number() }));
const results = z
  .object({ results: z.array(z.object({ index: z.int(), relevance_score: z.number() })) })
  .transform(({ results }) => results.map(({ index, relevance_score }) => ({ index, score: relevance_score })));

interface Dialect {
  route: string;
  /** The route is beside /v1 and not under it. */
  atRoot?: boolean;
  body(request: RerankRequest): unknown;
  reply: z.ZodType<z.infer<typeof scored>>;
}

const DIALECTS: Dialect[] = [
  // vLLM, which refuses a pair that is too long unless it is told to cut it to the model's length.
  { route: 'rerank', body: (request) => ({ ...request, truncate_prompt_tokens: -1 }), reply: results },
  // Older vLLM, and others that follow Jina's and Cohere's form strictly.
  { route: 'rerank', body: (request) => request, reply: results },
  // Text Embeddings Inference.
  {
    route: 'rerank',
    atRoot: true,
    body: ({ query, documents }) => ({ query, texts: documents, truncate: true }),
    reply: scored,
  },
  // vLLM's score API.
  {
    route: 'score',
    atRoot: true,
    body: ({ model, query, documents }) => ({ model, text_1: query, text_2: documents }),
    reply: z.object({ data: scored }).transform(({ data }) => data),
  },
];

const rootOf = (service: Service): Service => ({ ...service, url: service.url.replace(/\/v1\/?$/, '') });
const isMisfit = (error: unknown): error is ServiceError =>
  error instanceof ServiceError && [400, 404, 405, 422].includes(error.status ?? 0);

/** By address: the dialect that worked last, which is tried first. */
const spoken = new Map<string, Dialect>();

/** The server's scores, in the order of the documents. */
export async function rerank(service: Service, request: RerankRequest, signal?: AbortSignal): Promise<number[]> {
  const refusals: ServiceError[] = [];
  for (const dialect of new Set([spoken.get(service.url) ?? [], DIALECTS].flat())) {
    const reply = dialect.reply
      .transform((scores) => scores.toSorted((a, b) => a.index - b.index))
      .refine(
        (scores) => scores.length === request.documents.length && scores.every(({ index }, i) => index === i),
        'the reply does not hold one score for each document',
      );
    try {
      const server = dialect.atRoot ? rootOf(service) : service;
      const scores = await callService(server, { route: dialect.route, json: dialect.body(request), reply, signal });
      spoken.set(service.url, dialect);
      return scores.map(({ score }) => score);
    } catch (error) {
      if (!isMisfit(error)) throw error;
      refusals.push(error);
    }
  }
  throw refusals.find(({ status }) => status !== 404) ?? refusals[0];
}

/** The first model that an endpoint lists. Text Embeddings Inference names its one under /info. */
export async function firstModel(service: Service, signal?: AbortSignal): Promise<string | undefined> {
  const none = (error: unknown) => {
    if (!isMisfit(error)) throw error;
    return undefined;
  };
  const listing = z.object({ data: z.array(z.object({ id: z.string() })) });
  const listed = await callService(service, { route: 'models', reply: listing, signal }).catch(none);
  if (listed) return listed.data[0]?.id;
  const info = z.object({ model_id: z.string() });
  return (await callService(rootOf(service), { route: 'info', reply: info, signal }).catch(none))?.model_id;
}
