// Writing and filtering the trajectories that SFT trains on.
import {
  type Context,
  type Conversation,
  type Game,
  type Message,
  type ScoredEpisode,
  share,
  type Task,
} from '@sparring/core';
import { conversationOf, graded, searchRollouts } from '../../shared/search';
import type { MasksearchConfig } from './config';
import { masksOf } from './masking';
import { trajectoryPanels } from './panels';
import { protocolOf } from './protocol';
import { answerReward, judged, keepsFormat, type Rollout } from './rewards';
import { ruleRollout, teamRollout } from './team';

export interface Assignment {
  task: Task;
  /** 0 for the seed team, and from 1 the teacher after that many fine-tunings. */
  round: number;
}

export interface Written {
  author: 'team' | 'rule' | 'teacher';
  prompt: Message[];
  rollout: Rollout;
}
export type WrittenEpisode = ScoredEpisode<Assignment, Written>;

export const isKept = ({ rollout }: Written) =>
  (rollout.grade ?? rollout.verdict)?.correct === true && keepsFormat(rollout);

async function write(ctx: Context<MasksearchConfig>, { task, round }: Assignment): Promise<Written> {
  const { config } = ctx;
  const protocol = protocolOf(ctx, task, 'teacher');
  const prompt = protocol.messages;
  if (round === 0 && config.team === 'rule')
    return { author: 'rule', prompt, rollout: await ruleRollout(ctx, task, 'rule') };
  const written =
    round === 0 ? [await teamRollout(ctx, task, 'team')] : await searchRollouts(ctx, protocol, config, { count: 1 });
  const [rollout] = await graded(ctx, config.grader, task, written);
  return { author: round === 0 ? 'team' : 'teacher', prompt, rollout: await judged(ctx, task, rollout as Rollout) };
}

export function trajectoryOf({ problem: { key, input }, outcome }: WrittenEpisode): Conversation {
  const meta = { masks: masksOf(input.task), author: outcome.author, round: input.round, task: key };
  return { messages: conversationOf(outcome.prompt, outcome.rollout), meta };
}

export const writingGame: Game<MasksearchConfig, unknown, Assignment, Written> = {
  play: write,
  // A rule samples nothing that a reward could pay.
  score: ({ problem, outcome: { author, rollout } }, { config }) =>
    author === 'rule' ? [] : [answerReward(rollout, problem.input.task, config, 'judge')],
  metrics: (episodes) => ({ kept_share: share(episodes, ({ outcome }) => isKept(outcome)) }),
  panels: (episode, { config }) => trajectoryPanels(episode, isKept(episode.outcome), config),
};
