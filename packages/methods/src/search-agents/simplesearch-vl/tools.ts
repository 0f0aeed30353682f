import { type Attempt, type Context, type Hit, replyOf, withoutTags } from '@sparring/core';
import { shownHits } from '../../shared/search';
import type { Config } from './config';
import type { Item } from './turn';

/** An item of a call, with what came of it. */
export type Result = Item & {
  /** The id of the tool's event. Absent for a page that the model was never shown the address of. */
  event?: string;
  /** As the model reads it, with a mark for each of `images`. */
  shown: string;
  images?: string[];
  hits?: Hit[];
  /** Known only of the web tools. */
  cached?: boolean;
  crop?: string;
  overlap?: number | null;
  summary?: string;
};

export interface Caller {
  role: string;
  /** The turn that made the call. */
  parent: string;
  temperature: number;
  /** The question's. */
  images: readonly string[];
  knows(url: string): boolean;
}

type Run<Tool> = (
  ctx: Context<Config>,
  caller: Caller,
  item: Item & { tool: Tool },
  id: string,
) => Promise<Attempt<Result>>;

/** For the instruction, the goal and the chat template around a page. */
const SUMMARY_PROMPT_TOKENS = 200;
const LONGEST_ECHO = 300;

const echoed = (text: string) => withoutTags(text.slice(0, LONGEST_ECHO));
const listed = (lines: string[]) => lines.map((line, i) => `${i + 1}. ${line}`).join('\n') || 'No results.';

/** Addresses are of no use to a model that cannot visit them. */
export function searchText(hits: readonly Hit[], { visit }: Pick<Config, 'visit'>): string {
  return listed(hits.map(({ title, text, url }) => `${title}${visit ? ` (${withoutTags(url)})` : ''}: ${text}`));
}

const textSearch: Run<'text_search'> = async (ctx, { role, parent }, item, id) => {
  const { topK, observationTokens } = ctx.config;
  const found = await ctx.tool('search')({ id, parent, input: { query: item.query, topK } });
  if (!found.ok) return found;
  const hits = await shownHits(ctx, role, found.value.hits, observationTokens);
  return {
    ok: true,
    value: { ...item, event: id, hits, cached: found.value.cached, shown: searchText(hits, ctx.config) },
  };
};

const imageSearch: Run<'image_search'> = async (ctx, { role, parent, images }, item, id) => {
  const { topK, observationTokens, thumbnails } = ctx.config;
  const input = { image: images[item.image] as string, box: item.box, topK };
  const found = await ctx.tool('imageSearch')({ id, parent, input });
  if (!found.ok) return found;
  const hits = await shownHits(ctx, role, found.value.hits, observationTokens);
  const lines = hits.map(
    ({ image, title, url }) => `${thumbnails && image ? '<image> ' : ''}${title} (${withoutTags(url)})`,
  );
  const pictures = thumbnails ? hits.flatMap(({ image }) => image ?? []) : [];
  return { ok: true, value: { ...item, ...found.value, event: id, hits, shown: listed(lines), images: pictures } };
};

async function summarise(
  ctx: Context<Config>,
  caller: Caller,
  goal: string,
  page: { title: string; text: string },
  id: string,
): Promise<Attempt<string>> {
  const { summariser, summaryTokens, contextTokens } = ctx.config;
  const role = summariser === 'self' ? caller.role : 'summariser';
  const window = Math.min(contextTokens, ctx.contextLength(role));
  // In a small context the page keeps half of the room.
  const maxTokens = Math.min(summaryTokens, Math.ceil(window / 2));
  const [title, aim] = [echoed(page.title), echoed(goal)];
  const around =
    maxTokens +
    SUMMARY_PROMPT_TOKENS +
    (await ctx.countTokens(role, ctx.prompt('summary', { goal: aim, title, page: '' })));
  const room = Math.max(1, window - around);
  const [start = ''] = await ctx.segments(role, withoutTags(page.text), room);
  const messages = [{ role: 'user' as const, content: ctx.prompt('summary', { goal: aim, title, page: start }) }];
  const summary = await ctx.generate({
    id: `${id}/summary`,
    parent: id,
    role,
    messages,
    maxTokens,
    temperature: caller.temperature,
  });
  const { visible, truncated } = replyOf(summary);
  if (truncated && !visible.trim())
    return { ok: false, error: 'A summary was cut off before it began. Raise config.summaryTokens.' };
  return { ok: true, value: withoutTags(visible.trim()) };
}

const visit: Run<'visit'> = async (ctx, caller, item, id) => {
  if (!caller.knows(item.url))
    return { ok: true, value: { ...item, shown: 'Not opened: you were not shown this address.' } };
  const input = { url: item.url, maxCharacters: ctx.config.pageCharacters };
  const read = await ctx.tool('read')({ id, parent: caller.parent, input });
  if (!read.ok) return read;
  const page = read.value;
  const result = { ...item, event: id, cached: page.cached };
  if (!page.ok) return { ok: true, value: { ...result, shown: `Not opened: ${echoed(page.reason)}` } };
  const summary = await summarise(ctx, caller, item.goal, page, id);
  return summary.ok ? { ok: true, value: { ...result, summary: summary.value, shown: summary.value } } : summary;
};

export function runItem(ctx: Context<Config>, caller: Caller, item: Item, id: string): Promise<Attempt<Result>> {
  if (item.tool === 'text_search') return textSearch(ctx, caller, item, id);
  return item.tool === 'image_search' ? imageSearch(ctx, caller, item, id) : visit(ctx, caller, item, id);
}

export function labelOf(item: Item): string {
  if (item.tool === 'image_search') return `image ${item.image} [${item.box.join(', ')}]`;
  return echoed(item.tool === 'visit' ? item.url : item.query);
}

export const asResponse = (text: string) => `<tool_response>\n${text}\n</tool_response>`;

/** Several results are told apart by what was asked. */
export function resultsText(results: readonly Result[]): string {
  return results.map((each) => (results.length > 1 ? `For ${labelOf(each)}:\n${each.shown}` : each.shown)).join('\n\n');
}
