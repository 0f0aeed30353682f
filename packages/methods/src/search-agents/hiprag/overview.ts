import type { Panel, Series } from '@sparring/core';
import { evaluationNames, evaluationTable, stepPlot } from '../../shared/charts';

const COLUMNS = {
  'Cover-EM': 'cover_em',
  'Exact match': 'em',
  'Over-search rate': 'over_search',
  'Search steps': 'judged/search_steps',
  'Under-search rate': 'under_search',
  'Other steps': 'judged/other_steps',
};

export function overview({ series }: { series: Series }): Panel[] {
  const rates = (label: string, prefix: string) => [
    [`Over-search, ${label}`, `${prefix}/over_search`],
    [`Under-search, ${label}`, `${prefix}/under_search`],
  ];
  const lines = [
    ...rates('right rollouts of training', 'policy'),
    ...evaluationNames(series).flatMap((name) => rates(name, `eval/${name}`)),
  ];
  return [
    ...evaluationTable('Latest evaluation', series, COLUMNS),
    ...stepPlot('Over-search and under-search', 'Share of judged steps', series, Object.fromEntries(lines)),
    ...stepPlot('Where the reward comes from', 'Mean per rollout', series, {
      Answer: 'policy/reward_from/answer',
      Format: 'policy/reward_from/format',
      Bonus: 'policy/reward_from/bonus',
    }),
  ];
}
