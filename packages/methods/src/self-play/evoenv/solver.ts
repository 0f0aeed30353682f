import type { Context, Episode, Reward, ScoredEpisode } from '@sparring/core';
import { type Answer, scoreAnswers } from './answers';
import type { EvoEnvConfig } from './config';
import { type Draw, isFullScore, renderedSchema, runEach } from './program';
import { solverRequest } from './prompts';
import { type EvoEnvState, environmentById } from './state';

/** All of a step's draws from one environment, so that two processes serve them. Each draw is one group. */
export interface SolverInput {
  environment: string;
  draws: Draw[];
}
export interface SolverOutcome {
  groups: (Draw & { prompt: string; reference: string; answers: Answer[] })[];
  /** Draws for which the environment made no sound instance. */
  broken: (Draw & { error: string })[];
}
export type SolverEpisode = ScoredEpisode<SolverInput, SolverOutcome>;

export async function solve(
  ctx: Context<EvoEnvConfig, EvoEnvState>,
  { environment, draws }: SolverInput,
): Promise<SolverOutcome> {
  const { config } = ctx;
  const { source } = environmentById(ctx.state, environment);
  const rendered = await runEach(ctx, { id: 'instances' }, source, draws, renderedSchema);
  const broken: SolverOutcome['broken'] = [];
  const instances = draws.flatMap((draw, i) => {
    const { value, error } = rendered[i] ?? {};
    if (value && isFullScore(value.score)) return [{ ...draw, prompt: value.prompt, reference: value.reference }];
    broken.push({ ...draw, error: error ?? 'The reference does not score 1.' });
    return [];
  });
  const groups = await Promise.all(
    instances.map(async (draw, i) => {
      const generations = await ctx.generateGroup({
        id: `solver/${i}`,
        role: 'solver',
        count: config.solverGroupSize,
        maxTokens: config.solverTokens,
        temperature: config.temperature,
        ...solverRequest(ctx, draw.prompt),
      });
      return generations.map((generation) => ({ draw, generation }));
    }),
  );
  const answers = await scoreAnswers(ctx, { id: 'scores' }, source, groups.flat());
  const size = config.solverGroupSize;
  return {
    groups: instances.map((instance, i) => ({ ...instance, answers: answers.slice(i * size, (i + 1) * size) })),
    broken,
  };
}

export const answersOf = ({ outcome }: Episode<SolverInput, SolverOutcome>) =>
  outcome.groups.flatMap(({ answers }) => answers);

export function crashesOf(episode: SolverEpisode): number {
  return episode.outcome.broken.length + answersOf(episode).filter(({ status }) => status === 'crashed').length;
}

export function solverRewards({ outcome }: Episode<SolverInput, SolverOutcome>): Reward[] {
  return outcome.groups.flatMap(({ reference, answers }) =>
    answers.map(({ generation, extracted, status, score, error }) => ({
      name: 'score',
      generation,
      value: score,
      weight: 1,
      status,
      explanation: {
        formula: 'clamp(scorer({answer}, {reference}), 0, 1)',
        inputs: { answer: extracted, reference },
        note: error,
      },
    })),
  );
}
