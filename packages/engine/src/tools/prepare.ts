import { type Method, type SearchSettings, type Spec, type SpecIssue, type ToolName, UserError } from '@sparring/core';
import { ClusterError } from '@sparring/models';
import type { Runtime } from '../runtime/runtime';
import type { Services } from '../services';
import type { IndexKind } from '../toolbox/recipe';
import { embedderOf } from './endpoints/embedding';
import { rerankerOf } from './endpoints/reranker';
import { retrieverOf } from './endpoints/retrieval-server';
import { checkEmbedder } from './retrieval/corpus-search';
import { ensureIndex } from './retrieval/index-jobs';
import { neededTools, scopeOf, searchSettingsOf } from './scope';
import { loadWebSettings } from './web/settings';
import { isWebTool, webFault } from './web/web';

/** Where each of the tools will look. */
function sourcesOf(tools: readonly ToolName[], { retriever }: SearchSettings) {
  const lookUps = tools.filter(isWebTool);
  const web = retriever === 'web' ? lookUps : [];
  const server = retriever === 'server' ? lookUps.filter((tool) => tool === 'search' || tool === 'read') : [];
  const corpus = lookUps.filter((tool) => ![...web, ...server].includes(tool));
  return {
    web,
    server: server.length > 0,
    corpus: corpus.length > 0,
    words: corpus.some((tool) => tool !== 'imageSearch' && (tool !== 'search' || retriever !== 'dense')),
    dense: corpus.includes('search') && (retriever === 'dense' || retriever === 'hybrid'),
    images: corpus.includes('imageSearch'),
    reranker: tools.includes('rerank'),
  };
}

/** The clusters that a checked spec's tools call. */
export function toolClusters(method: Method, spec: Spec): string[] {
  const search = searchSettingsOf(spec);
  const { server, dense, reranker } = sourcesOf(neededTools(method, spec), search);
  return [(server || dense) && search.endpoint, reranker && search.reranker].flatMap((name) => name || []);
}

/**
 * What stands between a spec and the tools that it needs. It also writes the endpoint and the models that were left to
 * their defaults into the spec, so that they cannot change under the run.
 */
export async function toolIssues(services: Services, method: Method, spec: Spec): Promise<SpecIssue[]> {
  const search = searchSettingsOf(spec);
  const sources = sourcesOf(neededTools(method, spec), search);
  const issues: SpecIssue[] = [];
  const at = async (path: string, check: () => Promise<unknown>) => {
    try {
      await check();
    } catch (error) {
      if (!(error instanceof UserError || error instanceof ClusterError)) throw error;
      issues.push({ path, message: error.message });
    }
  };
  if (sources.corpus && !spec.data.corpus)
    issues.push({ path: 'data.corpus', message: 'These settings search a corpus. Give one, or set search.retriever.' });
  if (sources.server) await at('search.endpoint', () => retrieverOf(services, search));
  if (sources.dense)
    await at('search.endpoint', async () => {
      const named = search.endpoint ? undefined : spec.models[spec.roles.embedder ?? 'embedder'];
      const { cluster, model } = await embedderOf(services, {
        endpoint: named?.cluster ?? search.endpoint,
        embeddingModel: search.embeddingModel ?? named?.name,
        passagePrefix: search.passagePrefix,
      });
      Object.assign(search, { endpoint: cluster, embeddingModel: model });
    });
  if (sources.reranker)
    await at('search.reranker', async () => {
      search.rerankerModel = (await rerankerOf(services, search)).model;
    });
  if (sources.web.length > 0 && !search.replay) {
    const settings = await loadWebSettings(services.db);
    const faults = new Set(sources.web.flatMap((tool) => webFault(settings, tool) ?? []));
    issues.push(...[...faults].map((message) => ({ path: 'search.retriever', message })));
  }
  return issues;
}

/** Waits for what the run's tools need before its first episode. */
export async function prepareTools(
  runtime: Runtime,
  report: (activity: string) => Promise<void>,
  signal: AbortSignal,
): Promise<void> {
  const scope = scopeOf(runtime, signal);
  const { services, corpus, search } = scope;
  if (!corpus) return;
  const sources = sourcesOf(scope.needed, search);
  const build = (kind: IndexKind, activity: string) =>
    ensureIndex(services, { ...kind, corpus }, signal, (done, total) =>
      report(`${activity}: ${done} of ${total} passages`),
    );
  if (sources.words) await build({ kind: 'bm25' }, 'Indexing the corpus');
  if (sources.images) await build({ kind: 'images' }, "Indexing the corpus's images");
  if (!sources.dense) return;
  const embedder = await embedderOf(services, search);
  await build({ kind: 'dense', ...embedder }, 'Embedding the corpus');
  await checkEmbedder(scope, embedder);
}
