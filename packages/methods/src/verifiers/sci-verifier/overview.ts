import type { Panel, Series } from '@sparring/core';
import { confusionPanels, evaluatedOn, type Tally, tallyPanel } from '../../shared/building';

export function overview({ state, series }: { state: Tally; series: Series }): Panel[] {
  const cost = evaluatedOn(series, 'tokens').map((name) => {
    const accuracy = new Map(series[`eval/${name}/accuracy`]);
    const points = (series[`eval/${name}/tokens`] ?? []).map(([step, tokens]): [number, number] => [
      tokens,
      accuracy.get(step) ?? 0,
    ]);
    return { name, points };
  });
  const plot: Panel = {
    kind: 'plot',
    title: 'Accuracy against length',
    note: 'One point for each evaluation.',
    xLabel: 'Tokens per verdict',
    yLabel: 'Accuracy',
    series: cost,
  };
  return [
    ...confusionPanels(series, ['equivalent', 'different']),
    ...(cost.length > 0 ? [plot] : []),
    ...tallyPanel('From questions to traces', state, 'funnel'),
    ...tallyPanel('What became of the candidates', state, 'fate'),
    ...tallyPanel('Votes', state, 'votes', 'For and against equivalence.'),
  ];
}
