import { type Credit, generationsOf, type ScoredEpisode, type Span, totalReward } from '@sparring/core';

export interface Scoring {
  episode: ScoredEpisode;
  credits: readonly Credit[];
}

type Pair = [before: number | null, after: number | null];

/** One rollout, or one credited span of it, under two scorings. */
export interface Comparison {
  generation: string;
  role: string;
  span?: Span;
  reward: Pair;
  advantage: Pair;
  rewardChanged: boolean;
  advantageChanged: boolean;
  /** From positive to negative, or back. */
  flipped: boolean;
}

const TOLERANCE = 1e-9;
const differs = ([a, b]: Pair) => (a === null || b === null ? a !== b : Math.abs(a - b) > TOLERANCE);

export function compareScorings(before: Scoring, after: Scoring): Comparison[] {
  return generationsOf(before.episode).flatMap(({ id: generation, role }) => {
    const own = ({ credits }: Scoring) => credits.filter((credit) => credit.generation === generation);
    const spans = new Map([...own(before), ...own(after)].map(({ span }) => [String(span), span]));
    const rewarded = [before, after].some(({ episode }) =>
      episode.rewards.some((reward) => reward.generation === generation),
    );
    if (spans.size === 0 && !rewarded) return [];
    return (spans.size > 0 ? [...spans.values()] : [undefined]).map((span) => {
      const creditOf = (scoring: Scoring) => own(scoring).find((credit) => String(credit.span) === String(span));
      const pair = (read: (scoring: Scoring) => number | null): Pair => [read(before), read(after)];
      const reward = pair((scoring) => creditOf(scoring)?.reward ?? totalReward(scoring.episode.rewards, generation));
      const advantage = pair((scoring) => creditOf(scoring)?.advantage ?? null);
      const flipped =
        advantage.every((value) => Math.abs(value ?? 0) > TOLERANCE) && (advantage[0] ?? 0) * (advantage[1] ?? 0) < 0;
      return {
        generation,
        role,
        span,
        reward,
        advantage,
        rewardChanged: differs(reward),
        advantageChanged: differs(advantage),
        flipped,
      };
    });
  });
}
