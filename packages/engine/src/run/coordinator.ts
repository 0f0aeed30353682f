import { messageOf, UserError } from '@sparring/core';
import { appendEvent, type Run, storableText } from '@sparring/db';
import { ClusterError } from '@sparring/models';
import { Runtime } from '../context/runtime';
import { DataSources } from '../data/sources';
import { HealthMonitor } from '../health/monitor';
import { resolveSetup, type Setup } from '../models/setup';
import type { EpisodeQueue } from '../queue/episode-job';
import { TooManyFailures } from '../rounds/failures';
import { type Services, specOf } from '../services';
import { prepareTools } from '../tools/prepare';
import { Trainer } from '../training/trainer';
import { beginRun } from './begin';
import { saveCheckpoint } from './checkpoints';
import { Coordination } from './coordination';
import { Interrupted, Lease, LeaseLost } from './lease';
import { runLoop } from './loop';
import { type StatusChange, setStatus } from './status';

export interface CoordinatorOptions {
  queue: EpisodeQueue;
  leaseMs: number;
  /** How long a run waits before it tries a cluster that was down. */
  retryMs: number;
  /** Aborted when the worker shuts down, which hands the run to the next one at once. */
  shutdown: AbortSignal;
}

const MAX_RECOVERIES = 3;

function afterError(error: unknown, attempts: number, retryMs: number): StatusChange {
  const message = messageOf(error);
  if (error instanceof Interrupted) return { status: error.request === 'pause' ? 'paused' : 'cancelled' };
  if (error instanceof TooManyFailures) return { status: 'paused', message };
  const kind = error instanceof ClusterError ? error.kind : undefined;
  const spent = attempts >= MAX_RECOVERIES;
  if (kind === 'unavailable' || (kind === 'lost' && spent)) {
    return {
      status: 'paused',
      message: `${message} The run will resume by itself.`,
      retryAt: new Date(Date.now() + retryMs),
    };
  }
  if (error instanceof UserError || (kind && kind !== 'lost') || spent) return { status: 'failed', message };
  // The fate of a training call may be unknown. A new coordinator restores the checkpoint, so none counts twice.
  return { status: 'running', attempts: attempts + 1 };
}

async function carryOut(runtime: Runtime, lease: Lease, queue: EpisodeQueue): Promise<StatusChange> {
  const { services, spec } = runtime;
  const { progress, state } = await beginRun(runtime, lease, lease.run);
  const sources = await DataSources.open(services.db, spec.seed, spec.data, progress.built);
  const trainer = new Trainer(runtime, lease);
  const health = await HealthMonitor.open(services.db, lease.run.id);
  const run = new Coordination({ runtime, lease, trainer, sources, queue, health }, progress, state);
  await prepareTools(runtime, run.report, lease.signal);
  await run.report('Loading the models');
  await trainer.restore(run.report);
  const ending = await runLoop(run).catch(async (error) => {
    // Both come only between training calls, so the weights are those of the last commit.
    if (!(error instanceof Interrupted || error instanceof TooManyFailures)) throw error;
    if (!run.progress.checkpointed && run.progress.stage?.kind !== 'build')
      await saveCheckpoint(run, 'pause', run.progress);
    return afterError(error, 0, 0);
  });
  await trainer.unload();
  return ending;
}

async function openRuntime(services: Services, run: Run): Promise<Runtime> {
  const { spec, method } = specOf(services, run);
  const setup = (run.setup as Setup | null) ?? (await resolveSetup(services, method, spec));
  return new Runtime(services, method, spec, setup, run.id);
}

/** Takes a run's lease, if it is free, and carries the run on until it ends, pauses or has to be restored. */
export async function coordinate(
  services: Services,
  runId: string,
  { queue, leaseMs, retryMs, shutdown }: CoordinatorOptions,
): Promise<void> {
  const lease = shutdown.aborted ? null : await Lease.acquire(services.db, runId, leaseMs);
  if (!lease) return;
  const finished = new AbortController();
  const handedOver = new Promise<StatusChange>((resolve) => {
    if (shutdown.aborted) resolve({ status: 'running' });
    shutdown.addEventListener('abort', () => resolve({ status: 'running' }), { signal: finished.signal });
  });
  let runtime: Runtime | undefined;
  const work = async () => {
    runtime = await openRuntime(services, lease.run);
    return carryOut(runtime, lease, queue);
  };
  try {
    const outcome = await Promise.race([work(), handedOver]).then(
      (ending) => ({ ending }),
      (error: unknown) => ({ error }),
    );
    await lease.fenced(async (queries) => {
      if ('ending' in outcome) return setStatus(queries, runId, outcome.ending);
      const { attempts } = await queries.run.findUniqueOrThrow({ where: { id: runId }, select: { attempts: true } });
      const change = afterError(outcome.error, attempts, retryMs);
      if (!(outcome.error instanceof Interrupted || outcome.error instanceof UserError))
        console.error(`Run ${runId}:`, outcome.error instanceof ClusterError ? outcome.error.message : outcome.error);
      if (change.status === 'running')
        await appendEvent(queries, runId, {
          type: 'log',
          message: storableText(`Restoring the last checkpoint after: ${messageOf(outcome.error)}`, 2000),
        });
      await setStatus(queries, runId, change);
    });
  } catch (error) {
    if (!(error instanceof LeaseLost)) throw error;
  } finally {
    finished.abort();
    lease.end();
    void runtime?.close();
  }
}
