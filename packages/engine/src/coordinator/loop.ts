import type { Metrics, Stage } from '@sparring/core';
import { buildStep, storeBuiltDataset } from '../rounds/build';
import type { Coordination, FinishedRound } from '../rounds/coordination';
import { evaluate } from '../rounds/evaluate';
import { prefixed } from '../rounds/metrics';
import { rlStep } from '../rounds/rl/summary';
import { Pipeline } from '../rounds/sampling-ahead';
import { supervisedStep } from '../rounds/supervised';
import { afterStep, beginStage, type Chore, closingChores, nextStage, type Progress } from '../run/progress';
import type { StatusChange } from '../run/status';
import { saveCheckpoint } from './checkpoints';

function limitReached(run: Coordination, tokens: number): string | undefined {
  const limits = run.parts.runtime.spec.limits;
  if (limits.tokens !== undefined && run.tokens + tokens >= limits.tokens)
    return `Reached its limit of ${limits.tokens} tokens.`;
  if (limits.minutes !== undefined && run.seconds + run.elapsed >= limits.minutes * 60)
    return `Reached its limit of ${limits.minutes} minutes.`;
  return undefined;
}

function playStep(run: Coordination, pipeline: Pipeline, stage: Stage): Promise<FinishedRound> {
  if (stage.kind === 'sft' || stage.kind === 'warm_start') return supervisedStep(run, stage);
  return stage.kind === 'rl' ? rlStep(run, stage, pipeline.take(run.progress.steps.rl + 1)) : buildStep(run, stage);
}

/** Deletes the rounds that were sampled ahead. Their numbers are not used again, since a worker may still be playing one. */
async function withoutRoundsAhead(
  run: Coordination,
  pipeline: Pipeline,
  finished: FinishedRound,
): Promise<FinishedRound> {
  await pipeline.abandon();
  const where = { runId: run.runId, number: { gt: run.progress.round } };
  const { _max } = await run.parts.runtime.services.db.prisma.round.aggregate({ where, _max: { number: true } });
  return {
    ...finished,
    nextRound: (_max.number ?? run.progress.round) + 1,
    async write(queries) {
      await finished.write?.(queries);
      await queries.round.deleteMany({ where });
    },
  };
}

function timeMetrics(run: Coordination, step: number): Metrics {
  const spent = run.stopwatch.take();
  const { sampling, scoring, training } = spent;
  return {
    ...prefixed('time/spent', spent),
    'time/step': step,
    'time/sampling': sampling,
    'time/training': scoring + training,
  };
}

async function takeStep(run: Coordination, pipeline: Pipeline, stage: Stage): Promise<void> {
  const { spec, method } = run.parts.runtime;
  let finished = await playStep(run, pipeline, stage);
  const seconds = run.elapsed;
  const { pace } = run.progress;
  const next = afterStep(spec, { ...run.progress, cursors: finished.cursors ?? run.progress.cursors }, stage);
  next.pace = { ...pace, step: pace.step === null ? seconds : 0.7 * pace.step + 0.3 * seconds };
  const reason = limitReached(run, finished.tokens);
  const hasMore = () =>
    next.stageStep < stage.steps ||
    nextStage(method, spec, [...next.done, stage], finished.state ?? run.state) !== null;
  if (reason && hasMore()) {
    next.chores = closingChores(spec, stage, { kind: 'stop', reason });
    finished = await withoutRoundsAhead(run, pipeline, finished);
  }
  const timing = stage.kind === 'rl' ? timeMetrics(run, seconds) : undefined;
  const commit = async () => {
    await run.commitRound(next, { ...finished, metrics: { ...finished.metrics, ...timing } });
    run.stopwatch.lap('storing');
  };
  const { trainer } = run.parts;
  // The next step needs both a snapshot and the commit, so the cluster makes the one while we make the other.
  if (timing && !reason && next.stageStep < stage.steps) await trainer.overlap(() => trainer.takeSnapshots(), commit);
  else await commit();
  if (!timing) run.stopwatch.take();
}

async function doChore(
  run: Coordination,
  pipeline: Pipeline,
  stage: Stage,
  chore: Exclude<Chore, { kind: 'stop' }>,
  next: Progress,
): Promise<void> {
  if (chore.kind === 'checkpoint') return saveCheckpoint(run, chore.at, next, () => pipeline.landStale());
  if (chore.kind === 'evaluate') {
    const finished = await evaluate(run, stage, chore.name, chore.final);
    const pace = { ...next.pace, evaluations: { ...next.pace.evaluations, [chore.name]: run.elapsed } };
    return run.commitRound({ ...next, pace, evaluated: true }, finished);
  }
  const ended = { ...next, stage: null, done: [...next.done, stage] };
  if (stage.kind !== 'build' || stage.output === undefined) return run.commit(ended);
  const built = { ...next.built, [stage.output]: await storeBuiltDataset(run, stage) };
  return run.commit({ ...ended, built, cursors: { ...next.cursors, [stage.output]: 0 } });
}

async function takeTurns(run: Coordination, pipeline: Pipeline): Promise<StatusChange> {
  const { runtime, lease } = run.parts;
  for (;;) {
    const { progress } = run;
    const [chore, ...chores] = progress.chores;
    const stage = progress.stage ?? nextStage(runtime.method, runtime.spec, progress.done, run.state);
    if (!stage) return { status: 'completed' };
    if (chore?.kind === 'stop') return { status: 'stopped', message: chore.reason };
    lease.signal.throwIfAborted();
    await pipeline.fill();
    run.stopwatch.lap('syncing');
    if (!progress.stage) await run.commit(beginStage(runtime.spec, progress, stage));
    else if (!chore) await takeStep(run, pipeline, stage);
    else {
      await doChore(run, pipeline, stage, chore, { ...progress, chores });
      run.stopwatch.lap(chore.kind === 'evaluate' ? 'evaluating' : 'checkpointing');
    }
  }
}

/** The one run loop. Every turn reads the stored progress, does one thing and commits, so it can be entered anywhere. */
export function runLoop(run: Coordination): Promise<StatusChange> {
  const pipeline = new Pipeline(run);
  return takeTurns(run, pipeline).finally(() => pipeline.abandon());
}
