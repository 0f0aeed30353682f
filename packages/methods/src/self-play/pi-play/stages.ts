import type { Stage, Task } from '@sparring/core';
import { type ProposingEpisode, phasesOf } from '../../shared/proposing';
import { rolloutReward } from '../../shared/search';
import type { PiPlayConfig } from './config';
import { taskOf } from './teacher';

export function stageAt(config: PiPlayConfig, index: number, steps: number): Stage | null {
  if (config.questions === 'dataset') return index === 0 ? { kind: 'rl', name: 'student 1', steps } : null;
  const round = Math.floor(index / 3) + 1;
  return round <= config.rounds ? (phasesOf(config, ['examiner', 'student'], round, steps)[index % 3] ?? null) : null;
}

export function bestQuestion(episode: ProposingEpisode): Task[] {
  const { source, proposals } = episode.outcome;
  const scoreOf = (proposal: (typeof proposals)[number]) => rolloutReward(episode, proposal) ?? 0;
  const [best] = proposals.filter(({ flaw }) => !flaw).sort((a, b) => scoreOf(b) - scoreOf(a));
  return best ? [taskOf(best, `${source.title}: ${source.text}`, episode.problem.input.hops)] : [];
}
