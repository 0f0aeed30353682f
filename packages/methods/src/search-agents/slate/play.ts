import { type Context, type Ending, type GenerateRequest, range, replyOf, roomAfter, type Task } from '@sparring/core';
import type { AnswerInput } from '../../shared/answer-game';
import {
  type Action,
  endedByItself,
  firstAction,
  informationBlock,
  plainProtocol,
  retrieve,
  type SearchOutcome,
  type SearchStep,
  STOPS,
  standardized,
  turnOf,
} from '../../shared/search';
import type { SlateConfig } from './config';
import { judgeCandidates } from './judging';
import { candidateRewards, drawIndex, drawProbabilities, totalsOf } from './rewards';
import type { Candidate, Level, Path } from './tree';

function levelOf(config: SlateConfig, task: Task, candidates: Candidate[], t: number, u: number): Level {
  const rewards = candidates.flatMap((candidate) => candidateRewards(candidate, t, task, config));
  const advantages = standardized(totalsOf(rewards, { candidates }), config.std).map((each, j) =>
    candidates[j]?.action.kind === 'invalid' ? null : (each?.advantage ?? null),
  );
  const probabilities = drawProbabilities(advantages, config);
  return { candidates, probabilities, chosen: drawIndex(probabilities, u) };
}

function whyNoneDrawn(sampled: readonly SearchStep[]): Ending {
  if (sampled.some(({ action }) => action.kind !== 'invalid')) return 'judge_failed';
  return sampled.every((step) => replyOf(step).truncated) ? 'truncated' : 'invalid';
}

/** Grows one path, `count` candidates a step. `draws` has a uniform number for each step. */
async function playPath(
  ctx: Context<SlateConfig>,
  task: Task,
  id: string,
  count: number,
  draws: number[],
): Promise<Path> {
  const { config } = ctx;
  const { role, messages } = plainProtocol(ctx, task);
  const { temperature, turnTokens, contextTokens, topK, observationTokens } = config;
  const steps: SearchStep[] = [];
  const levels: Level[] = [];
  const ended = (ending: Ending, more?: Partial<Path>): Path => ({ id, steps, levels, ending, answer: null, ...more });
  let from: Pick<GenerateRequest, 'messages' | 'maxTokens' | 'continues'> = { messages, maxTokens: turnTokens };

  for (const [i, u] of draws.entries()) {
    const t = i + 1;
    const request = { ...from, id: `${id}/step${t}`, parent: from.continues?.id, role, temperature, stop: STOPS };
    const generations = await ctx.generateGroup({ ...request, count });
    const sampled = generations.map((generation) => {
      const turn = turnOf(generation, STOPS);
      return {
        generation: generation.id,
        ...turn,
        action: firstAction(replyOf(turn).visible, endedByItself(generation)),
      };
    });
    const level = levelOf(config, task, await judgeCandidates(ctx, task, steps, sampled), t, u);
    levels.push(level);

    const step: (SearchStep & { action: Action }) | undefined = sampled[level.chosen ?? -1];
    const generation = generations[level.chosen ?? -1];
    if (!step || !generation || step.action.kind === 'invalid') return ended(whyNoneDrawn(sampled));
    steps.push(step);
    if (step.action.kind === 'answer') return ended('answered', { answer: step.action.answer });
    if (t === draws.length) break;

    const found = await retrieve(ctx, {
      id: `${generation.id}/search`,
      parent: generation.id,
      role,
      queries: step.action.queries,
      topK,
      maxTokens: observationTokens,
    });
    if (!found.ok) return ended('tool_failed', { error: found.error });
    step.hits = found.value;
    step.observation = informationBlock(found.value);
    const move = { messages: [{ role: 'user' as const, content: step.observation, inline: true }] };
    const maxTokens = await roomAfter(ctx, { role, maxTokens: turnTokens, contextTokens }, generation, move);
    if (maxTokens < 1) return ended('context_limit');
    from = { ...move, maxTokens, continues: generation };
  }
  return ended('turn_limit');
}

/** Whole trajectories are k paths with one candidate a step. */
export async function play(ctx: Context<SlateConfig>, { task, samples }: AnswerInput): Promise<SearchOutcome<Path>> {
  const draws = range(ctx.config.maxTurns).map(() => ctx.rng.next());
  const paths =
    ctx.config.sampling === 'truncated'
      ? [playPath(ctx, task, 'policy', samples, draws)]
      : range(samples).map((i) => playPath(ctx, task, `policy/${i}`, 1, draws));
  return { rollouts: await Promise.all(paths) };
}
