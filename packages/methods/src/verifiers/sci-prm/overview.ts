import type { Panel, Series } from '@sparring/core';
import { confusionPanels, evaluatedOn, latest, type Tally, tallyPanel } from '../../shared/building';
import { type SciPrmConfig, SELECTORS } from './config';
import { sizesUpTo } from './selection';

export function overview({ config, state, series }: { config: SciPrmConfig; state: Tally; series: Series }): Panel[] {
  const selection = evaluatedOn(series, 'best_of/oracle/1').map((set): Panel => {
    const curves = SELECTORS.map((name) => ({
      name,
      points: sizesUpTo(config.candidates).flatMap((n): [number, number][] => {
        const accuracy = latest(series, `eval/${set}/best_of/${name}/${n}`);
        return accuracy === null ? [] : [[n, accuracy]];
      }),
    }));
    return {
      kind: 'plot',
      title: `Best of N on ${set}`,
      xLabel: 'N',
      yLabel: 'Accuracy',
      series: curves.filter(({ points }) => points.length > 0),
    };
  });
  const f1 = evaluatedOn(series, 'step/random_f1').map((set): Panel => {
    const bar = (label: string, name: string) => ({ label, value: latest(series, `eval/${set}/step/${name}`) ?? 0 });
    const items = [
      bar('The judge', 'f1'),
      bar('A coin', 'random_f1'),
      bar('Always Valid', 'always_valid_f1'),
      bar('Share of valid steps', 'valid_share'),
    ];
    return { kind: 'bars', title: `Step F1 on ${set}`, items };
  });
  return [
    ...f1,
    ...confusionPanels(series, ['valid', 'invalid'], 'step/'),
    ...selection,
    ...tallyPanel('Rows built', state, 'rows'),
    ...tallyPanel('Step labels', state, 'labels'),
  ];
}
