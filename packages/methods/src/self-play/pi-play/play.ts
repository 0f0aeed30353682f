import type { Game, Task } from '@sparring/core';
import {
  type Brief,
  difficultyReward,
  formatReward,
  type Proposed,
  type ProposingEpisode,
  proposalMetrics,
  proposalPanels,
  propose,
  protocolOf,
  tryOut,
} from '../../shared/proposing';
import { rolloutReward, type SearchOutcome, searchGame, under } from '../../shared/search';
import type { PiPlayConfig } from './config';
import { EXAMINER, STUDENT } from './prompts';
import { habitMetrics, studentPanels, teacherMetrics } from './panels';
import { type StudentInput, taskOf } from './teacher';

type Examining = Game<PiPlayConfig, null, Brief, Proposed>;

/** Writes questions for the dataset. Nobody tries them, so the format score is all that ranks them. */
export const write: Examining = {
  play: (ctx, brief) => propose(ctx, EXAMINER, brief),
  score: (episode, { config }) =>
    episode.outcome.proposals.flatMap((each) => [
      formatReward(each, episode, config, ['empty', 'leaked']),
      ...difficultyReward(each),
    ]),
  metrics: (episodes, { config }) => under('examiner', proposalMetrics(episodes, config)),
  panels: (episode) => proposalPanels(episode),
};

export const examine: Examining = {
  ...write,
  async play(ctx, brief) {
    const { source, proposals } = await propose(ctx, EXAMINER, brief);
    const tried = proposals.map((each) => tryOut(ctx, each, protocolOf(ctx, STUDENT, { question: each.question })));
    return { source, proposals: await Promise.all(tried) };
  },
};

export function bestQuestion(episode: ProposingEpisode): Task[] {
  const { source, proposals } = episode.outcome;
  const scoreOf = (proposal: (typeof proposals)[number]) => rolloutReward(episode, proposal) ?? 0;
  const [best] = proposals.filter(({ flaw }) => !flaw).sort((a, b) => scoreOf(b) - scoreOf(a));
  return best ? [taskOf(best, `${source.title}: ${source.text}`, episode.problem.input.hops)] : [];
}

const plain = searchGame<PiPlayConfig>((ctx, { question }) => protocolOf(ctx, STUDENT, { question }));

export const answer: typeof plain = {
  ...plain,
  metrics: (episodes, view) => ({ ...plain.metrics(episodes, view), ...habitMetrics(episodes) }),
};

export const study: Game<PiPlayConfig, null, StudentInput, SearchOutcome> = {
  ...answer,
  metrics: (episodes, view) => ({
    ...under('student', answer.metrics(episodes, view)),
    ...under('teacher', teacherMetrics(episodes)),
  }),
  panels: studentPanels,
};
