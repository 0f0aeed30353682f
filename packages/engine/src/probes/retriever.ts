import type { ProbeResult } from '@sparring/models';
import { retrieve } from '@sparring/tools';
import type { Connection } from '../clusters/pool';

const QUERY = 'history of the largest city';
const TOP_K = 3;

/** Searches with the client that runs use. A server that is down, or speaks another format, throws. */
export async function probeRetriever(connection: Connection): Promise<ProbeResult> {
  const { url, apiKey, patienceMs = 0 } = connection.address();
  const hits = await retrieve({ url, key: apiKey, patienceMs, timeoutMs: 30_000, maxBytes: 64e6 }, QUERY, TOP_K);
  return {
    id: 'retrieve',
    title: 'It finds passages',
    passed: hits.length > 0 && hits.length <= TOP_K,
    detail: `Asked for ${TOP_K} passages on "${QUERY}", it gave ${hits.length}.`,
  };
}
