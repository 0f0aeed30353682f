import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '@sparring/core';
import { Refusal } from '../http/exchange';
import { fetchPublic, type WebAccess } from '../http/public-web';
import { isPassing, ServiceError } from '../http/service';

export type FetchedPage =
  | { ok: true; format: 'html' | 'pdf' | 'text'; body: Buffer; charset?: string }
  /** `lasting` when it would be the same tomorrow, and under other settings. */
  | { ok: false; reason: string; lasting: boolean };

const ACCEPT = 'text/html, application/xhtml+xml, application/pdf;q=0.9, text/plain;q=0.8, */*;q=0.1';
/** The fault is in our own network, and not in the page. */
const OFFLINE = ['EAI_AGAIN', 'ENETUNREACH', 'ENETDOWN', 'EMFILE'];
const ATTEMPTS = 2;

function classify(type: string, body: Buffer): FetchedPage {
  const start = body.toString('latin1', 0, 2048);
  if (start.startsWith('%PDF-')) return { ok: true, format: 'pdf', body };
  const [media = ''] = type.toLowerCase().split(';');
  const html = media.includes('html') || (!media && /^\s*</.test(start));
  if (!html && !/^text\/|[/+](json|xml)\s*$|^$/.test(media))
    return { ok: false, reason: `The page is not text but ${media.slice(0, 60)}.`, lasting: true };
  const declared =
    /charset=["']?([\w-]+)/i.exec(type) ?? (html ? /<meta[^>]+charset=["']?([\w-]+)/i.exec(start) : null);
  return { ok: true, format: html ? 'html' : 'text', body, charset: declared?.[1] };
}

/** A site that is down is part of the web, so it is a reason. Only a fault on our side throws. */
export async function fetchPage(access: WebAccess, url: string, signal?: AbortSignal): Promise<FetchedPage> {
  for (let attempt = 1; ; attempt++) {
    const last = attempt === ATTEMPTS;
    try {
      const { status, header, body } = await fetchPublic(access, url, ACCEPT, signal);
      if (status < 300) return classify(header('content-type') ?? '', body);
      const lasting = !isPassing(status);
      if (lasting || last) return { ok: false, reason: `The site answered with HTTP ${status}.`, lasting };
    } catch (error) {
      signal?.throwIfAborted();
      const { code = '' } = error as { code?: string };
      if (error instanceof Refusal) return { ok: false, reason: error.message, lasting: false };
      if (code === 'ENOTFOUND') return { ok: false, reason: 'There is no such site.', lasting: false };
      if (last && OFFLINE.includes(code)) throw new ServiceError(`The web cannot be reached: ${messageOf(error)}`);
      if (last) return { ok: false, reason: 'The site did not answer.', lasting: false };
    }
    await sleep(250, undefined, { signal });
  }
}
