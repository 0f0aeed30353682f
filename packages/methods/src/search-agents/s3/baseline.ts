// Plain RAG: what a searcher's gain is measured from, and what decides the questions that it trains on.
import { type Context, episodesOf, type Hit, type ScoredEpisode, type Task } from '@sparring/core';
import { qaNormalize } from '@sparring/graders';
import type { AnswerInput } from '../../shared/answer-game';
import { retrieve } from '../../shared/search';
import { type Answered, answerFrom } from './answering';
import type { S3Config } from './config';

export interface Baseline extends Answered {
  /** Enough for the first block too. The generator saw the first `baselineK`. */
  hits: Hit[];
}

/** Null for a yes/no question that is dropped unplayed. */
export type BaselineOutcome = { baseline: Baseline | null };
export type BaselineEpisode = ScoredEpisode<AnswerInput, BaselineOutcome>;

export const FATES = ['yes_no', 'solved', 'failed', 'kept'] as const;
export type Funnel = Record<(typeof FATES)[number], number>;

export async function playBaseline(ctx: Context<S3Config>, input: AnswerInput): Promise<Baseline> {
  const { mode, baselineK, initialK = baselineK, observationTokens: maxTokens } = ctx.config;
  const request = { id: 'search', role: 'generator', queries: [input.task.question], maxTokens };
  const found =
    mode !== 'direct' && mode !== 'cot' && (await retrieve(ctx, { ...request, topK: Math.max(baselineK, initialK) }));
  // There is no generation yet that a status could be put on, so the whole episode counts as failed.
  if (found && !found.ok) throw new Error(`The search failed: ${found.error}`);
  const hits = found ? found.value : [];
  return { hits, ...(await answerFrom(ctx, { id: 'baseline' }, input, hits.slice(0, baselineK))) };
}

/** A span match cannot see a negation. */
export const isYesNo = ({ answers }: Task) =>
  answers.some((answer) => /^(yes|no|true|false)$/.test(qaNormalize(answer)));

export function fateOf({ baseline }: BaselineOutcome, { filterSolvedByRag }: S3Config): keyof Funnel {
  if (!baseline) return 'yes_no';
  if (baseline.grade.score === null) return 'failed';
  return filterSolvedByRag && baseline.grade.correct ? 'solved' : 'kept';
}

export const prepared = (episodes: readonly ScoredEpisode[]) =>
  episodesOf<AnswerInput, BaselineOutcome>(episodes, 'prepare');

/** Each row carries its baseline, so training neither retrieves nor answers it again. */
export function keptTasks(episodes: readonly ScoredEpisode[], config: S3Config): Task[] {
  return prepared(episodes)
    .filter(({ outcome }) => fateOf(outcome, config) === 'kept')
    .map(({ problem: { input }, outcome }) => ({ ...input.task, meta: { ...input.task.meta, ...outcome } }));
}
