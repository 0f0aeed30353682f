import { setImmediate as breathe } from 'node:timers/promises';
import { type Hit, UserError } from '@sparring/core';
import { loadImage, storeImage } from '@sparring/db';
import { fuseRankings, type Match, signatureOf, thumbnailOf } from '@sparring/tools';
import type { Embedder } from '../../toolbox/recipe';
import { embedderOf, embedPassages, embedTexts } from '../endpoints/embedding';
import type { ToolScope } from '../scope';
import { corpusOf, hitsOf, openIndex, passagesAt } from './corpus';

/** How far down each ranking a hybrid search looks. */
const FUSED_DEPTH = 100;
/** Batching and half precision move an embedding a little. Another model moves it entirely. */
const SAME_EMBEDDING = 0.98;

async function byWords(scope: ToolScope, query: string, count: number): Promise<Match[]> {
  return (await openIndex(scope, { kind: 'bm25' })).search(query, count);
}

async function byMeaning(scope: ToolScope, query: string, count: number): Promise<Match[]> {
  const embedder = await embedderOf(scope.services, scope.search);
  const index = await openIndex(scope, { kind: 'dense', ...embedder });
  const [vector = []] = await embedTexts(scope, embedder, [scope.search.queryPrefix + query]);
  return index.search(vector, count, breathe);
}

async function byBoth(scope: ToolScope, query: string, count: number): Promise<Match[]> {
  const depth = Math.max(count, FUSED_DEPTH);
  return fuseRankings(await Promise.all([byWords(scope, query, depth), byMeaning(scope, query, depth)])).slice(
    0,
    count,
  );
}

export async function searchCorpus(scope: ToolScope, query: string, count: number): Promise<Hit[]> {
  const { retriever } = scope.search;
  const rank = retriever === 'dense' ? byMeaning : retriever === 'hybrid' ? byBoth : byWords;
  return (await hitsOf(scope, await rank(scope, query, count))).map(({ hit }) => hit);
}

/** An endpoint can change its model and keep its name. Then a passage no longer finds itself. */
export async function checkEmbedder(scope: ToolScope, embedder: Embedder): Promise<void> {
  const { dataset, indexes } = await scope.services.tools.selection(corpusOf(scope));
  const [vector = []] = await embedPassages(scope, embedder, await passagesAt(scope, indexes.slice(0, 1)));
  const [best] = await (await openIndex(scope, { kind: 'dense', ...embedder })).search(vector, 1, breathe);
  if (vector.some(Boolean) && (best?.score ?? 0) < SAME_EMBEDDING)
    throw new UserError(
      `"${embedder.cluster}" no longer embeds as it did when ${dataset.name} was indexed. Delete that index on the corpus's page.`,
    );
}

/** The passages whose images look most like the crop, each with a thumbnail of its closest one. */
export async function searchCorpusImages(scope: ToolScope, crop: Uint8Array, count: number): Promise<Hit[]> {
  const { prisma } = scope.services.db;
  const [index, signature] = await Promise.all([openIndex(scope, { kind: 'images' }), signatureOf(crop)]);
  const matches = await index.search(signature, count, breathe);
  return Promise.all(
    (await hitsOf(scope, matches)).map(async ({ hit, passage }, i) => {
      const { data } = await loadImage(prisma, passage.images?.[matches[i]?.nth ?? 0] as string);
      return { ...hit, image: await storeImage(prisma, await thumbnailOf(data)) };
    }),
  );
}
