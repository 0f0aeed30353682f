import type { Method, Panel } from '@sparring/core';
import { type Tally, tallyPanel } from '../../shared/building';
import { evaluationTable, stepPlot } from '../../shared/charts';
import type { DeepRubricConfig } from './config';

const MOST_ISSUES = 12;

function commonIssues(state: Tally): Panel[] {
  const issues = Object.entries(state)
    .filter(([name]) => name.startsWith('issues/'))
    .sort((a, b) => b[1] - a[1]);
  return tallyPanel('What the audit found', Object.fromEntries(issues.slice(0, MOST_ISSUES)), 'issues');
}

export const overview: Method<DeepRubricConfig, Tally>['overview'] = ({ state, series }) => [
  ...tallyPanel('What became of the trees', state, 'trees'),
  ...commonIssues(state),
  ...stepPlot('Report length', 'Tokens', series, { Reports: 'policy/report_tokens' }),
  ...stepPlot('Citations', 'Share', series, {
    Recall: 'policy/citation/recall',
    Precision: 'policy/citation/precision',
  }),
  ...evaluationTable('Latest evaluation', series, {
    Rubric: 'accuracy',
    'Citation recall': 'citation/recall',
    'Tool calls': 'tool_calls',
  }),
];
