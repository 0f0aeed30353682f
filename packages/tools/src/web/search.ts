import { createHash } from 'node:crypto';
import type { Hit } from '@sparring/core';
import { z } from 'zod';
import { callService, type Service, ServiceError } from '../http/service';
import { clip, normalizeUrl } from '../retrieval/passages';

export type SearchProvider = 'searxng' | 'serper';

const words = z.string().nullish();
const MAX_SNIPPET = 2000;

/** None for a result without a web address. */
export function webHit(address: unknown, title?: string | null, text?: string | null): Hit[] {
  const url = normalizeUrl(address);
  if (!url) return [];
  const id = createHash('sha256').update(url).digest('hex').slice(0, 12);
  return [{ id, title: clip(title ?? '', 300), text: clip(text ?? '', MAX_SNIPPET), url, score: null }];
}

export const distinctHits = <Each extends Hit>(hits: readonly Each[]) =>
  hits.filter(({ id }, i) => hits.findIndex((other) => other.id === id) === i);

const searxngReply = z
  .object({
    results: z.array(z.object({ url: words, title: words, content: words })),
    unresponsive_engines: z.array(z.unknown()).default([]),
  })
  // It answers 200 with no results when its engines are blocked, which must not be kept as "nothing found".
  .refine(
    ({ results, unresponsive_engines }) => results.length > 0 || unresponsive_engines.length === 0,
    'it found nothing, and some of its engines did not answer',
  );

async function searxng(service: Service, query: string, signal?: AbortSignal): Promise<Hit[]> {
  // A word that starts with one of these is a command: another engine, a redirect, a language or a time limit.
  const q = query.replace(/(^|\s)[!:<]+/g, '$1');
  if (!q.trim()) return [];
  try {
    const request = { route: 'search', query: { q, format: 'json' }, reply: searxngReply, signal };
    return (await callService(service, request)).results.flatMap(({ url, title, content }) =>
      webHit(url, title, content),
    );
  } catch (error) {
    if (!(error instanceof ServiceError && error.status === 403)) throw error;
    throw new ServiceError(`${error.message} Add json to search.formats in SearXNG's settings.yml.`, 403);
  }
}

async function serper(service: Service, q: string, num: number, signal?: AbortSignal): Promise<Hit[]> {
  const reply = z.object({ organic: z.array(z.object({ link: words, title: words, snippet: words })) });
  const { organic } = await callService(
    { ...service, keyHeader: 'x-api-key' },
    { route: 'search', json: { q, num }, reply, signal },
  );
  return organic.flatMap(({ link, title, snippet }) => webHit(link, title, snippet));
}

export async function searchWeb(
  provider: SearchProvider,
  service: Service,
  query: string,
  count: number,
  signal?: AbortSignal,
): Promise<Hit[]> {
  const hits = await (provider === 'serper' ? serper(service, query, count, signal) : searxng(service, query, signal));
  return distinctHits(hits).slice(0, count);
}
