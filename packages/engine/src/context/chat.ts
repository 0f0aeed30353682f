import { randomInt } from 'node:crypto';
import { type Generation, type Message, UserError } from '@sparring/core';
import { findCheckpoint, loadRun, savedModels } from '@sparring/db';
import type { Setup } from '../models/setup';
import { Runtime } from '../runtime/runtime';
import { type Services, specOf } from '../services';
import { generate } from './generate';

export interface ChatRequest {
  checkpoint: string;
  /** The checkpoint's first by default. */
  model?: string;
  messages: Message[];
  opening?: string;
  maxTokens: number;
  temperature: number;
}

/** One reply of a checkpoint, under the chat template that it was trained with. */
export async function chatWithCheckpoint(
  services: Services,
  { checkpoint: id, model: wanted, ...request }: ChatRequest,
  signal?: AbortSignal,
): Promise<Generation> {
  const checkpoint = await findCheckpoint(services.db.prisma, id);
  const run = await loadRun(services.db.prisma, checkpoint.runId);
  const { spec, method } = specOf(services, run);
  const runtime = new Runtime(services, method, spec, run.setup as unknown as Setup);
  const models = savedModels(checkpoint);
  const [model, saved] = Object.entries(models).find(([name]) => name === (wanted ?? name)) ?? [];
  const role = Object.keys(runtime.roles).find((name) => runtime.roles[name]?.model === model);
  if (!model || !saved || !role)
    throw new UserError(`That checkpoint holds the models ${Object.keys(models).join(', ')}.`);
  const weights = { path: saved.sampler, version: saved.version };
  const scope = {
    runtime,
    signal,
    seed: randomInt(2 ** 31),
    weights: { [model]: { current: weights, initial: weights } },
  };
  const [reply] = await generate(scope, { ...request, id: 'chat', role }, ['chat']).finally(() => runtime.close());
  return reply as Generation;
}
