import type { Publication } from '@sparring/core';
import { z } from 'zod';
import { fetchPublic, type WebAccess } from '../http/public-web';
import { isPassing, parseReply, retrying, type Service, ServiceError } from '../http/service';

const CSL_JSON = 'application/vnd.citationstyles.csl+json';

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'", nbsp: ' ' };

/** Crossref sends some texts as lists, and with markup such as <i>. */
const text = z
  .union([z.string(), z.array(z.string())])
  .nullish()
  .transform((value) =>
    ([value ?? ''].flat()[0] ?? '')
      .replace(/<\/?[a-z][^<>]*>/gi, '')
      .replace(/&(amp|lt|gt|quot|apos|nbsp);/g, (entity, name: string) => ENTITIES[name] ?? entity)
      .replace(/\s+/g, ' ')
      .trim(),
  );
const record = z.object({
  DOI: z.string(),
  title: text,
  subtitle: text,
  author: z.array(z.object({ given: text, family: text, literal: text, name: text })).default([]),
  issued: z.object({ 'date-parts': z.array(z.array(z.unknown())).optional() }).optional(),
  'container-title': text,
  publisher: text,
});

/** Crossref keeps apart what a citation joins with a colon. Some publishers put the subtitle in both. */
const fullTitle = ({ title, subtitle }: z.infer<typeof record>) =>
  title.toLowerCase().includes(subtitle.toLowerCase()) ? title : [title, subtitle].filter(Boolean).join(': ');

/** Content negotiation: the resolver redirects to the DOI's own agency, such as Crossref or DataCite. */
export function resolveDoi(
  { url, patienceMs }: Pick<Service, 'url' | 'patienceMs'>,
  access: WebAccess,
  doi: string,
  signal?: AbortSignal,
): Promise<Publication | null> {
  const { host } = new URL(url);
  const trusting = { ...access, allowedHosts: [...access.allowedHosts, host] };
  // The suffix is one segment, so that dots and slashes in it cannot lead to another path of the resolver.
  const path = encodeURIComponent(doi).replace('%2F', '/');
  return retrying(host, patienceMs, signal, async () => {
    const reply = await fetchPublic(trusting, `${url.replace(/\/+$/, '')}/${path}`, CSL_JSON, signal);
    if (reply.status === 404) return null;
    if (isPassing(reply.status)) throw new Error(`HTTP ${reply.status}`);
    // It is not known to be unregistered, so null would be a false verdict.
    if (reply.status !== 200 || !reply.header('content-type')?.includes('json'))
      throw new ServiceError(`${host} gave no metadata for the DOI ${doi} (HTTP ${reply.status}).`, reply.status);
    const found = parseReply(reply, record);
    return {
      doi,
      title: fullTitle(found),
      authors: found.author.flatMap(
        ({ given, family, literal, name }) => `${given} ${family}`.trim() || literal || name || [],
      ),
      year: Number(found.issued?.['date-parts']?.[0]?.[0]) || null,
      venue: found['container-title'] || found.publisher || null,
    };
  });
}
