import type { Generation } from '@sparring/core';
import type { Weights, WeightsByModel } from '../models/weights';
import { conversationOf } from '../runtime/prompt';
import type { Runtime } from '../runtime/runtime';
import type { Trainer } from '../training/trainer';
import { type Request, sampleChat } from './sample-chat';
import { sampleTokens } from './sample-tokens';

/** What one episode's calls have in common. */
export interface CallScope {
  runtime: Runtime;
  weights: WeightsByModel;
  seed: number;
  signal?: AbortSignal;
  /** The name of the evaluation that the episode belongs to. */
  evaluation?: string | null;
  /** Only the coordinator has it. */
  trainer?: Trainer;
}

export async function weightsFor(
  { runtime, weights }: CallScope,
  roleName: string,
  checkpoint?: number,
): Promise<Weights> {
  const role = runtime.role(roleName);
  const saved = checkpoint === undefined ? undefined : await runtime.checkpointWeights(role.model, checkpoint);
  const found = saved ?? weights[role.model]?.[role.weights ?? 'current'];
  if (!found) throw new Error(`The step has no weights for the model "${role.model}".`);
  return found;
}

/** One generation for each id, from one prompt. */
export async function generate(scope: CallScope, request: Request, ids: string[]): Promise<Generation[]> {
  scope.signal?.throwIfAborted();
  if (ids.length === 0) return [];
  const { parent, role, agent, continues } = request;
  const { model } = scope.runtime.role(role);
  const weights = await weightsFor(scope, role, request.checkpoint);
  const samples =
    scope.runtime.model(model).kind === 'tinker'
      ? await sampleTokens(scope, request, weights, ids)
      : await Promise.all(ids.map((id) => sampleChat(scope, request, id)));
  return samples.map((sample, i) => ({
    kind: 'generation',
    id: ids[i] as string,
    parent,
    role,
    agent,
    model,
    version: weights.version,
    ...(continues && { continues: continues.id }),
    messages: conversationOf(request),
    ...sample,
  }));
}
