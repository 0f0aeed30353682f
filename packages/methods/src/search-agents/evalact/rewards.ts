import type { Reward, Task } from '@sparring/core';
import { outcomeReward } from '../../shared/search';
import { FAULTS, type Fault } from './calls';
import type { RatedRollout } from './play';

/** The first rule that a rollout broke. */
export const faultOf = ({ steps }: Pick<RatedRollout, 'steps'>): Fault | undefined =>
  steps.find(({ fault }) => fault)?.fault;

/** The answer's F1, or 0 if the gate fails. The ratings have no part in it. */
export function gatedReward(rollout: RatedRollout, task: Pick<Task, 'answers'>): Reward {
  const reward = outcomeReward(rollout, task, 'f1');
  const fault = faultOf(rollout);
  if (!fault || reward.value === null || rollout.ending === 'truncated') return reward;
  const inputs = { gate: 0, score: reward.value };
  const explanation = { formula: '{gate} × {score}', inputs, note: FAULTS[fault] };
  return { ...reward, value: 0, status: 'unparseable', explanation };
}
