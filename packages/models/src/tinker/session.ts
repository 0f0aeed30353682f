import { z } from 'zod';
import { isClusterError, NoFreeSlot } from '../errors';
import { shaped } from '../http/reply';
import type { TinkerApi } from './api';
import { TrainingModel, unloadModel } from './model';

/** The rank that asks for all weights to be trained, as SkyRL spells it. Needs the feature `full`. */
export const FULL_RANK = 0;

export interface ModelOptions {
  baseModel: string;
  rank: number;
  /** Seeds the adapter's first weights. It is left out for a server that refuses it. */
  seed?: number;
  /** Whether the output layer gets an adapter too. Default: only where the server insists. */
  trainUnembed?: boolean;
  /** A value model: a scalar head in place of the output layer. Needs the feature `critic`. */
  critic?: boolean;
  /** A path from `saveState`. */
  from?: { path: string; optimizer: boolean };
}

const HEARTBEAT_MS = 10_000;
const FULL = /maximum number of lora adapters|no (free|available)[^.]* slots?|slots? (are |is )?(full|exhausted)/i;

/** Owns models and sampling sessions on the server, and keeps them alive with heartbeats until `close`. */
export class TinkerSession {
  private readonly models = new Set<TrainingModel>();
  private readonly heartbeat: NodeJS.Timeout;
  private modelSeqId = 0;
  private samplingSeqId = 0;
  private closing: Promise<void> | undefined;

  constructor(
    private readonly api: TinkerApi,
    readonly id: string,
  ) {
    this.heartbeat = setInterval(() => this.beat(), HEARTBEAT_MS).unref();
  }

  async createModel({
    baseModel,
    rank,
    seed,
    trainUnembed = this.api.traits.trainsOutputLayer,
    critic,
    from,
  }: ModelOptions): Promise<TrainingModel> {
    const body = {
      type: 'create_model',
      session_id: this.id,
      model_seq_id: this.modelSeqId++,
      base_model: baseModel,
      lora_config: {
        rank,
        seed: this.api.traits.takesSeed ? seed : undefined,
        train_attn: true,
        train_mlp: true,
        train_unembed: trainUnembed,
      },
      ...(critic && { model_role: 'critic' }),
    };
    const created = await this.api
      .operate('create_model', body, (result) => shaped(z.object({ model_id: z.string() }), result))
      .catch((error) => {
        throw isClusterError(error) && FULL.test(error.message) ? new NoFreeSlot(error.message) : error;
      });
    const model = new TrainingModel(this.api, created.model_id, {
      nextSamplingSeqId: () => this.samplingSeqId++,
      release: (unloaded) => this.models.delete(unloaded),
    });
    this.models.add(model);
    try {
      if (from) await model.load(from);
    } catch (error) {
      await this.discard(model);
      throw error;
    }
    return model;
  }

  /** Opens the base model, or a path from `saveSampler`, for sampling. Returns a sampling session id. */
  async openSampler(source: { baseModel: string } | { path: string }): Promise<string> {
    const body = {
      type: 'create_sampling_session',
      session_id: this.id,
      sampling_session_seq_id: this.samplingSeqId++,
      ...('path' in source ? { model_path: source.path } : { base_model: source.baseModel }),
    };
    const schema = z.object({ sampling_session_id: z.string() });
    return (await this.api.post('create_sampling_session', body, schema)).sampling_session_id;
  }

  /**
   * Frees the session's models, but for those whose checkpoints would go with them.
   * It never fails: a server that cannot be told frees them once the heartbeats stop.
   */
  close(): Promise<void> {
    this.closing ??= this.finish();
    return this.closing;
  }

  private async finish(): Promise<void> {
    clearInterval(this.heartbeat);
    // One by one, because TuFT and SkyRL have no route for finishing a session.
    const stays = (model: TrainingModel) => model.hasCheckpoints && this.api.traits.afterUnload === 'nothing';
    await Promise.all([...this.models].filter((model) => !stays(model)).map((model) => this.discard(model)));
    const route = `sessions/${encodeURIComponent(this.id)}/finish`;
    await this.api.post(route, { reason: { type: 'success' } }, z.unknown(), { patienceMs: 0 }).catch(() => {});
  }

  private async discard(model: TrainingModel): Promise<void> {
    this.models.delete(model);
    await unloadModel(this.api, model.id, 0).catch(() => {});
  }

  private async beat(): Promise<void> {
    try {
      const body = { type: 'session_heartbeat', session_id: this.id };
      await this.api.post('session_heartbeat', body, z.unknown(), { patienceMs: 0 });
    } catch (error) {
      // Any other failure is left to the next beat, and is reported by the next real call.
      if (isClusterError(error) && error.status === 410) clearInterval(this.heartbeat);
    }
  }
}
