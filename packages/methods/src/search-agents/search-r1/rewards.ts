import type { Reward } from '@sparring/core';
import { holdsGold, isWellFormed, type SearchRollout } from '../../shared/search';

/** What keeping to the tags adds to the answer's reward, so that the two sum to the paper's table. */
export function formatReward(
  answer: Reward,
  rollout: SearchRollout,
  golds: readonly string[],
  retrievalScore: number,
): Reward[] {
  if (answer.value === null || rollout.answer === null) return [];
  const [right, formed] = [answer.status === 'ok', isWellFormed(rollout)];
  const retrieved = holdsGold(
    rollout.steps.flatMap(({ hits = [] }) => hits),
    golds,
  );
  const ifWrong = formed ? 0.2 + (retrieved ? retrievalScore : 0) : 0.1;
  const ifRight = formed ? 0 : -0.2;
  const explanation = {
    formula: 'if {right}: 0 if {well_formed}, else −0.2; otherwise: 0.2 + {retrieval} if {well_formed}, else 0.1',
    inputs: { right, well_formed: formed, retrieval: retrieved ? retrievalScore : 0 },
  };
  return [
    {
      name: 'format',
      generation: answer.generation,
      value: right ? ifRight : ifWrong,
      weight: 1,
      status: 'ok',
      explanation,
    },
  ];
}
