import { createRng, type Planning, type StepView } from '@sparring/core';
import type { Cursors } from '../data/sources';
import type { Coordination } from './coordination';
import type { RoundPlan } from './round';

/** One step of the method's own plan and schedule. */
export function methodPlan(run: Coordination, kind: 'rl' | 'build', view: StepView<unknown, unknown>): RoundPlan {
  const { runtime, sources } = run.parts;
  const { method, spec } = runtime;
  const { stage, step } = view;
  const planning = (cursors: Cursors, launched: number): Planning<unknown, unknown> => ({
    ...view,
    ...sources.access(cursors),
    batchSize: stage.batchSize ?? spec.training.batchSize,
    rng: createRng(run.seed('plan', kind, step, launched)),
  });
  return {
    kind,
    stage,
    step,
    problems: (cursors) => method.plan(planning(cursors, 0)),
    schedule:
      method.schedule &&
      (async (cursors, launched, finished, unfinished) => {
        const pending = unfinished.filter(({ status }) => status === 'pending').map(({ index }) => index);
        return (await method.schedule?.({ ...planning(cursors, launched), finished, pending, unfinished })) ?? {};
      }),
  };
}
