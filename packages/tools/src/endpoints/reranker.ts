import { z } from 'zod';
import { callService, type Service, ServiceError } from '../http/service';
import { clip } from '../retrieval/passages';

export interface RerankRequest {
  model: string;
  query: string;
  documents: readonly string[];
}

/** Text Embeddings Inference takes no more in one request by default. */
export const RERANK_BATCH = 32;

/** In the words of llama.cpp, which answers 500, and of SGLang and vLLM. */
const TOO_LONG = /too large to process|context (length|size)|maximum (allowed|model) length/;
/** Text Embeddings Inference, when it was started with a smaller batch than ours. */
const TOO_MANY = /maximum allowed batch size/;
/** llama.cpp answers 501 when it was started without --reranking. */
const REFUSAL = new RegExp(`${TOO_LONG.source}|does not support reranking`);
/** A pair that is refused at this length is refused for another reason. */
const MIN_CHARACTERS = 100;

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
  // llama.cpp and SGLang ignore that field, and SGLang answers with a bare list.
  {
    route: 'rerank',
    body: (request) => ({ ...request, truncate_prompt_tokens: -1 }),
    reply: z.union([results, scored]),
  },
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

const isTooLarge = (error: unknown): error is ServiceError =>
  error instanceof ServiceError &&
  error.status !== undefined &&
  (error.status === 413 || TOO_LONG.test(error.message) || TOO_MANY.test(error.message));

async function askInAnyDialect(service: Service, request: RerankRequest, signal?: AbortSignal): Promise<number[]> {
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
      const json = dialect.body(request);
      const scores = await callService(server, { route: dialect.route, json, reply, refusal: REFUSAL, signal });
      spoken.set(service.url, dialect);
      return scores.map(({ score }) => score);
    } catch (error) {
      if (!isMisfit(error) || isTooLarge(error)) throw error;
      refusals.push(error);
    }
  }
  throw refusals.find(({ status }) => status !== 404) ?? refusals[0];
}

/** A model may well write a blank text, which SGLang refuses, or half a character. */
const filled = (text: string) => (text.trim() ? text.replace(/\p{Surrogate}/gu, ' ') : '.');

/** The server's scores, in the order of the documents. What it finds too large is split, and then cut. */
export async function rerank(service: Service, request: RerankRequest, signal?: AbortSignal): Promise<number[]> {
  const { model, query, documents } = request;
  try {
    return await askInAnyDialect(service, { model, query: filled(query), documents: documents.map(filled) }, signal);
  } catch (error) {
    if (!isTooLarge(error)) throw error;
    const ask = (part: Partial<RerankRequest>) => rerank(service, { ...request, ...part }, signal);
    const half = Math.ceil(documents.length / 2);
    if (documents.length > 1)
      return [
        ...(await ask({ documents: documents.slice(0, half) })),
        ...(await ask({ documents: documents.slice(half) })),
      ];
    const [document = ''] = documents;
    const longer = Math.max(query.length, document.length);
    if (longer < MIN_CHARACTERS) throw error;
    const length = Math.floor(longer * 0.75);
    return ask({ query: clip(query, length), documents: [clip(document, length)] });
  }
}

/** The first model that an endpoint lists. Text Embeddings Inference names its one under /info. */
export async function firstModel(service: Service, signal?: AbortSignal): Promise<string | undefined> {
  const none = (error: unknown) => {
    if (!isMisfit(error)) throw error;
    return undefined;
  };
  // Ollama lists `null` until a model is pulled, and Cohere lists models of every kind under another name.
  const listing = z.object({ data: z.array(z.object({ id: z.string() })).nullish() });
  const listed = await callService(service, { route: 'models', reply: listing, signal }).catch(none);
  if (listed) return listed.data?.[0]?.id;
  const info = z.object({ model_id: z.string() });
  return (await callService(rootOf(service), { route: 'info', reply: info, signal }).catch(none))?.model_id;
}
