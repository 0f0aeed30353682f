import { type Attempt, type Context, type EventBase, type Publication, share } from '@sparring/core';
import { clip } from '../grades';
import { normalizeText } from '../text/metrics';
import { type Step, stepText } from './steps';

type Tools = Pick<Context, 'tool'>;

const OUTPUT_CHARACTERS = 4000;
const SEARCH_HITS = 5;

/** The step with what its tool gave. An outage is a failed attempt, and says nothing about the step. */
export async function runStep(ctx: Tools, event: EventBase, step: Step, timeoutMs?: number): Promise<Attempt<Step>> {
  const done = (output: string, failed: boolean) =>
    ({ ok: true, value: { ...step, output: clip(output.trim(), OUTPUT_CHARACTERS), failed } }) as const;
  if (step.tool === 'none') return { ok: true, value: step };
  if (!step.details.trim()) return done('The call is empty.', true);
  if (step.tool === 'web_search') {
    const found = await ctx.tool('search')({ ...event, input: { query: step.details, topK: SEARCH_HITS } });
    if (!found.ok) return found;
    const lines = found.value.hits.map(({ title, url, text }) => `${title} (${url}): ${clip(text, 600)}`);
    return done(lines.join('\n') || 'No results.', lines.length === 0);
  }
  const ran = await ctx.tool('python')({ ...event, input: { source: step.details, timeoutMs } });
  if (!ran.ok) return ran;
  const { ending, stdout, error } = ran.value;
  // The cause goes first, where a long output cannot push it out.
  return ending === 'ok' ? done(stdout || 'It printed nothing.', false) : done(`${error ?? ending}\n${stdout}`, true);
}

export interface Citation {
  doi: string;
  /** Titles that the step gives in quotation marks. */
  claimed: string[];
  resolved: Publication | null;
  status: 'Authentic' | 'Hallucinated' | 'Inaccurate' | 'Unverifiable';
  issue: 'None' | 'Fake_DOI' | 'Content_Mismatch' | 'Other';
}

const MOST_CITATIONS = 10;

export function doisIn(step: Step): string[] {
  const found = [...stepText(step).matchAll(/\b10\.\d{4,9}\/(?:[^\s"'<>(){}[\]]|\([^\s()]{1,20}\))+/g)];
  return [...new Set(found.map(([doi]) => doi.replace(/[.,;:!?*”]+$/, '')))].slice(0, MOST_CITATIONS);
}

/** A record fits unless the step quotes a title and has under 60% of the record's title words. */
export function checkCitation(step: Step, doi: string, found: Attempt<Publication | null>): Citation {
  const claimed = [...step.reasoning.matchAll(/["“]([^"“”\n]{15,300})["”]/g)].map((match) => match[1] ?? '');
  if (!found.ok) return { doi, claimed, resolved: null, status: 'Unverifiable', issue: 'Other' };
  const resolved = found.value;
  if (!resolved) return { doi, claimed, resolved, status: 'Hallucinated', issue: 'Fake_DOI' };
  const words = new Set(normalizeText(stepText(step)).split(' '));
  const fits =
    claimed.length === 0 || (share(normalizeText(resolved.title).split(' '), (word) => words.has(word)) ?? 1) >= 0.6;
  return {
    doi,
    claimed,
    resolved,
    status: fits ? 'Authentic' : 'Inaccurate',
    issue: fits ? 'None' : 'Content_Mismatch',
  };
}

export function checkCitations(ctx: Tools, { id, parent }: EventBase, step: Step): Promise<Citation[]> {
  return Promise.all(
    doisIn(step).map(async (doi, i) => {
      const found = await ctx.tool('doi')({ id: `${id}/${i}`, parent, input: { doi } });
      return checkCitation(step, doi, found.ok ? { ok: true, value: found.value.publication } : found);
    }),
  );
}

export function citationText({ doi, resolved, status }: Citation): string {
  if (!resolved) return `${doi} ${status === 'Unverifiable' ? 'could not be looked up' : 'is not registered'}.`;
  const { title, authors, year, venue } = resolved;
  return `${doi} is ${[`"${title}"`, authors.slice(0, 5).join(', '), venue, year].filter(Boolean).join('; ')}.`;
}
