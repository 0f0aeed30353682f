import { messageOf } from '@sparring/core';
import pLimit from 'p-limit';
import { z } from 'zod';
import { ClusterError, isClusterError } from '../errors';
import { shaped } from '../http/reply';
import type { TinkerApi } from './api';
import { summedByMean } from './mean';
import { checkPass, chunkData, decodePassResult, encodePass, mergeMetrics, metricsSchema, type Pass } from './pass';
import type { AdamSettings, Datum, PassResult } from './types';

export interface ModelOwner {
  nextSamplingSeqId(): number;
  release(model: TrainingModel): void;
}

const pathResult = z.object({ path: z.string() });
const snapshotResult = z.object({ sampling_session_id: z.string() });
const stepResult = z.object({ metrics: metricsSchema });

/** TuFT refuses a repeated `seq_id`. If it expects a later one, the first copy was applied and only its result is lost. */
function wasApplied(error: unknown, seqId: number): boolean {
  const expected = isClusterError(error) && /sequence conflict\D*expected\D*(\d+)/i.exec(error.message)?.[1];
  return Number(expected) === seqId + 1;
}

function checkName(name: string): void {
  if (!/^[A-Za-z0-9][\w-]*$/.test(name)) {
    throw new RangeError(
      `"${name}" cannot name a checkpoint: start with a letter or digit, and keep to A-Z a-z 0-9 _ -.`,
    );
  }
}

/** A model that the server has already forgotten counts as unloaded. */
export async function unloadModel(api: TinkerApi, modelId: string, patienceMs?: number): Promise<void> {
  try {
    await api.operate('unload_model', { type: 'unload_model', model_id: modelId }, () => null, { patienceMs });
  } catch (error) {
    if (!isClusterError(error, 'lost')) throw error;
  }
}

/**
 * One LoRA adapter with its optimiser. Calls run one at a time, in the order made. Once one fails, every later call
 * fails as `lost`: pending gradients cannot be inspected or cleared, so only a new model from a checkpoint is safe.
 */
export class TrainingModel {
  private readonly inTurn = pLimit(1);
  private seqId = 0;
  private lastCall: { route: string; body: unknown } | undefined;
  private endedBy: string | undefined;
  private hasGradients = false;
  private readonly awaitingAcceptance: (() => void)[] = [];
  /** Whether it has saved under a name. */
  hasCheckpoints = false;

  constructor(
    private readonly api: TinkerApi,
    readonly id: string,
    private readonly owner: ModelOwner,
  ) {}

  /** Resolves when the server next takes a call. From then on, work of our own no longer keeps it waiting. */
  nextAccepted(): Promise<void> {
    return new Promise((resolve) => this.awaitingAcceptance.push(resolve));
  }

  /** Adds the gradient of the loss, summed over tokens and datums, to those that the next step will use. */
  forwardBackward(data: Datum[], loss: string, config: Record<string, number> = {}): Promise<PassResult> {
    return this.inTurn(() => {
      const pass = { data, loss, config, forwardOnly: false };
      if (this.api.traits.reduction === 'sum') return this.pass(pass);
      if (this.hasGradients) throw new RangeError('On a server that averages losses, a step takes only one pass.');
      checkPass(pass);
      this.hasGradients = true;
      return this.pass(summedByMean(pass));
    });
  }

  /** Log-probs of the targets, with no gradient. `weights` default to 1. */
  forward(data: Datum[], config: Record<string, number> = {}): Promise<number[][]> {
    return this.inTurn(() => this.score(data, config));
  }

  /** A pass with no gradient and all its outputs. With `top_k` in `config`, the server chooses the candidates. */
  measure(data: Datum[], loss: string, config: Record<string, number> = {}): Promise<PassResult> {
    return this.inTurn(() => this.pass({ data, loss, config, forwardOnly: true }));
  }

  /** Moves the adapter a share of the way to that of `source`, which must have no call open. Needs the feature `ema`. */
  moveToward(source: TrainingModel, rate: number): Promise<void> {
    return this.inTurn(async () => {
      await this.callJson('ema_step', { source_model_id: source.id, rate }, z.object({}));
    });
  }

  optimStep(adam: AdamSettings): Promise<Record<string, number>> {
    const adam_params = {
      learning_rate: adam.learningRate,
      beta1: adam.beta1,
      beta2: adam.beta2,
      eps: adam.epsilon,
      weight_decay: adam.weightDecay,
      grad_clip_norm: adam.gradClip,
    };
    return this.inTurn(async () => {
      const { metrics } = await this.callJson('optim_step', { adam_params }, stepResult, async () => ({ metrics: {} }));
      this.hasGradients = false;
      const merged = mergeMetrics([{ metrics, weight: 1 }]);
      return Object.fromEntries(Object.entries(merged).map(([key, value]) => [key.replace('skyrl.ai/', ''), value]));
    });
  }

  /** Saves weights and optimiser. The path can be trained from, but not sampled. */
  saveState(name: string): Promise<string> {
    return this.save('save_weights', name);
  }

  /** Saves weights alone. The path can be sampled, but not trained from. */
  saveSampler(name: string): Promise<string> {
    return this.save('save_weights_for_sampler', name);
  }

  /** Freezes the current weights for sampling, without keeping a file. Returns a sampling session id. */
  snapshot(): Promise<string> {
    return this.inTurn(async () => {
      const fields = { sampling_session_seq_id: this.owner.nextSamplingSeqId() };
      return (await this.callJson('save_weights_for_sampler', fields, snapshotResult)).sampling_session_id;
    });
  }

  /** Servers accept this only as a model's first call; `TinkerSession.createModel` makes it. */
  async load(from: { path: string; optimizer: boolean }): Promise<void> {
    await this.inTurn(() =>
      this.callJson('load_weights', { path: from.path, optimizer: from.optimizer }, z.object({})),
    );
  }

  /** Sends the last request again, as a retry after a lost reply would. A sound server does not apply it twice. */
  repeatLastCall(): Promise<void> {
    return this.inTurn(async () => {
      if (!this.lastCall) throw new RangeError('This model has made no call to repeat.');
      try {
        await this.api.operate(this.lastCall.route, this.lastCall.body, () => null);
      } catch (error) {
        if (!wasApplied(error, this.seqId)) throw error;
      }
    });
  }

  async unload(): Promise<void> {
    this.endedBy ??= 'it was unloaded';
    await unloadModel(this.api, this.id);
    this.owner.release(this);
  }

  private save(route: string, name: string): Promise<string> {
    return this.inTurn(async () => {
      checkName(name);
      this.hasCheckpoints = true;
      return (await this.callJson(route, { path: name }, pathResult)).path;
    });
  }

  private async score(data: Datum[], config: Record<string, number>): Promise<number[][]> {
    const weighted = data.map(({ tokens, images, weights = tokens.slice(1).fill(1) }) => ({ tokens, images, weights }));
    return (await this.pass({ data: weighted, loss: 'cross_entropy', config, forwardOnly: true })).logprobs;
  }

  private async pass(pass: Pass): Promise<PassResult> {
    checkPass(pass);
    const server = await this.api.config();
    const limits = { datums: server.fwdbwd_max_chunk_len ?? 1024, bytes: server.fwdbwd_max_chunk_bytes_count ?? 5e6 };
    const parts: (PassResult & { weight: number })[] = [];
    const chunks = chunkData(pass.data, limits);
    const encode = (seqId: number, data: Datum[]) => encodePass(this.id, seqId, { ...pass, data });
    let ready: { seqId: number; body: Uint8Array } | undefined;
    for (const [i, data] of chunks.entries()) {
      const next = chunks[i + 1];
      // So that it can leave the moment this one is done.
      const encodeNext = () => {
        ready = next && { seqId: this.seqId + 1, body: encode(this.seqId + 1, next) };
      };
      const result = await this.call(
        'forward_backward',
        (seqId) => (ready?.seqId === seqId ? ready.body : encode(seqId, data)),
        (reply) => decodePassResult(reply, data),
        // The weights have not moved since, so scoring the same tokens gives the log-probs that were lost.
        async () =>
          data.some((datum) => datum.returns || datum.candidates)
            ? this.pass({ ...pass, data, forwardOnly: true })
            : { logprobs: await this.score(data, {}), metrics: {} },
        encodeNext,
      );
      parts.push({ ...result, weight: data.length });
    }
    const candidates = parts.flatMap((part) => part.candidates ?? []);
    return {
      logprobs: parts.flatMap((part) => part.logprobs),
      ...(candidates.length > 0 && { candidates }),
      metrics: mergeMetrics(parts),
    };
  }

  private callJson<T>(route: string, fields: object, schema: z.ZodType<T>, ifApplied?: () => Promise<T>): Promise<T> {
    const bodyFor = (seqId: number) => ({ type: route, model_id: this.id, seq_id: seqId, ...fields });
    return this.call(route, bodyFor, (result) => shaped(schema, result), ifApplied);
  }

  private async call<T>(
    route: string,
    bodyFor: (seqId: number) => unknown,
    decode: (result: unknown) => T,
    ifApplied?: () => Promise<T>,
    meanwhile?: () => void,
  ): Promise<T> {
    if (this.endedBy) throw this.api.endpoint.error('lost', `model ${this.id} is no longer usable: ${this.endedBy}`);
    const seqId = ++this.seqId;
    const body = bodyFor(seqId);
    this.lastCall = { route, body };
    let inDoubt = false;
    const onDoubt = () => {
      inDoubt = true;
      if (!this.api.traits.ignoresRepeats)
        throw this.api.endpoint.error('lost', `may or may not have applied ${route}, and would apply a repeat again`);
    };
    const onAccepted = () => {
      for (const resolve of this.awaitingAcceptance.splice(0)) resolve();
      meanwhile?.();
    };
    try {
      return await this.api.operate(route, body, decode, { onDoubt, onAccepted });
    } catch (error) {
      // Without a retry of our own, a conflict means that someone else writes to this model.
      if (inDoubt && ifApplied && wasApplied(error, seqId)) return ifApplied();
      this.endedBy = messageOf(error);
      // A repeat may be refused only because the first copy arrived, as SkyRL does with `load_weights`.
      if (inDoubt && isClusterError(error, 'unavailable', 'rejected')) {
        throw new ClusterError('lost', `${error.message}; whether ${route} was applied is unknown`);
      }
      throw error;
    }
  }
}
