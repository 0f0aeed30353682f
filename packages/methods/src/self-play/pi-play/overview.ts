import type { Method } from '@sparring/core';
import { evaluationTable, stepPlot } from '../../shared/charts';
import type { PiPlayConfig } from './config';
import { crossPlayMatrices } from './cross-play';

export const overview: Method<PiPlayConfig, null>['overview'] = ({ series }) => [
  ...evaluationTable('Latest evaluation', series, {
    EM: 'em',
    Searches: 'searches',
    'Query redundancy': 'query_redundancy',
  }),
  ...stepPlot('Rewards, phase by phase', 'Reward', series, {
    Examiner: 'examiner/reward',
    Student: 'student/reward',
  }),
  ...crossPlayMatrices(series),
];
