import { type Conversation, createRng, type Game, type Message } from '@sparring/core';
import { isCitationStep, stepChat, stepQuestion, verdictText } from '@sparring/graders';
import { questionText } from '../../shared/answer-game';
import type { Tally } from '../../shared/building';
import type { SciPrmConfig } from './config';
import { trajectoryPanels } from './panels';
import type { Ctx } from './play';
import { judgeSettings } from './prompts';
import { prefixOf, type Trajectory } from './trajectory';

/** By question, so that no question serves both SFT and RL. */
export function splitOf({ task }: Trajectory, { stages, sftShare }: SciPrmConfig): 'sft' | 'rl' {
  if (!stages.includes('sft') || !stages.includes('rl')) return stages.includes('sft') ? 'sft' : 'rl';
  return createRng('split', task.question).next() < sftShare ? 'sft' : 'rl';
}

export const reviewOf = (ctx: Ctx, { task, steps }: Pick<Trajectory, 'task' | 'steps'>) => ({
  settings: judgeSettings(ctx),
  question: questionText(task),
  steps,
});

/** One chat with an exchange for each step, up to the first that has no label, and one for each citation step. */
export function chatsOf(ctx: Ctx, trajectory: Trajectory): Conversation[] {
  const { steps, labels } = trajectory;
  const review = reviewOf(ctx, trajectory);
  const answered = (messages: Message[], content: string) => ({
    messages: [...messages, { role: 'assistant' as const, content }],
  });
  const count = labels.includes(null) ? labels.indexOf(null) : labels.length;
  const last = labels[count - 1];
  const citations = steps.flatMap((step, t) => {
    const label = labels[t];
    return label && isCitationStep(step)
      ? [answered(stepQuestion(review, labels.slice(0, t)).messages, verdictText(label, true))]
      : [];
  });
  return [...(last ? [answered(stepChat(review, labels.slice(0, count - 1)), verdictText(last))] : []), ...citations];
}

/** A prefix for every invalid step, and for a share of the valid ones. */
export function singleSteps(trajectory: Trajectory, validShare: number): Trajectory[] {
  return trajectory.labels.flatMap((label, t) => {
    const kept = label && (!label.valid || createRng('valid', trajectory.task.question, t).next() < validShare);
    return kept ? [prefixOf(trajectory, t + 1)] : [];
  });
}

export const chats: Game<SciPrmConfig, Tally, Trajectory, Conversation[]> = {
  play: async (ctx, trajectory) => chatsOf(ctx, trajectory),
  score: () => [],
  panels: ({ problem }) => trajectoryPanels(problem.input),
};

export const cut: Game<SciPrmConfig, Tally, Trajectory, null> = {
  play: async () => null,
  score: () => [],
  panels: ({ problem }) => trajectoryPanels(problem.input),
};
