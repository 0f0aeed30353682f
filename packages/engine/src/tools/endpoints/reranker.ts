import { range, type SearchSettings, type Tools, UserError } from '@sparring/core';
import { RERANK_BATCH, rerank } from '@sparring/tools';
import type { Services } from '../../services';
import type { ToolScope } from '../scope';

import { connectTo, defaultModel, offersOf, serviceOf } from './connect';

export async function rerankerOf(services: Services, { reranker, rerankerModel, rerankerLogits }: SearchSettings) {
  if (!reranker)
    throw new UserError('These settings score with a reranker. Set search.reranker to `local`, or to its endpoint.');
  const connection = await connectTo(services, reranker, 'openai', 'tinker');
  if (connection.cluster.kind === 'openai')
    return { connection, model: rerankerModel ?? (await defaultModel(connection, 'rerankerModel')) };
  if (rerankerLogits) throw new UserError(`"${reranker}" gives scores from 0 to 1. Remove search.rerankerLogits.`);
  const model = rerankerModel ?? (await offersOf(services, connection))?.rerank.name;
  if (model) return { connection, model };
  throw new UserError(`"${reranker}" has no reranker. Name the built-in trainer or a cross-encoder's endpoint.`);
}

function toProbability(score: number, { reranker, rerankerLogits }: SearchSettings): number {
  if (rerankerLogits) return 1 / (1 + Math.exp(-score));
  if (score >= 0 && score <= 1) return score;
  // Guessing by the score would squash some logits and pass on those that happen to lie between 0 and 1.
  throw new UserError(
    `"${reranker}" gave the score ${score}, outside 0 to 1. For raw logits, set search.rerankerLogits.`,
  );
}

/** Scores do not depend on the policy, so each pair is scored once. */
export async function rerankDocuments(scope: ToolScope, { query, documents }: Tools['rerank']['input']) {
  const { services, search, signal } = scope;
  const { replies } = services.tools;
  const { connection, model } = await rerankerOf(services, search);
  const keyOf = (document: string) => [connection.cluster.url, model, query, document];
  const known = await replies.getMany<number>('rerank', documents.map(keyOf));
  const scores = new Map(documents.map((document, i) => [document, known[i]]));
  const missing = [...scores.keys()].filter((document) => scores.get(document) === undefined);
  if (missing.length > 0) await connection.ready('rerank', model, signal);
  for (const first of range(Math.ceil(missing.length / RERANK_BATCH)).map((batch) => batch * RERANK_BATCH)) {
    const batch = missing.slice(first, first + RERANK_BATCH);
    const fresh = await scope.limited(connection.cluster.name, signal, () =>
      rerank(serviceOf(connection), { model, query, documents: batch }, signal),
    );
    for (const [i, document] of batch.entries()) scores.set(document, fresh[i]);
    await replies.putMany(
      'rerank',
      batch.map((document, i) => ({ key: keyOf(document), reply: fresh[i] })),
    );
  }
  return { scores: documents.map((document) => toProbability(scores.get(document) as number, search)) };
}
