import { deriveSeed, UserError } from '@sparring/core';
import { asJson, findCheckpoint, loadState, type Run, saveState, updateRun } from '@sparring/db';
import { createContext } from '../context/context';
import { LEXICAL_EMBEDDINGS } from '../models/setup';
import { frozenWeights } from '../models/weights';
import type { Lease } from '../run/lease';
import { closingTasks, type DueTask, firstProgress, nextStage, type Progress } from '../run/progress';
import type { Runtime } from '../runtime/runtime';

interface Start {
  progress: Progress;
  state: unknown;
}

async function firstState(runtime: Runtime, signal?: AbortSignal): Promise<unknown> {
  const scope = { runtime, weights: frozenWeights(runtime.setup), seed: deriveSeed(runtime.spec.seed, 'init'), signal };
  return JSON.parse(JSON.stringify((await runtime.method.init?.(createContext(scope, null))) ?? null));
}

async function freshStart(runtime: Runtime, signal: AbortSignal): Promise<Start> {
  const versions = Object.fromEntries(
    Object.entries(runtime.setup.models).map(([name, { source }]) => [name, source?.version ?? 0]),
  );
  return { progress: { ...firstProgress(), versions }, state: await firstState(runtime, signal) };
}

async function forkedStart({ services, method, spec }: Runtime, checkpointId: string): Promise<Start> {
  const checkpoint = await findCheckpoint(services.db.prisma, checkpointId);
  const saved = checkpoint.progress as unknown as Progress;
  const state = await loadState(services.db.prisma, checkpoint.runId, checkpoint.round);
  // Asked for again, since the fork may have changed its steps or its learning rate.
  const stage = nextStage(method, spec, saved.done, state);
  if (!stage)
    throw new UserError('Under these settings nothing is left to do after that checkpoint. Raise training.steps.');
  const stageStep = stage.kind === saved.stage?.kind ? saved.stageStep : 0;
  // The fork saves the weights as its own checkpoint first, so that it never restores from its parent's.
  const own: DueTask = { kind: 'checkpoint', at: stageStep === 0 ? 'start' : 'step' };
  const tasks = stageStep >= stage.steps ? closingTasks(spec, stage) : [own];
  return {
    state,
    progress: {
      ...saved,
      stage,
      stageStep,
      chores: tasks,
      round: 0,
      stageFirstRound: 0,
      checkpointed: false,
      evaluated: false,
    },
  };
}

export function startOf(runtime: Runtime, signal: AbortSignal): Promise<Start> {
  return runtime.spec.fork ? forkedStart(runtime, runtime.spec.fork) : freshStart(runtime, signal);
}

/** Where the run stands. On its first start this makes and stores the first state. */
export async function beginRun(runtime: Runtime, lease: Lease, run: Run): Promise<Start> {
  const { services, method, spec, setup } = runtime;
  if (run.progress)
    return { progress: run.progress as unknown as Progress, state: await loadState(services.db.prisma, run.id) };
  const start = await startOf(runtime, lease.signal);
  const lexical = method.needs?.(spec.config).embeddings && !setup.embedder ? [LEXICAL_EMBEDDINGS] : [];
  const data = {
    setup: asJson(setup),
    progress: asJson(start.progress),
    approximations: [...run.approximations, ...lexical],
  };
  await lease.fenced(async (queries) => {
    await updateRun(queries, run.id, data);
    await saveState(queries, run.id, 0, start.state);
  });
  return start;
}
