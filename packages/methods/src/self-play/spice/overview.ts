import { mean, type Panel, range, type Series, type Tone } from '@sparring/core';
import { pairingMatrix, passRatesIn } from '../../shared/cross-play';
import { CHALLENGER_REWARDS, type SpiceConfig } from './config';
import { SIDES } from './cross-play';
import { DIFFICULTIES } from './metrics';
import { CURVES } from './rewards';

export function rewardPlot(config: SpiceConfig): Panel {
  const rates = range(41).map((i) => i / 40);
  return {
    kind: 'plot',
    title: "The Challenger's reward",
    note: `This run uses ${config.challengerReward}. An invalid task gets ${config.invalidReward}.`,
    xLabel: "The Reasoner's pass rate p",
    yLabel: 'Reward',
    series: CHALLENGER_REWARDS.map((name) => ({ name, points: rates.map((p) => [p, CURVES[name].at(p, config)]) })),
  };
}

const RECENT_STEPS = 5;

export function difficultyBars(series: Series): Panel[] {
  const items = Object.keys(DIFFICULTIES).flatMap((name) => {
    const value = mean((series[`challenger/difficulty/${name}`] ?? []).slice(-RECENT_STEPS).map(([, share]) => share));
    const tone: Tone = name.endsWith('solved') ? 'muted' : 'good';
    return value === null ? [] : [{ label: name.replace('_', ' '), value, tone }];
  });
  const note = `Share of questions in the last ${RECENT_STEPS} steps. Those never or always solved teach the Reasoner nothing.`;
  return items.length > 0 ? [{ kind: 'bars', title: 'How hard the questions are', note, items }] : [];
}

/** For each evaluation corpus: the paper's two curves, and the matrix whose first row and column they are. */
export function crossPlayPanels(series: Series): Panel[] {
  return passRatesIn(series, SIDES).flatMap((rates): Panel[] => {
    const { dataset, setters: challengers, solvers: reasoners, rateOf } = rates;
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
      pairingMatrix(rates, ['Challenger', 'Reasoner']),
    ];
  });
}
