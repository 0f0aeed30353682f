import { type Hit, type SearchSettings, type Tools, UserError } from '@sparring/core';
import { retrieve } from '@sparring/tools';
import type { Connection } from '../../clusters/pool';
import type { Services } from '../../services';
import type { ToolScope } from '../scope';

import { connectTo, serviceOf } from './connect';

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
