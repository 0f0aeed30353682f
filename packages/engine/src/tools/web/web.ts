import { type Box, type Hit, type ToolName, type Tools, UserError } from '@sparring/core';
import { type ImageFile, storeImage } from '@sparring/db';
import {
  fetchPage,
  nearestBox,
  normalizeDoi,
  normalizeUrl,
  resolveDoi,
  type Service,
  searchByImage,
  searchWeb,
  type WebAccess,
} from '@sparring/tools';
import pLimit from 'p-limit';
import type { Services } from '../../services';
import type { Question } from '../../toolbox/replies';
import { pageText } from './page-text';
import { loadWebSettings, openKey, type StoredWebSettings } from './settings';

export const WEB_TOOLS = ['search', 'read', 'imageSearch', 'doi'] as const;
export type WebTool = (typeof WEB_TOOLS)[number];
export const isWebTool = (tool: ToolName): tool is WebTool => WEB_TOOLS.includes(tool as WebTool);

export interface WebScope {
  services: Services;
  search: { replay?: boolean };
  signal?: AbortSignal;
  /** Neither reads nor fills the cache, for an admin who tries the settings. */
  fresh?: boolean;
}

const inTurn = pLimit(16);
const MAX_QUERY = 1000;

/** Why the settings do not allow a tool. */
export function webFault({ enabled, provider, imageSearch }: StoredWebSettings, tool: WebTool): string | undefined {
  const fix = 'on the Web tools page.';
  if (!enabled) return `The web tools are off. An admin can turn them on ${fix}`;
  if (tool === 'search' && provider === 'none') return `Web search has no provider. An admin can choose one ${fix}`;
  if (tool === 'imageSearch' && !imageSearch) return `Image search on the web is off. An admin can turn it on ${fix}`;
  return undefined;
}

interface Live {
  settings: StoredWebSettings;
  access: WebAccess;
  service(url: string, key?: 'serperKey' | 'visionKey'): Service;
}

/** Read for every call, so that turning the tools off stops running episodes too. */
async function goLive({ services }: WebScope, tool: WebTool): Promise<Live> {
  const settings = await loadWebSettings(services.db);
  const fault = webFault(settings, tool);
  if (fault) throw new UserError(fault);
  const limits = { timeoutMs: settings.timeoutSeconds * 1000, maxBytes: Math.round(settings.maxMegabytes * 1e6) };
  const patienceMs = settings.patienceSeconds * 1000;
  return {
    settings,
    access: { ...limits, allowedHosts: settings.allowedHosts },
    service: (url, key) => ({ ...limits, url, patienceMs, key: key && openKey(settings, key, services.secret) }),
  };
}

async function cachedCall<T>(
  scope: WebScope,
  question: Pick<Question<T>, 'key' | 'family' | 'lasts'> & { tool: WebTool },
  call: (live: Live) => Promise<T>,
): Promise<{ reply: T; cached: boolean }> {
  const { services, search, signal, fresh } = scope;
  const ask = () => {
    if (search.replay)
      throw new UserError(`search.replay is on, and the cache has no reply to this ${question.tool} call.`);
    return inTurn(async () => call(await goLive(scope, question.tool)));
  };
  if (fresh) return { reply: await ask(), cached: false };
  return services.tools.replies.answer({ ...question, ask, signal, replay: search.replay });
}

/** In tens, so that runs that want 3 hits and 5 share a reply. */
const depthFor = (count: number) => Math.min(100, Math.ceil(count / 10) * 10);

export async function searchOnWeb(scope: WebScope, text: string, count: number): Promise<Tools['search']['output']> {
  const query = text.normalize('NFKC').replace(/\s+/g, ' ').trim().slice(0, MAX_QUERY);
  const depth = depthFor(count);
  const { reply, cached } = await cachedCall(
    scope,
    { tool: 'search', key: [query.toLowerCase(), depth] },
    ({ settings, service }) =>
      settings.provider === 'serper'
        ? searchWeb('serper', service(settings.serperUrl, 'serperKey'), query, depth, scope.signal)
        : searchWeb('searxng', service(settings.searxngUrl as string), query, depth, scope.signal),
  );
  return { hits: reply, cached };
}

export async function readOnWeb(scope: WebScope, address: string): Promise<Tools['read']['output']> {
  const url = address.length <= 4000 && normalizeUrl(address);
  if (!url) return { ok: false, reason: 'This is not an http or https address.' };
  type Stored = { page: Tools['read']['output']; lasting: boolean };
  const { reply, cached } = await cachedCall<Stored>(
    scope,
    { tool: 'read', key: url, lasts: ({ lasting }) => lasting },
    async ({ access }) => {
      const fetched = await fetchPage(access, url, scope.signal);
      if (!fetched.ok) return { page: { ok: false, reason: fetched.reason }, lasting: fetched.lasting };
      const read = await pageText(fetched, access.timeoutMs);
      return { page: read ? { ok: true, ...read } : { ok: false, reason: 'The page has no text.' }, lasting: true };
    },
  );
  return { ...reply.page, cached };
}

export async function doiOnWeb(scope: WebScope, text: string): Promise<Tools['doi']['output']> {
  const doi = normalizeDoi(text);
  if (!doi) return { publication: null };
  const { reply, cached } = await cachedCall(scope, { tool: 'doi', key: doi }, ({ settings, access, service }) =>
    resolveDoi(service(settings.doiUrl), access, doi, scope.signal),
  );
  return { publication: reply, cached };
}

export async function searchImageOnWeb(
  scope: WebScope,
  { image, box, topK }: Tools['imageSearch']['input'],
  crop: ImageFile,
): Promise<Omit<Tools['imageSearch']['output'], 'crop'>> {
  const { db, tools } = scope.services;
  const depth = depthFor(topK);
  const family = `${image}/${depth}`;
  const near = scope.fresh ? undefined : nearestBox(box, await tools.replies.family<{ box: Box; hits: Hit[] }>(family));
  if (near) return { hits: near.entry.hits.slice(0, topK), overlap: near.overlap, cached: true };
  const { reply, cached } = await cachedCall(
    scope,
    { tool: 'imageSearch', key: [family, box], family },
    async ({ settings, access, service }) => {
      const found = await searchByImage(service(settings.visionUrl, 'visionKey'), access, crop, depth, scope.signal);
      const hits: Hit[] = [];
      for (const { hit, thumbnail } of found)
        hits.push(thumbnail ? { ...hit, image: await storeImage(db.prisma, thumbnail) } : hit);
      return { box, hits };
    },
  );
  return { hits: reply.hits.slice(0, topK), overlap: cached ? 1 : null, cached };
}
