import { z } from 'zod';
import { jsonOf, shaped } from '../http/reply';
import { type TokenizerFiles, tokenizerFilesSchema } from '../tokenizer/files';
import { SDK_VERSION, TinkerApi, type TinkerOptions } from './api';
import { deleteCheckpoint, downloadCheckpoint, downloadModel } from './checkpoints';
import { unloadModel } from './model';
import { TinkerSampler } from './sampler';
import { TinkerSession } from './session';
import type { Capabilities, Sampler } from './types';

const capabilitiesSchema = z.object({
  supported_models: z.array(z.object({ model_name: z.string().nullish(), max_context_length: z.number().nullish() })),
  features: z.array(z.string()).catch([]),
  kept_snapshots: z.object({ full: z.int() }).optional().catch(undefined),
});

const sessionSchema = z.object({ session_id: z.string(), error_message: z.string().nullish() });

/** A client of any server that speaks the Tinker API. Every failure of the server is a `ClusterError`. */
export class TinkerClient {
  private readonly api: TinkerApi;

  constructor(options: TinkerOptions) {
    this.api = new TinkerApi(options);
  }

  async capabilities(): Promise<Capabilities> {
    const { supported_models, features, kept_snapshots } = await this.api.get(
      'get_server_capabilities',
      capabilitiesSchema,
    );
    const models = supported_models.flatMap(({ model_name, max_context_length }) =>
      model_name ? [{ name: model_name, contextLength: max_context_length ?? null }] : [],
    );
    return {
      models,
      features: [...new Set([...features, ...this.api.traits.features])],
      keptFullSnapshots: kept_snapshots?.full,
    };
  }

  async openSession(): Promise<TinkerSession> {
    const { session_id, error_message } = await this.api.send({
      route: 'create_session',
      body: { type: 'create_session', tags: ['sparring'], user_metadata: {}, sdk_version: SDK_VERSION },
      read: (reply) => shaped(sessionSchema, jsonOf(reply)),
    });
    if (error_message) throw this.api.endpoint.error('rejected', `refused create_session: ${error_message}`);
    return new TinkerSession(this.api, session_id);
  }

  /** Everyone who shares a sampling session must draw from one counter, which starts at 0. */
  sampler(samplingSessionId: string, nextSeqId: () => Promise<number>): Sampler {
    return new TinkerSampler(this.api, samplingSessionId, nextSeqId);
  }

  /** Frees a model that an earlier session left behind. One that is already gone is no error. */
  unloadModel(modelId: string): Promise<void> {
    return unloadModel(this.api, modelId);
  }

  deleteCheckpoint(path: string): Promise<void> {
    return deleteCheckpoint(this.api, path);
  }

  downloadCheckpoint(path: string): Promise<Response> {
    return downloadCheckpoint(this.api, path);
  }

  /** A Hugging Face model folder, with an adapter merged in. Only on servers whose features include `export`. */
  downloadModel(path: string): Promise<Response> {
    return downloadModel(this.api, path);
  }

  /** Only on servers whose features include `tokenizer`. */
  tokenizerFiles(modelName: string): Promise<TokenizerFiles> {
    return this.api.get(`tokenizer?model_name=${encodeURIComponent(modelName)}`, tokenizerFilesSchema);
  }
}

/** The `nextSeqId` of a sampling session that only this process uses. */
export function localCounter(): () => Promise<number> {
  let next = 0;
  return async () => next++;
}
