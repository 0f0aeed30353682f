import type { Attempt, Context, Hit } from '@sparring/core';
import { hasFailed, type SearchRollout } from '../../shared/search';
import type { ReseekConfig } from './config';
import { type JudgedRollout, observationsOf, targetOf } from './verdicts';

type Scorer = Pick<Context<ReseekConfig>, 'tool' | 'config'>;

/** Each document's best score over the gold aliases. */
async function utilities(ctx: Scorer, documents: string[], golds: readonly string[]): Promise<Attempt<number[]>> {
  const aliases = [...new Set(golds.map((gold) => gold.trim()).filter(Boolean))];
  if (ctx.config.utilityScorer === 'lexical') {
    const holds = (text: string) => aliases.some((gold) => text.toLowerCase().includes(gold.toLowerCase()));
    return { ok: true, value: documents.map((text) => Number(holds(text))) };
  }
  if (documents.length === 0) return { ok: true, value: [] };
  const results = await Promise.all(
    aliases.map((query, i) => ctx.tool('rerank')({ id: `utility/${i}`, input: { query, documents } })),
  );
  const best = (i: number) => Math.max(0, ...results.map((result) => (result.ok && result.value.scores[i]) || 0));
  return results.find((result) => !result.ok) ?? { ok: true, value: documents.map((_, i) => best(i)) };
}

/** Without the numbering of the passages, in which a lexical match would find the answer "1". */
const documentOf = (hits: readonly Hit[]) => hits.map(({ title, text }) => `${title}\n${text}`).join('\n');

/** Siblings often get the same passages, so each distinct observation of the group is scored once. */
export async function withUtilities(
  ctx: Scorer,
  rollouts: readonly SearchRollout[],
  golds: readonly string[],
): Promise<JudgedRollout[]> {
  const read = rollouts.map((rollout) =>
    hasFailed(rollout) ? [] : observationsOf(rollout).map(({ hits }) => documentOf(hits)),
  );
  const documents = [...new Set(read.flat())].filter(Boolean);
  const scored = await utilities(ctx, documents, golds);
  return rollouts.map((rollout, i): JudgedRollout => {
    const own = read[i] ?? [];
    if (own.length === 0) return rollout;
    if (!scored.ok) return { ...rollout, scores: scored };
    return { ...rollout, scores: { ok: true, value: own.map((text) => scored.value[documents.indexOf(text)] ?? 0) } };
  });
}

/** The baseline's label. It is scored against the question, since the gold answer would leak into the rollout. */
export async function rerankerLabel(
  ctx: Scorer,
  question: string,
  hits: readonly Hit[],
  parent: string,
): Promise<Attempt<string>> {
  const input = { query: question, documents: [documentOf(hits)] };
  const result = hits.length > 0 ? await ctx.tool('rerank')({ id: `${parent}/label`, parent, input }) : undefined;
  if (result?.ok === false) return result;
  const useful = targetOf(result?.value.scores[0] ?? 0, ctx.config) === 'yes';
  return { ok: true, value: `<judge>${useful ? 'Yes' : 'No'}</judge>` };
}
