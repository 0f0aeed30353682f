import { type Context, type Reward, replyOf, rewardFromGrade, type ScoredEpisode, type Task } from '@sparring/core';
import { hasFailed, lastTurn, limitsFor, outcomeReward, type SearchRollout, searchRollouts } from '../../shared/search';
import type { AnswerInput } from '../../shared/answer-game';
import { type Answered, answerFrom } from './answering';
import type { Baseline } from './baseline';
import type { S3Config } from './config';
import { firstBlock, protocolOf } from './protocol';
import { blocksIn, marked, type ServedBlock, servedHits } from './serving';

/** Its `answer` is the generator's. */
export interface Search extends SearchRollout {
  blocks: ServedBlock[];
  servedTokens: number;
  /** Absent where a search failed, or the searcher was cut off. */
  answered?: Answered;
}

export interface Outcome {
  baseline: Baseline;
  rollouts: Search[];
}
export type S3Episode = ScoredEpisode<AnswerInput, Outcome>;

/** Passages with no selection are served whole, so a searcher that never finished would be paid for doing nothing. */
function endsCutOff({ steps }: SearchRollout): boolean {
  const last = steps.at(-1);
  return last?.action.kind === 'invalid' && replyOf(last).truncated;
}

export async function playSearcher(ctx: Context<S3Config>, input: AnswerInput, baseline: Baseline): Promise<Outcome> {
  const { config } = ctx;
  const first = firstBlock(config, baseline.hits);
  const serving = { ...config, selection: config.selection && config.mode === 'searcher' };
  const serve = async (rollout: SearchRollout): Promise<Search> => {
    const blocks = marked(blocksIn(first, rollout.steps), serving);
    if (hasFailed(rollout) || endsCutOff(rollout)) return { ...rollout, blocks, servedTokens: 0 };
    const hits = servedHits(blocks);
    const answered = await answerFrom(ctx, { id: `${rollout.id}/answer`, parent: lastTurn(rollout) }, input, hits);
    const servedTokens = await ctx.countTokens('generator', hits.map(({ text }) => text).join('\n'));
    const served = { ...rollout, blocks, servedTokens, answered };
    if (answered.decidedBy === 'limit')
      return { ...served, ending: 'tool_failed', error: answered.grade.reason, answer: null };
    return { ...served, answer: answered.text };
  };
  const protocol = protocolOf(ctx, input.task, first);
  const rollouts = await searchRollouts(ctx, protocol, limitsFor(config, input), { count: input.samples });
  return { baseline, rollouts: await Promise.all(rollouts.map(serve)) };
}

/** The generator's accuracy, paid to the searcher's last turn. */
export function accuracyReward(rollout: Search, task: Task): Reward {
  if (!rollout.answered) return outcomeReward(rollout, task, 'em');
  return rewardFromGrade('answer', lastTurn(rollout), rollout.answered.grade, task.answers);
}

/** The gain is the sum of two rewards, so that the episode page shows both sides of it. */
export function gainRewards(
  accuracy: Reward,
  rag: Pick<Answered, 'text' | 'grade'>,
  mode: S3Config['rewardMode'],
): Reward[] {
  if (mode === 'acc') return [accuracy];
  const note = `From plain retrieval the generator answered: ${rag.text}`;
  return [
    { ...accuracy, weight: mode === 'gbr_plus_acc' ? 2 : 1 },
    {
      name: 'rag',
      generation: accuracy.generation,
      value: rag.grade.score,
      weight: -1,
      status: rag.grade.score === null ? rag.grade.status : 'ok',
      explanation: { formula: '{rag_accuracy}', inputs: { rag_accuracy: rag.grade.score }, note },
    },
  ];
}
