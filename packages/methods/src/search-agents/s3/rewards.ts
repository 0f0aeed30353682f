import { type Reward, rewardFromGrade, type Task } from '@sparring/core';
import { lastTurn, outcomeReward } from '../../shared/search';
import type { Answered } from './answering';
import type { S3Config } from './config';
import type { Search } from './play';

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
