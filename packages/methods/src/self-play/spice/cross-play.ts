import { type Game, groupBy, type Panel, range, type Series } from '@sparring/core';
import type { SpiceConfig } from './config';
import type { Brief, ChallengerAttempt, EvaluationInput } from './episode';
import { challenge, prepareBrief, reason } from './play';
import { documentPanel, passCell } from './panels';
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

/** At most `count` checkpoints, evenly spread, from the one that self-play began with to the last. */
export function crossPlaySteps(steps: readonly number[], count: number): number[] {
  if (steps.length <= count) return [...steps];
  return range(count).flatMap((i) => steps[Math.round((i * (steps.length - 1)) / (count - 1))] ?? []);
}

const metricName = ({ challenger, reasoner }: Pairing) => `cross_play/challenger_${challenger}/reasoner_${reasoner}`;
const CHARTED = /^eval\/(.+)\/cross_play\/challenger_(\d+)\/reasoner_(\d+)$/;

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

  metrics(episodes) {
    const byName = groupBy(
      episodes.flatMap(({ outcome }) => outcome.pairings),
      metricName,
    );
    return Object.fromEntries([...byName].map(([name, list]) => [name, meanPassRate(list.flatMap((p) => p.attempts))]));
  },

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

/** For each evaluation corpus: the paper's two curves, and the matrix whose first row and column they are. */
export function crossPlayPanels(series: Series): Panel[] {
  const cells = Object.entries(series).flatMap(([name, points]) => {
    const [, dataset, challenger, reasoner] = CHARTED.exec(name) ?? [];
    const rate = points.at(-1)?.[1];
    return dataset && rate !== undefined
      ? [{ dataset, challenger: Number(challenger), reasoner: Number(reasoner), rate }]
      : [];
  });
  return [...groupBy(cells, (cell) => cell.dataset)].flatMap(([dataset, list]): Panel[] => {
    const stepsOf = (role: 'challenger' | 'reasoner') =>
      [...new Set(list.map((cell) => cell[role]))].sort((a, b) => a - b);
    const [challengers, reasoners] = [stepsOf('challenger'), stepsOf('reasoner')];
    const rateOf = (challenger?: number, reasoner?: number) =>
      list.find((cell) => cell.challenger === challenger && cell.reasoner === reasoner)?.rate ?? null;
    const curve = (steps: number[], rateAt: (step: number) => number | null) =>
      steps.flatMap((step): [number, number][] => {
        const rate = rateAt(step);
        return rate === null ? [] : [[step, rate]];
      });
    return [
      {
        kind: 'plot',
        title: `Cross-play on ${dataset}`,
        note: "The Reasoners' curve rises if they improve. The Challengers' curve falls if their questions get harder.",
        xLabel: 'Step of the checkpoint',
        yLabel: 'Pass rate',
        series: [
          {
            name: `Reasoners against the step-${challengers[0]} Challenger`,
            points: curve(reasoners, (step) => rateOf(challengers[0], step)),
          },
          {
            name: `Challengers against the step-${reasoners[0]} Reasoner`,
            points: curve(challengers, (step) => rateOf(step, reasoners[0])),
          },
        ],
      },
      {
        kind: 'matrix',
        title: `Pass rate of every pairing on ${dataset}`,
        rows: challengers.map((step) => `Challenger at ${step}`),
        columns: reasoners.map((step) => `Reasoner at ${step}`),
        values: challengers.map((challenger) => reasoners.map((reasoner) => rateOf(challenger, reasoner))),
      },
    ];
  });
}
