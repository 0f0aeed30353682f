import { type Hit, replyOf } from '@sparring/core';
import type { SearchStep } from '../../shared/search';
import type { S3Config } from './config';
import { selectionIn } from './protocol';

/** `default` is served because the block had no selection. A `duplicate` was chosen, but is served already. */
export type Mark = 'selected' | 'default' | 'dropped' | 'duplicate';

export interface Block {
  /** The turn whose query found it; null for the block in the prompt. */
  generation: string | null;
  hits: Hit[];
  /** As the searcher wrote it; absent if it wrote none. */
  selection?: number[];
}
export type ServedBlock = Block & { marks: Mark[] };

type Serving = Pick<S3Config, 'selection' | 'maxSelected' | 'onMissingSelection' | 'serveInitialBlock'>;

/** Blocks hold recorded search results alone, so that nothing which the searcher makes up can be served. */
export function blocksIn(first: Hit[] | null, steps: readonly SearchStep[]): Block[] {
  const blocks: Block[] = first ? [{ generation: null, hits: first }] : [];
  for (const { generation, hits, ...turn } of steps) {
    const latest = blocks.at(-1);
    if (latest) latest.selection ??= selectionIn(replyOf(turn).visible);
    if (hits) blocks.push({ generation, hits });
  }
  return blocks;
}

const UNSELECTED = { all: Infinity, top3: 3, none: 0 };

function choices({ generation, hits, selection }: Block, config: Serving): Mark[] {
  if (generation === null && !config.serveInitialBlock) return hits.map(() => 'dropped');
  if (!config.selection) return hits.map(() => 'default');
  if (!selection) return hits.map((_, i) => (i < UNSELECTED[config.onMissingSelection] ? 'default' : 'dropped'));
  const kept = [...new Set(selection)].filter((id) => id >= 1 && id <= hits.length).slice(0, config.maxSelected);
  return hits.map((_, i) => (kept.includes(i + 1) ? 'selected' : 'dropped'));
}

export function marked(blocks: readonly Block[], config: Serving): ServedBlock[] {
  const seen = new Set<string | undefined>();
  return blocks.map((block) => {
    const marks = choices(block, config).map((mark, i) => {
      const text = block.hits[i]?.text;
      if (mark === 'dropped') return mark;
      if (seen.has(text)) return 'duplicate';
      seen.add(text);
      return mark;
    });
    return { ...block, marks };
  });
}

export const servedHits = (blocks: readonly ServedBlock[]): Hit[] =>
  blocks.flatMap(({ hits, marks }) => hits.filter((_, i) => marks[i] === 'selected' || marks[i] === 'default'));
