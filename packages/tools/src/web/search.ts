import { createHash } from 'node:crypto';
import type { Hit } from '@sparring/core';
import { z } from 'zod';
import { callService, type Service, ServiceError } from '../http/service';
import { clip, normalizeUrl } from '../retrieval/passages';

export type SearchProvider = 'searxng' | 'serper';

const words = z.string().nullish();
const MAX_SNIPPET = 2000;
/** Serper's page, and about the least that a SearXNG engine gives. */
const PAGE_SIZE = 10;

/** None for a result without a web address. */
export function webHit(address: unknown, title?: string | null, text?: string | null): Hit[] {
  const url = normalizeUrl(address);
  if (!url) return [];
  const id = createHash('sha256').update(url).digest('hex').slice(0, 12);
  return [{ id, title: clip(title ?? '', 300), text: clip(text ?? '', MAX_SNIPPET), url, score: null }];
}

export const distinctHits = <Each extends Hit>(hits: readonly Each[]) =>
  hits.filter(({ id }, i) => hits.findIndex((other) => other.id === id) === i);

const searxngReply = z.object({
  results: z.array(z.object({ url: words, title: words, content: words })),
  unresponsive_engines: z.array(z.unknown()).default([]),
});
/** It answers 200 with no results when its engines are blocked, which must not be kept as "nothing found". */
const searxngFirstPage = searxngReply.refine(
  ({ results, unresponsive_engines }) => results.length > 0 || unresponsive_engines.length === 0,
  'it found nothing, and some of its engines did not answer',
);

function searxngRemedy({ status, message }: ServiceError): string | undefined {
  if (status === 403) return "Add json to search.formats in SearXNG's settings.yml.";
  // Its limiter allows an address four API calls an hour.
  if (message.includes('HTTP 429')) return "Turn SearXNG's limiter off, or add the workers to its pass_ip list.";
  return undefined;
}

async function searxng(service: Service, query: string, page: number, signal?: AbortSignal): Promise<Hit[]> {
  // A word that starts with one of these is a command: another engine, a redirect, a language or a time limit.
  // Python also parts words at some control characters.
  const q = query.replace(/\p{Cc}/gu, ' ').replace(/(^|\s)[!:<]+/g, '$1');
  if (!q.trim()) return [];
  try {
    const reply = page === 1 ? searxngFirstPage : searxngReply;
    const request = { route: 'search', query: { q, format: 'json', pageno: String(page) }, reply, signal };
    return (await callService(service, request)).results.flatMap(({ url, title, content }) =>
      webHit(url, title, content),
    );
  } catch (error) {
    const remedy = error instanceof ServiceError && searxngRemedy(error);
    if (remedy) error.message += ` ${remedy}`;
    throw error;
  }
}

const serperReply = z
  .object({
    organic: z.array(z.object({ link: words, title: words, snippet: words })).optional(),
    searchParameters: z.object({}).optional(),
  })
  // A search that found nothing may lack the list, but it still echoes the query.
  .refine(({ organic, searchParameters }) => organic ?? searchParameters, 'the reply has no "organic"');

async function serper(service: Service, q: string, page: number, signal?: AbortSignal): Promise<Hit[]> {
  // A free account is refused a larger page for a query with quotes or operators.
  const { organic = [] } = await callService(
    { ...service, keyHeader: 'x-api-key' },
    { route: 'search', json: { q, num: PAGE_SIZE, page }, reply: serperReply, signal },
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
  const ask = provider === 'serper' ? serper : searxng;
  let hits: Hit[] = [];
  for (let page = 1; hits.length < count && page <= Math.ceil(count / PAGE_SIZE); page++) {
    const more = distinctHits([...hits, ...(await ask(service, query, page, signal))]);
    if (more.length === hits.length) break;
    hits = more;
  }
  return hits.slice(0, count);
}
