import type { Metrics, Stage } from '@sparring/core';
import { afterStep, closingTasks, nextStage } from '../run/progress';
import type { Coordination, FinishedRound } from './coordination';
import { prefixed } from './metrics';
import type { SamplingAhead } from './sampling-ahead';

function limitReached(run: Coordination, tokens: number): string | undefined {
  const limits = run.parts.runtime.spec.limits;
  if (limits.tokens !== undefined && run.tokens + tokens >= limits.tokens)
    return `Reached its limit of ${limits.tokens} tokens.`;
  if (limits.minutes !== undefined && run.seconds + run.elapsed >= limits.minutes * 60)
    return `Reached its limit of ${limits.minutes} minutes.`;
  return undefined;
}

/** Deletes the rounds that were sampled ahead. Their numbers are not used again, since a worker may still be playing one. */
async function withoutRoundsAhead(
  run: Coordination,
  ahead: SamplingAhead,
  finished: FinishedRound,
): Promise<FinishedRound> {
  await ahead.abandon();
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

/** Commits a training step of any kind with the tasks that fall due after it, which end the run if it is at a limit. */
export async function commitStep(
  run: Coordination,
  ahead: SamplingAhead,
  stage: Stage,
  step: FinishedRound,
): Promise<void> {
  const { spec, method } = run.parts.runtime;
  let finished = step;
  const seconds = run.elapsed;
  const { pace } = run.progress;
  const next = afterStep(spec, { ...run.progress, cursors: finished.cursors ?? run.progress.cursors }, stage);
  next.pace = { ...pace, step: pace.step === null ? seconds : 0.7 * pace.step + 0.3 * seconds };
  const reason = limitReached(run, finished.tokens);
  const hasMore = () =>
    next.stageStep < stage.steps ||
    nextStage(method, spec, [...next.done, stage], finished.state ?? run.state) !== null;
  if (reason && hasMore()) {
    next.chores = closingTasks(spec, stage, { kind: 'stop', reason });
    finished = await withoutRoundsAhead(run, ahead, finished);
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
