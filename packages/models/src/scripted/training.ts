import { sum } from '@sparring/core';
import type { AdamSettings } from '../tinker/types';
import type { Model, State } from './state';
import { type PassRecord, Refusal } from './types';
import { candidateScores, gradientOf, hash, initialWeights, logprobsOf, stepped, valuesOf } from './weights';
import { encodePassResult, type PassBody } from './wire';

interface TrainingBody {
  model_id: string;
  seq_id: number;
}

interface SaveBody extends TrainingBody {
  path?: string;
}

interface StepBody extends TrainingBody {
  adam_params: Record<'learning_rate' | 'beta1' | 'beta2' | 'eps' | 'weight_decay' | 'grad_clip_norm', number>;
}

const LOSSES = ['cross_entropy', 'importance_sampling', 'ppo', 'cispo'];

function inOrder(state: State, route: string, body: TrainingBody, work: (model: Model) => unknown): object {
  const model = state.model(body.model_id);
  const expected = model.calls.size + 1;
  const run = () => state.future(route, () => work(model));
  if (body.seq_id < expected && state.has('applies_repeats')) return run();
  if (body.seq_id > expected || (body.seq_id < expected && state.has('conflict_on_repeat'))) {
    return state.future(route, () => {
      throw new Refusal(409, `Sequence conflict: expected ${expected}, got ${body.seq_id}.`);
    });
  }
  return state.once(model.calls, body, run);
}

/** The loss without its clipping, which is enough for a metric. */
function lossOf(digest: string, { data }: PassRecord): number {
  const terms = data.flatMap(({ tokens, weights, logprobs, advantages }) =>
    logprobsOf(digest, tokens).map((p, t) =>
      weights ? -(weights[t] ?? 0) * p : -Math.exp(p - (logprobs?.[t] ?? 0)) * (advantages?.[t] ?? 0),
    ),
  );
  return sum(terms);
}

function pass(state: State, model: Model, { loss, config, data, forward_only }: PassBody): unknown {
  if (!(model.critic ? ['ppo_critic'] : LOSSES).includes(loss))
    throw new Refusal(400, `The loss ${loss} is not offered.`);
  if (config.sparse_logprobs && !state.features.includes('sparse_logprobs')) {
    throw new Refusal(422, `${loss} has no setting sparse_logprobs.`);
  }
  for (const datum of data) state.checkLength(datum.tokens.length - 1);
  if (!forward_only) model.pending.push({ loss, config, data });
  const { digest } = model.weights;
  if (model.critic) {
    const values = data.map(({ tokens }) => valuesOf(digest, tokens));
    return encodePassResult({ logprobs: values, metrics: {} }, state.has('json_results'), 'values');
  }
  const candidates = data.some((datum) => datum.candidates)
    ? data.map((datum) => candidateScores(digest, datum.candidates ?? { positions: [] }, config.top_k ?? 0))
    : undefined;
  if (candidates) state.require('top_k');
  const logprobs = data.map(({ tokens, weights, advantages }) =>
    logprobsOf(digest, tokens).map((p, t) => (config.sparse_logprobs && !(weights ?? advantages)?.[t] ? 0 : p)),
  );
  const metrics = { 'loss:sum': lossOf(digest, { loss, config, data }) };
  return encodePassResult({ logprobs, candidates, metrics }, state.has('json_results'));
}

function step(state: State, model: Model, { adam_params: given }: StepBody): unknown {
  const adam: AdamSettings = {
    learningRate: given.learning_rate,
    beta1: given.beta1,
    beta2: given.beta2,
    epsilon: given.eps,
    weightDecay: given.weight_decay,
    gradClip: given.grad_clip_norm,
  };
  const passes = model.pending.splice(0);
  const before = model.weights.digest;
  // A sum does not depend on the order of its terms.
  const gradient: unknown[] = passes.flatMap((one) => gradientOf(before, one).map((term) => hash(term))).sort();
  if (state.has('averages_loss')) gradient.push(passes.map((one) => one.data.length));
  model.weights = stepped(model.weights, gradient, adam);
  state.updates.push({ modelId: model.id, before, after: model.weights.digest, passes, adam });
  const pulls = passes.flatMap((one) => one.data).flatMap((datum) => datum.weights ?? datum.advantages ?? []);
  const loss = sum(passes.map((one) => lossOf(before, one)));
  return {
    metrics: { 'grad_norm:mean': Math.fround(Math.sqrt(sum(pulls.map((pull) => pull ** 2)))), 'loss:sum': loss },
  };
}

function save(state: State, model: Model, kind: string, name: string | undefined): unknown {
  const path = `tinker://${model.id}/${kind}/${name}`;
  if (state.checkpoints.has(path)) throw new Refusal(400, `The checkpoint ${path} already exists.`);
  state.checkpoints.set(path, model.weights);
  return { path };
}

function snapshot(state: State, model: Model): unknown {
  const id = state.newId('sampler');
  state.samplers.set(id, { sessionId: model.sessionId, weights: model.weights, source: model, calls: new Map() });
  return { sampling_session_id: id };
}

export function trainingRoutes(state: State) {
  return {
    create_model(body: {
      session_id: string;
      model_seq_id: number;
      base_model: string;
      lora_config: { rank?: number; seed?: number };
      model_role?: string;
    }) {
      const critic = body.model_role === 'critic';
      if (critic) state.require('critic');
      const sessionId = state.session(body.session_id);
      const id = `${sessionId}:train:${body.model_seq_id}`;
      const full = body.lora_config.rank === 0;
      if (full) state.require('full');
      const weights = initialWeights(state.served(body.base_model), full ? 'base' : (body.lora_config.seed ?? 0));
      if (!state.models.has(id))
        state.models.set(id, { id, sessionId, weights, critic, full, pending: [], calls: new Map() });
      return state.future('create_model', () => ({ model_id: id }));
    },
    unload_model(body: { model_id: string }) {
      state.models.delete(state.model(body.model_id).id);
      return state.future('unload_model', () => ({ model_id: body.model_id }));
    },
    forward_backward: (body: PassBody) => inOrder(state, 'forward_backward', body, (model) => pass(state, model, body)),
    optim_step: (body: StepBody) => inOrder(state, 'optim_step', body, (model) => step(state, model, body)),
    ema_step: (body: TrainingBody & { source_model_id: string; rate: number }) =>
      inOrder(state, 'ema_step', body, (model) => {
        state.require('ema');
        const { digest } = state.model(body.source_model_id).weights;
        model.weights = {
          ...model.weights,
          digest: body.rate === 1 ? digest : hash(model.weights.digest, digest, body.rate),
        };
        return {};
      }),
    save_weights: (body: SaveBody) =>
      inOrder(state, 'save_weights', body, (model) => save(state, model, 'weights', body.path)),
    save_weights_for_sampler: (body: SaveBody) =>
      inOrder(state, 'save_weights_for_sampler', body, (model) =>
        body.path ? save(state, model, 'sampler_weights', body.path) : snapshot(state, model),
      ),
    load_weights: (body: TrainingBody & { path: string; optimizer: boolean }) =>
      inOrder(state, 'load_weights', body, (model) => {
        if (body.seq_id !== 1) throw new Refusal(400, 'load_weights must be a model’s first call.');
        const saved = state.checkpoint(body.path, 'weights');
        model.weights = body.optimizer && !state.has('forgets_optimizer') ? saved : { ...saved, optimizer: '' };
        return { path: body.path };
      }),
  };
}
