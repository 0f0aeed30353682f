import { z } from 'zod';

export const RETRIEVERS = ['bm25', 'dense', 'hybrid', 'server', 'web'] as const;

const endpoint = (description: string) => z.string().min(1).optional().meta({ description, widget: 'cluster' });

export const searchSchema = z.strictObject({
  retriever: z
    .enum(RETRIEVERS)
    .default('bm25')
    .describe(
      '`bm25`, `dense` and `hybrid` search `data.corpus`; `server` asks a `/retrieve` server; `web` uses the web tools.',
    ),
  endpoint: endpoint('The retrieval server, or for `dense` and `hybrid` the endpoint that embeds.'),
  embeddingModel: z
    .string()
    .min(1)
    .optional()
    .describe("By default the endpoint's first. The built-in trainer's is e5-small-v2, with its prefixes."),
  queryPrefix: z.string().default('').describe('Put before queries that are embedded. E5 wants "query: ".'),
  passagePrefix: z.string().default('').describe('Put before passages that are embedded. E5 wants "passage: ".'),
  reranker: endpoint('The endpoint of a cross-encoder, for methods that score with one. `local` has one.'),
  rerankerModel: z.string().min(1).optional().describe("By default the endpoint's first."),
  rerankerLogits: z.boolean().optional().describe('The reranker gives raw logits, so a sigmoid is applied to them.'),
  replay: z.boolean().optional().describe('With `web`: use only cached replies. A call that has none fails.'),
});
export type SearchSettings = z.infer<typeof searchSchema>;
