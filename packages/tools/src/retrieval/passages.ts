import type { Passage, Publication } from '@sparring/core';

/** The bare DOI in lower case, from any usual way to write one. Null if the text is none. */
export function normalizeDoi(text: string): string | null {
  let doi = text.trim().replace(/^doi:\s*/i, '');
  const link = /^(?:https?:\/\/)?(?:dx\.|www\.)?doi\.org\/(.*)$/i.exec(doi)?.[1];
  try {
    if (link) doi = decodeURIComponent(link);
  } catch {
    return null;
  }
  return /^10\.\d{4,9}(?:\.\d+)*\/[^\s\p{C}]{1,300}$/u.test(doi) ? doi.toLowerCase() : null;
}

/** Without its fragment. Null unless it is an http or https address. */
export function normalizeUrl(text: unknown): string | null {
  if (typeof text !== 'string' || !URL.canParse(text)) return null;
  const url = new URL(text);
  url.hash = '';
  return ['http:', 'https:'].includes(url.protocol) ? url.href : null;
}

export const searchableText = ({ title, text }: Passage) => (title ? `${title}\n${text}` : text);

/** What finds a passage by exact match: its `meta.url` and its `meta.doi`. */
export function labelsOf({ meta }: Passage): string[] {
  const doi = typeof meta?.doi === 'string' ? normalizeDoi(meta.doi) : null;
  return [normalizeUrl(meta?.url), doi].filter((label) => label !== null);
}

export function publicationOf(doi: string, { title, meta = {} }: Passage): Publication {
  const { authors, year, venue = meta.journal } = meta;
  const names = typeof authors === 'string' ? authors.split(/;| and /) : Array.isArray(authors) ? authors : [];
  return {
    doi,
    title,
    authors: names.flatMap((name) => (typeof name === 'string' && name.trim()) || []),
    year: Number(/\b\d{4}\b/.exec(String(year))?.[0]) || null,
    venue: typeof venue === 'string' ? venue : null,
  };
}

/** At most `limit` UTF-16 units, and never half a character. */
export function clip(text: string, limit: number): string {
  return text.length <= limit ? text : text.slice(0, Math.max(0, limit)).replace(/[\ud800-\udbff]$/, '');
}
