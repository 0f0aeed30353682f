import { type Panel, range, type Series } from '@sparring/core';
import { latest } from '../../shared/building';
import { evaluationNames, evaluationTable, latestBars, stepPlot } from '../../shared/charts';
import type { ReseekConfig } from './config';
import { SCORE_BINS } from './metrics';
import { thresholdOf } from './verdicts';

export function overview({ config, series }: { config: ReseekConfig; series: Series }): Panel[] {
  const words = ['yes', 'no'];
  const values = words.map((said) => words.map((target) => latest(series, `policy/verdict/matrix/${said}_${target}`)));
  const matrix: Panel = {
    kind: 'matrix',
    title: 'Verdicts against their targets',
    note: "Shares of the latest step's searches. Missing verdicts make up the rest.",
    rows: ['Said Yes', 'Said No'],
    columns: ['Target Yes', 'Target No'],
    values,
  };
  const utility = { title: 'Utility scores', note: `By tenths. The threshold is ${thresholdOf(config)}.` };
  const farming = {
    title: 'Accuracy by number of searches',
    note: 'Each from the latest step that had such rollouts.',
  };
  const names = evaluationNames(series);
  return [
    ...evaluationTable(
      'Latest evaluation',
      series,
      { 'Exact match': 'em', Searches: 'searches', 'Verdict accuracy': 'verdict/accuracy' },
      { 'Macro average': names.length > 1 ? names : [] },
    ),
    ...stepPlot('Searches beside exact match', 'Mean per rollout', series, {
      Searches: 'policy/searches',
      'Exact match': 'policy/em',
      'Verdict reward': 'policy/verdict/reward',
    }),
    ...(values.flat().some((value) => value !== null) ? [matrix] : []),
    ...latestBars(utility, series, 'policy/utility', SCORE_BINS),
    ...latestBars(farming, series, 'policy/accuracy_by_searches', range(config.maxTurns + 1)),
  ];
}
