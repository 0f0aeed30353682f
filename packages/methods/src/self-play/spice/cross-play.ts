import { type Game, groupBy } from '@sparring/core';
import { pairingMetrics } from '../../shared/cross-play';
import type { SpiceConfig } from './config';
import type { Brief, ChallengerAttempt, EvaluationInput } from './episode';
import { documentPanel, passCell } from './panels';
import { challenge, prepareBrief, reason } from './play';
import { meanPassRate } from './rewards';

export interface CrossPlayInput extends EvaluationInput {
  /** Checkpoints, by step. */
  steps: number[];
}
interface Pairing {
  challenger: number;
  reasoner: number;
  attempts: ChallengerAttempt[];
}
interface CrossPlayOutcome extends Brief {
  pairings: Pairing[];
}

export const SIDES = ['challenger', 'reasoner'] as const;

/** Each checkpoint sets tasks on one document, and every checkpoint answers those same tasks. */
export const crossPlay: Game<SpiceConfig, null, CrossPlayInput, CrossPlayOutcome> = {
  async play(ctx, { passage, steps, attempts: count, ...sampling }) {
    const { temperature } = sampling;
    const { trainChallenger } = ctx.config;
    const brief = await prepareBrief(ctx, passage, temperature);
    const pairings: Pairing[] = [];
    // One Challenger at a time, because shuffling options draws from the episode's random numbers.
    for (const challenger of trainChallenger ? steps : steps.slice(0, 1)) {
      const checkpoint = trainChallenger ? challenger : undefined;
      const tasks = await challenge(ctx, brief, { id: `challenger-${challenger}`, count, temperature, checkpoint });
      const answered = steps.map(async (reasoner) => ({
        challenger,
        reasoner,
        attempts: await reason(ctx, tasks, sampling, reasoner),
      }));
      pairings.push(...(await Promise.all(answered)));
    }
    return { ...brief, pairings };
  },

  // Rewards here would mix older checkpoints into the evaluation's figures for the final one.
  score: () => [],

  metrics: (episodes) =>
    pairingMetrics(
      SIDES,
      episodes.flatMap(({ outcome }) => outcome.pairings),
      (own) => meanPassRate(own.flatMap(({ attempts }) => attempts)),
    ),

  panels({ outcome, problem }) {
    const rows = [...groupBy(outcome.pairings, (pairing) => pairing.challenger)].flatMap(([challenger, pairings]) =>
      (pairings[0]?.attempts ?? []).map(({ generation, task }, i) => [
        { text: `Step ${challenger}`, event: generation },
        task?.question ?? { text: 'Invalid', tone: 'warn' as const },
        task?.answer ?? null,
        ...pairings.map(({ attempts }) => (attempts[i] ? passCell(attempts[i]) : null)),
      ]),
    );
    const reasoners = problem.input.steps.map((step) => `Reasoner at ${step}`);
    return [
      documentPanel(
        outcome,
        outcome.pairings.flatMap((pairing) => pairing.attempts),
      ),
      { kind: 'table', title: 'Cross-play', columns: ['Challenger', 'Question', 'Gold answer', ...reasoners], rows },
    ];
  },
};
