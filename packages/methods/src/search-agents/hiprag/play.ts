import { type Context, type Generation, roomAfter, type Settings, type Task } from '@sparring/core';
import { type AnswerInput, questionText } from '../../shared/answer-game';
import {
  endedByItself,
  firstAction,
  graded,
  hasFailed,
  hitLines,
  lastTurn,
  limitsFor,
  type Protocol,
  type SearchOutcome,
  type SearchRollout,
  STOPS,
  searchRollouts,
  taggedText,
  transcriptOf,
  turnOf,
} from '../../shared/search';
import type { HipragConfig } from './config';
import { judgeSteps } from './detectors';
import { parseSteps } from './grammar';
import { answerReward, type HipragRollout, isFormed } from './rewards';

export function protocolOf({ prompt }: Settings<HipragConfig>, task: Task): Protocol {
  const system = prompt('system');
  return {
    role: 'policy',
    messages: [
      ...(system ? [{ role: 'system' as const, content: system }] : []),
      { role: 'user', content: prompt('question', { question: questionText(task) }), images: task.images },
    ],
    opening: '<think><step><reasoning>',
    actsInThought: true,
    observe: (hits) => `<context>${hitLines(hits)}</context>`,
    openingAfterSearch: '<conclusion>',
    reminder: prompt('reminder'),
  };
}

/** Closes the thought of a rollout that has used up its turns, and samples an answer. */
async function withForcedAnswer(
  ctx: Context<HipragConfig>,
  input: AnswerInput,
  rollout: SearchRollout,
  last: Generation,
): Promise<Omit<HipragRollout, 'parsed'>> {
  const { turnTokens, contextTokens, temperature } = limitsFor(ctx.config, input);
  const move = { messages: [{ role: 'user' as const, content: '', inline: true }], opening: '</think><answer>' };
  const maxTokens = await roomAfter(ctx, { role: 'policy', maxTokens: turnTokens, contextTokens }, last, move);
  if (maxTokens < 1) return rollout;
  const request = { id: `${rollout.id}/forced`, parent: rollout.id, role: 'policy', continues: last, stop: STOPS };
  const generation = await ctx.generate({ ...request, ...move, maxTokens, temperature, actsInThought: true });
  const turn = turnOf(generation, STOPS, true);
  const action = firstAction(taggedText(turn), endedByItself(generation));
  const answer = action.kind === 'answer' ? action.answer : null;
  return {
    ...rollout,
    steps: [...rollout.steps, { generation: generation.id, ...turn, action }],
    answer,
    forced: true,
  };
}

async function evaluationRollouts(ctx: Context<HipragConfig>, input: AnswerInput): Promise<SearchRollout[]> {
  // The loop hands back text and ids, and a forced answer must go on from the last turn's very tokens.
  const seen = new Map<string, Generation>();
  const note = (generation: Generation) => {
    seen.set(generation.id, generation);
    return generation;
  };
  const noting: Context<HipragConfig> = {
    ...ctx,
    generate: (request) => ctx.generate(request).then(note),
    generateGroup: async (request) => (await ctx.generateGroup(request)).map(note),
  };
  return Promise.all(
    (await trainingRollouts(noting, input)).map((rollout) => {
      const last = seen.get(lastTurn(rollout));
      return last && rollout.ending === 'turn_limit' ? withForcedAnswer(ctx, input, rollout, last) : rollout;
    }),
  );
}

function trainingRollouts(ctx: Context<HipragConfig>, input: AnswerInput): Promise<SearchRollout[]> {
  return searchRollouts(ctx, protocolOf(ctx, input.task), limitsFor(ctx.config, input), { count: input.samples });
}

/** Training judges only where a bonus is at stake. An evaluation judges every step, so that its rates have no bias. */
export async function play(
  ctx: Context<HipragConfig>,
  input: AnswerInput,
  training: boolean,
): Promise<SearchOutcome<HipragRollout>> {
  const { config } = ctx;
  const played = await (training ? trainingRollouts : evaluationRollouts)(ctx, input);
  const { grammar } = config;
  const rollouts = await graded(
    ctx,
    input.grader ?? config.grader,
    input.task,
    played.map((each) => ({ ...each, grammar })),
  );
  const earnsBonus = (rollout: SearchRollout) =>
    config.processWeight > 0 && isFormed(rollout) && answerReward(rollout, input.task, config).status === 'ok';
  const requests = rollouts.map((rollout) => ({
    id: rollout.id,
    steps: parseSteps(transcriptOf(rollout), grammar),
    wanted: training ? earnsBonus(rollout) : !hasFailed(rollout),
  }));
  const judged = await judgeSteps(ctx, requests, training ? config.detectors : 'both');
  return { rollouts: rollouts.map((rollout, i) => ({ ...rollout, parsed: judged[i] ?? [] })) };
}
