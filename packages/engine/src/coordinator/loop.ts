import type { Stage } from '@sparring/core';
import { buildStep, storeBuiltDataset } from '../rounds/build';
import { commitStep } from '../rounds/commit-step';
import type { Coordination } from '../rounds/coordination';
import { evaluate } from '../rounds/evaluate';
import { finishStep, sampleStep } from '../rounds/rl/step';
import { SamplingAhead } from '../rounds/sampling-ahead';
import { supervisedStep } from '../rounds/supervised';
import { beginStage, type DueTask, nextStage, type Progress } from '../run/progress';
import type { StatusChange } from '../run/status';
import { saveCheckpoint } from './checkpoints';

async function takeStep(run: Coordination, ahead: SamplingAhead, stage: Stage): Promise<void> {
  if (stage.kind === 'rl') return finishStep(run, ahead, stage);
  const supervised = stage.kind === 'sft' || stage.kind === 'warm_start';
  return commitStep(run, ahead, stage, await (supervised ? supervisedStep(run, stage) : buildStep(run, stage)));
}

async function doTask(
  run: Coordination,
  ahead: SamplingAhead,
  stage: Stage,
  task: Exclude<DueTask, { kind: 'stop' }>,
  next: Progress,
): Promise<void> {
  if (task.kind === 'checkpoint') return saveCheckpoint(run, task.at, next, () => ahead.awaitStaleSteps());
  if (task.kind === 'evaluate') {
    const finished = await evaluate(run, stage, task.name, task.final);
    const pace = { ...next.pace, evaluations: { ...next.pace.evaluations, [task.name]: run.elapsed } };
    return run.commitRound({ ...next, pace, evaluated: true }, finished);
  }
  const ended = { ...next, stage: null, done: [...next.done, stage] };
  if (stage.kind !== 'build' || stage.output === undefined) return run.commit(ended);
  const built = { ...next.built, [stage.output]: await storeBuiltDataset(run, stage) };
  return run.commit({ ...ended, built, cursors: { ...next.cursors, [stage.output]: 0 } });
}

async function takeTurns(run: Coordination, ahead: SamplingAhead): Promise<StatusChange> {
  const { runtime, lease } = run.parts;
  for (;;) {
    const { progress } = run;
    const [task, ...later] = progress.chores;
    const stage = progress.stage ?? nextStage(runtime.method, runtime.spec, progress.done, run.state);
    if (!stage) return { status: 'completed' };
    if (task?.kind === 'stop') return { status: 'stopped', message: task.reason };
    lease.signal.throwIfAborted();
    await ahead.startSampling();
    run.stopwatch.lap('syncing');
    if (!progress.stage) await run.commit(beginStage(runtime.spec, progress, stage));
    else if (!task) await takeStep(run, ahead, stage);
    else {
      await doTask(run, ahead, stage, task, { ...progress, chores: later });
      run.stopwatch.lap(task.kind === 'evaluate' ? 'evaluating' : 'checkpointing');
    }
  }
}

/** The one run loop. Every turn reads the stored progress, does one thing and commits, so it can be entered anywhere. */
export function runLoop(run: Coordination): Promise<StatusChange> {
  const ahead = new SamplingAhead(run, sampleStep);
  return takeTurns(run, ahead).finally(() => ahead.abandon());
}
