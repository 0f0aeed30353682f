import { type Credit, groupAdvantages, totalReward } from '@sparring/core';
import type { PolicyEpisode } from './candidates';
import type { SciPrmConfig } from './config';
import { lastTurn, scoresOf } from './selection';

/** No group is dropped for its outcomes: telling wrong answers apart is what the step scores are for. */
export function policyCredit(episode: PolicyEpisode, { credit, processWeight }: SciPrmConfig): Credit[] {
  const { index, rewards } = episode;
  const candidates = episode.outcome.filter((each) => totalReward(rewards, lastTurn(each)) !== null);
  const perStep = credit === 'per-step' && candidates.every(({ verdicts }) => verdicts);
  const paid = perStep ? rewards.filter(({ name }) => name !== 'process') : rewards;
  const advantages = groupAdvantages(
    candidates.map((each) => totalReward(paid, lastTurn(each))),
    'mean_std',
  );
  const whole = candidates.flatMap(({ id: rollout, generations }, i) => {
    const advantage = advantages[i];
    return advantage
      ? generations.map((generation) => ({
          ...advantage,
          episode: index,
          generation,
          rollout,
          group: `problem ${index}`,
        }))
      : [];
  });
  if (!perStep) return whole;
  // Credits that cover the same token add up.
  const steps = candidates.flatMap(({ id: rollout, steps }) =>
    steps.map(({ generation = rollout, span }) => ({ rollout, generation, span })),
  );
  const ofSteps = groupAdvantages(candidates.flatMap(scoresOf), 'mean_std', processWeight).flatMap((advantage, i) => {
    const step = steps[i];
    return advantage && step ? [{ ...advantage, ...step, episode: index, group: `steps of problem ${index}` }] : [];
  });
  return [...whole, ...ofSteps];
}
