import { type ToolName, type Tools, UserError } from '@sparring/core';
import { loadImage, storeImage } from '@sparring/db';
import { clampBox, clip, cropOf } from '@sparring/tools';
import type { Runtime } from '../runtime/runtime';
import { entailPairs } from './endpoints/entailment';
import { rerankDocuments } from './endpoints/reranker';
import { readFromServer, searchServer } from './endpoints/retrieval-server';
import { doiInCorpus, readCorpus } from './retrieval/corpus';
import { searchCorpus, searchCorpusImages } from './retrieval/corpus-search';
import { scopeOf, type ToolScope } from './scope';
import { doiOnWeb, readOnWeb, searchImageOnWeb, searchOnWeb } from './web/web';

type Handler<Name extends ToolName> = (scope: ToolScope, input: Tools[Name]['input']) => Promise<Tools[Name]['output']>;

const MAX_HITS = 1000;

function checkTopK(topK: number): void {
  if (!Number.isInteger(topK) || topK < 1 || topK > MAX_HITS)
    throw new UserError(`A search gives from 1 to ${MAX_HITS} hits, not ${topK}.`);
}

async function find(scope: ToolScope, query: string, count: number): Promise<Tools['search']['output']> {
  const { retriever } = scope.search;
  if (retriever === 'web') return searchOnWeb(scope, query, count);
  return { hits: await (retriever === 'server' ? searchServer : searchCorpus)(scope, query, count) };
}

const HANDLERS: { [Name in ToolName]: Handler<Name> } = {
  python: ({ services, signal }, input) => services.sandbox.run(input, signal),
  rerank: rerankDocuments,
  entail: entailPairs,

  async search(scope, input) {
    checkTopK(input.topK);
    // A model may write half a character, which servers refuse, and that must not pass for an outage.
    const query = input.query.replace(/\p{Surrogate}|\0/gu, ' ').trim();
    if (!query) return { hits: [] };
    const excluded = new Set(input.exclude);
    const found = await find(scope, query, input.topK + excluded.size);
    return { ...found, hits: found.hits.filter(({ id }) => !excluded.has(id)).slice(0, input.topK) };
  },

  async read(scope, { url, maxCharacters = Infinity }) {
    const { retriever } = scope.search;
    const read = retriever === 'web' ? readOnWeb : retriever === 'server' ? readFromServer : readCorpus;
    const page = await read(scope, url.replace(/\p{Surrogate}/gu, '').trim());
    return page.ok ? { ...page, text: clip(page.text, maxCharacters) } : page;
  },

  async imageSearch(scope, input) {
    checkTopK(input.topK);
    const { prisma } = scope.services.db;
    const box = clampBox(input.box);
    const crop = await cropOf(await loadImage(prisma, input.image), box);
    const found =
      scope.search.retriever === 'web'
        ? await searchImageOnWeb(scope, { ...input, box }, crop)
        : { hits: await searchCorpusImages(scope, crop.data, input.topK), overlap: null };
    return { ...found, crop: await storeImage(prisma, crop) };
  },

  doi: (scope, { doi }) => (scope.search.retriever === 'web' ? doiOnWeb : doiInCorpus)(scope, doi),
};

export async function callTool<Name extends ToolName>(
  runtime: Runtime,
  name: Name,
  input: Tools[Name]['input'],
  signal?: AbortSignal,
): Promise<Tools[Name]['output']> {
  const handler: Handler<Name> | undefined = HANDLERS[name];
  if (!handler) throw new Error(`There is no tool "${name}".`);
  return handler(scopeOf(runtime, signal), input);
}
