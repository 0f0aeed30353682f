import { type Attempt, type Context, type EventBase, type Hit, range, withoutTags } from '@sparring/core';
import { qaCover } from '@sparring/graders';

export interface Retrieval extends EventBase {
  /** Whose tokens `maxTokens` counts. */
  role: string;
  queries: readonly string[];
  topK: number;
  maxTokens: number;
  maxHits?: number;
  exclude?: string[];
}

/** Every list's first, then every list's second, and so on. */
export function interleave<T>(lists: readonly (readonly T[])[]): T[] {
  const longest = Math.max(0, ...lists.map((list) => list.length));
  return range(longest).flatMap((rank) => lists.flatMap((list) => list.slice(rank, rank + 1)));
}

/** The largest length such that cutting every size down to it brings their sum within the budget. */
export function fairCap(sizes: readonly number[], budget: number): number {
  let left = budget;
  for (const [i, size] of [...sizes].sort((a, b) => a - b).entries()) {
    const each = Math.floor(left / (sizes.length - i));
    if (size > each) return each;
    left -= size;
  }
  return Infinity;
}

const oneLine = (text: string) => withoutTags(text.replace(/\s+/g, ' ').trim());
/** No title needs more, and no tokenizer packs more characters into a token on real text. */
const LONGEST_TITLE = 200;
const MOST_CHARACTERS_A_TOKEN = 16;

/** Hits as a model may see them: one line each, with no tags, and the longest shortened first. */
export async function shownHits(
  ctx: Pick<Context, 'countTokens' | 'segments'>,
  role: string,
  hits: readonly Hit[],
  maxTokens: number,
): Promise<Hit[]> {
  const clean = hits.map((hit) => ({
    ...hit,
    title: oneLine(hit.title.slice(0, LONGEST_TITLE)),
    text: oneLine(hit.text.slice(0, maxTokens * MOST_CHARACTERS_A_TOKEN)),
  }));
  const sizes = await Promise.all(clean.map(({ text }) => ctx.countTokens(role, text)));
  const cap = Math.max(1, fairCap(sizes, maxTokens));
  return Promise.all(
    clean.map(async (hit, i) =>
      (sizes[i] ?? 0) <= cap ? hit : { ...hit, text: ((await ctx.segments(role, hit.text, cap))[0] ?? '').trim() },
    ),
  );
}

/** Runs the queries, and returns the passages as they are to be shown. */
export async function retrieve(
  ctx: Pick<Context, 'tool' | 'countTokens' | 'segments'>,
  request: Retrieval,
): Promise<Attempt<Hit[]>> {
  const { id, parent, role, queries, topK, maxTokens, maxHits, exclude } = request;
  const results = await Promise.all(
    queries.map((query, i) =>
      ctx.tool('search')({
        id: queries.length === 1 ? id : `${id}/${i}`,
        parent,
        input: { query, topK, ...(exclude && { exclude }) },
      }),
    ),
  );
  const failed = results.find((result) => !result.ok);
  if (failed) return failed;
  const all = interleave(results.map((result) => (result.ok ? result.value.hits : [])));
  const distinct = all.filter((hit, i) => all.findIndex((other) => other.id === hit.id) === i);
  return { ok: true, value: await shownHits(ctx, role, distinct.slice(0, maxHits), maxTokens) };
}

export function hitLines(hits: readonly Pick<Hit, 'title' | 'text'>[]): string {
  return hits.map(({ title, text }, i) => `Doc ${i + 1}(Title: ${title}) ${text}`).join('\n');
}

export const informationBlock = (hits: readonly Pick<Hit, 'title' | 'text'>[]) =>
  `\n\n<information>${hitLines(hits)}</information>\n\n`;

export function holdsGold(hits: readonly Hit[], golds: readonly string[]): boolean {
  return hits.some(({ title, text }) => qaCover(`${title} ${text}`, golds) === 1);
}
