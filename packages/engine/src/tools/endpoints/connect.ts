import { type Hit, range, type SearchSettings, type Tools, UserError } from '@sparring/core';
import { firstModel, RERANK_BATCH, rerank, retrieve, type Service } from '@sparring/tools';
import type { ClusterKind, Connection } from '../../clusters/pool';
import type { Services } from '../../services';
import type { ToolScope } from '../scope';

const PURPOSES: Record<ClusterKind, string> = {
  retriever: 'a retrieval server',
  openai: 'an OpenAI-compatible endpoint',
  tinker: 'a Tinker cluster',
};
/** The launch form asks as one types, so it cannot wait out an outage. */
export const LISTING_PATIENCE_MS = 2000;

export async function connectTo(services: Services, name: string, ...kinds: ClusterKind[]): Promise<Connection> {
  const connection = await services.clusters.connect(name);
  const kind = connection.cluster.kind as ClusterKind;
  if (kinds.includes(kind)) return connection;
  throw new UserError(`"${name}" is ${PURPOSES[kind]}. Choose ${kinds.map((each) => PURPOSES[each]).join(' or ')}.`);
}

function serviceOf(connection: Connection): Service {
  const { url, apiKey, patienceMs = 60_000 } = connection.address();
  return { url, key: apiKey, patienceMs, timeoutMs: 120_000, maxBytes: 64e6 };
}

export async function defaultModel(connection: Connection, setting: string): Promise<string> {
  const service = serviceOf(connection);
  const patienceMs = Math.min(service.patienceMs, LISTING_PATIENCE_MS);
  const model = await firstModel({ ...service, patienceMs, timeoutMs: 5000 });
  if (model) return model;
  throw new UserError(`The endpoint "${connection.cluster.name}" lists no models. Set search.${setting}.`);
}

export function retrieverOf(services: Services, { endpoint }: SearchSettings): Promise<Connection> {
  if (endpoint) return connectTo(services, endpoint, 'retriever');
  throw new UserError('Name a retrieval server under search.endpoint. An admin adds one on the Clusters page.');
}

export async function searchServer(scope: ToolScope, query: string, count: number): Promise<Hit[]> {
  const { services, search, signal, needed } = scope;
  const connection = await retrieverOf(services, search);
  const { name } = connection.cluster;
  const hits = await scope.limited(name, signal, () => retrieve(serviceOf(connection), query, count, signal));
  // The protocol cannot fetch a passage by its id, so what may be read later is kept.
  if (needed.includes('read') || !needed.includes('search'))
    await services.tools.replies.putMany(
      'passage',
      hits.map(({ url, title, text }) => ({ key: [name, connection.cluster.url, url], reply: { title, text } })),
    );
  return hits;
}

export async function readFromServer({ services, search }: ToolScope, url: string): Promise<Tools['read']['output']> {
  const { cluster } = await retrieverOf(services, search);
  const keys = [url, `passage://${encodeURIComponent(url)}`].map((each) => [cluster.name, cluster.url, each]);
  const page = (await services.tools.replies.getMany<{ title: string; text: string }>('passage', keys)).find(Boolean);
  return page ? { ok: true, ...page } : { ok: false, reason: 'No search has returned this address.' };
}

export async function rerankerOf(services: Services, { reranker, rerankerModel }: SearchSettings) {
  if (!reranker) throw new UserError('These settings score with a reranker. Name its endpoint under search.reranker.');
  const connection = await connectTo(services, reranker, 'openai');
  return { connection, model: rerankerModel ?? (await defaultModel(connection, 'rerankerModel')) };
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
