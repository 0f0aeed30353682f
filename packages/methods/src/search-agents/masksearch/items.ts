// The RAMP task builder.
import {
  type Context,
  type Game,
  type GenerateRequest,
  type KeyedRow,
  lastJsonObject,
  type Passage,
  replyOf,
  type Task,
  wholeJson,
} from '@sparring/core';
import { z } from 'zod';
import type { MasksearchConfig } from './config';
import {
  type Blank,
  itemOf,
  MASK,
  maskable,
  masked,
  namesAndNumbers,
  overlaps,
  paragraphOf,
  perplexity,
  rampTask,
} from './masking';

export interface Made {
  /** The spans that could be masked. */
  spans: Blank[];
  task?: Task;
  /** Why there is no task. */
  dropped?: string;
}

/** Years and counts are often written as numbers. */
const LIST = z.array(z.union([z.string(), z.number().transform(String)]));

/** The list under `field`, or a reply that is the bare list. */
export const listIn = (reply: string, field: string): string[] | null =>
  LIST.safeParse(lastJsonObject(reply, [field])?.[field] ?? wholeJson(reply)).data ?? null;

/** Asks a frozen role for a JSON object with one list of strings, and once more if that cannot be read. */
export async function askForList(
  ctx: Context<MasksearchConfig>,
  request: Pick<GenerateRequest, 'id' | 'parent' | 'role' | 'agent'>,
  content: string,
  field: string,
): Promise<{ list: string[] | null; cut: boolean }> {
  const ask = async (id: string, temperature: number) => {
    const messages = [{ role: 'user' as const, content }];
    const generation = await ctx.generate({
      ...request,
      id,
      messages,
      temperature,
      maxTokens: ctx.config.writerTokens,
    });
    const { visible, truncated } = replyOf(generation);
    return { list: listIn(visible, field), cut: truncated };
  };
  const first = await ask(request.id, 0);
  return first.list ? first : ask(`${request.id}/again`, 0.7);
}

export const WRITER_CUT_OFF = 'The writer was cut off. Raise config.writerTokens.';

/** Each span is scored with the earlier picks masked, since they take its clues away. */
async function hardest(
  ctx: Context<MasksearchConfig>,
  paragraph: string,
  chosen: readonly Blank[],
  left: readonly Blank[],
) {
  const scores = await Promise.all(
    left.map(async (span, i) => {
      const content = ctx.prompt('restore', { paragraph: masked(paragraph, [...chosen, span], span) });
      const request = { id: `mask${chosen.length + 1}/${i}`, role: 'policy', reply: span.text };
      return perplexity(await ctx.logprobs({ ...request, messages: [{ role: 'user', content }] }));
    }),
  );
  return left[scores.indexOf(Math.max(...scores))] as Blank;
}

async function makeItem(ctx: Context<MasksearchConfig>, { key, row }: KeyedRow<Passage>): Promise<Made> {
  const { config, rng } = ctx;
  const paragraph = paragraphOf(row);
  if (paragraph.includes(MASK)) return { spans: [], dropped: `The paragraph holds ${MASK} already.` };
  const { list, cut } =
    config.extractor === 'rule'
      ? { list: namesAndNumbers(paragraph), cut: false }
      : await askForList(ctx, { id: 'extractor', role: 'extractor' }, ctx.prompt('extractor', { paragraph }), 'spans');
  if (!list) return { spans: [], dropped: cut ? WRITER_CUT_OFF : "The extractor's JSON could not be read, twice." };
  const spans = maskable(paragraph, row.title, list);
  if (spans.length === 0) return { spans, dropped: 'No span stands in it exactly once.' };

  const wanted = 1 + rng.int(Math.min(config.maxMasks, spans.length));
  const blanks: Blank[] = [];
  for (let left = spans; blanks.length < wanted && left.length > 0; ) {
    const next = config.masking === 'ppl' ? await hardest(ctx, paragraph, blanks, left) : rng.pick(left);
    blanks.push(next);
    left = left.filter((span) => !overlaps(span, next));
  }
  if (blanks.some(({ start }) => start === 0)) return { spans, dropped: 'It would begin with a mask.' };
  return { spans, task: rampTask(paragraph, { title: row.title, source: key, blanks }) };
}

export const itemGame: Game<MasksearchConfig, unknown, KeyedRow<Passage>, Made> = {
  play: makeItem,
  score: () => [],
  panels({ problem, outcome: { spans, task, dropped = '' } }) {
    const highlights = (task ? (itemOf(task)?.blanks ?? []) : []).map(({ start, text }): [number, number] => [
      start,
      start + text.length,
    ]);
    const note = `Spans that could be masked: ${spans.map(({ text }) => text).join(' | ') || 'none'}`;
    return [
      { kind: 'document', title: 'Paragraph', note, text: paragraphOf(problem.input.row), highlights },
      task ? { kind: 'text', title: 'Item', text: task.question } : { kind: 'text', title: 'Dropped', text: dropped },
    ];
  },
};
