import type { Panel, Series } from '@sparring/core';
import { evaluationTable, stepPlot } from '../../shared/charts';

export function overview(series: Series): Panel[] {
  const names = Object.keys(series).filter((name) => /^eval\/[^/]+\/em$|^judge\/\w+\/mean$/.test(name));
  const lines = Object.fromEntries(names.map((name) => [name, name]));
  const note = 'Scores that rise while exact match does not are a sign that the policy is pleasing the judge.';
  return [
    ...stepPlot('Step scores against held-out exact match', 'Mean', series, lines).map((plot) => ({ ...plot, note })),
    ...evaluationTable('Latest evaluation', series, { EM: 'em', F1: 'f1', Searches: 'searches' }),
  ];
}
