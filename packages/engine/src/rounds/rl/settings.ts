import { type LossSettings, learningRateAt, type Stage, type StepView } from '@sparring/core';
import { type Adam, adamOf } from '../../training/updates';
import type { Coordination } from '../coordination';

export interface StepSettings {
  view: StepView<unknown, unknown>;
  loss: LossSettings;
  adam: Adam;
}

/** Those of the run's next step. What the stage sets goes before the spec. */
export function stepSettings({ parts, progress, state }: Coordination, stage: Stage & { kind: 'rl' }): StepSettings {
  const { config, training } = parts.runtime.spec;
  const schedule = { ...training, ...stage.schedule, learningRate: stage.learningRate ?? training.learningRate };
  return {
    view: { config, state, stage, step: progress.steps.rl + 1 },
    loss: { ...training.loss, ...stage.loss },
    adam: adamOf(training, learningRateAt(schedule, progress.stageStep, stage.steps)),
  };
}
