import type { Method } from '@sparring/core';
import { evaluationTable, stepPlot } from '../../shared/charts';
import type { OasesConfig } from './config';

export const overview: Method<OasesConfig, null>['overview'] = ({ series }) => [
  ...stepPlot('Probes and the final answer', 'Score', series, {
    'Question alone': 'evaluator/score/state_0',
    'After one search': 'evaluator/score/state_1',
    'Last state': 'evaluator/score/last_state',
    'Final answer': 'policy/accuracy',
  }),
  ...evaluationTable('Latest evaluation', series, { F1: 'f1', EM: 'em', Searches: 'searches' }),
];
