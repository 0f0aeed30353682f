import type { Method } from '@sparring/core';
import { rlStage } from '../../shared/search';
import type { Funnel } from './baseline';
import { hasSearcher, type S3Config } from './config';

export const KEPT = 'questions';

export const nextStage: Method<S3Config, Funnel>['nextStage'] = ({ config, done, steps }) => {
  if (!hasSearcher(config)) return done.length === 0 ? { kind: 'evaluate', name: 'evaluation', steps: 0 } : null;
  if (done.length === 0)
    return { kind: 'build', name: 'RAG baseline', steps: config.baselineSteps, output: KEPT, outputKind: 'tasks' };
  return done.length === 1 ? rlStage(steps, config.algorithm) : null;
};

/** How many of `size` rows fall to this step, which counts from 1. */
export const rowsInStep = (size: number, step: number, steps: number) =>
  Math.ceil((size * step) / steps) - Math.ceil((size * (step - 1)) / steps);
