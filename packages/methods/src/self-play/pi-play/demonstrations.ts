import type { Method } from '@sparring/core';
import { proposerDemonstrations, solverDemonstrations } from '../../shared/proposing';
import type { PiPlayConfig } from './config';
import { EXAMINER, STUDENT } from './prompts';

export const demonstrations: Method<PiPlayConfig, null>['demonstrations'] = async (request) => [
  ...(request.config.questions === 'examiner' ? proposerDemonstrations(request, EXAMINER) : []),
  ...solverDemonstrations(request, STUDENT),
];
