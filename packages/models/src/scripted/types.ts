import type { Message } from '@sparring/core';
import type { AdamSettings, Datum } from '../tinker/types';
import type { TokenizerFiles } from '../tokenizer/files';

export interface ReplyRequest {
  /** The prompt as text, control tokens included. */
  prompt: string;
  seed: number;
  /** Which sample of the request this is. */
  index: number;
  temperature: number;
  /** The digest of the weights that are sampled. */
  weights: string;
  /** How many optimiser steps lie behind them. */
  updates: number;
  model: string;
}

export interface SampleRecord extends Omit<ReplyRequest, 'index'> {
  samplingSessionId: string;
  seqId: number;
  count: number;
  maxTokens: number;
  topP?: number;
  topK?: number;
  stop: number[] | string[] | undefined;
  /** True for a request that scores its prompt; `reply` is not called for it. */
  promptLogprobs: boolean;
}

export interface ChatRecord {
  model: string;
  messages: Message[];
  maxTokens: number;
  temperature: number;
  seed?: number;
  stop?: string[];
  jsonSchema?: object;
  thinking?: boolean;
}

/** With `length` it ends as if it had reached its limit there. */
export type ScriptedReply = string | { text: string; stop: 'stop' | 'length' };

export type ChatReply = string | { text: string; reasoning?: string; stop?: 'stop' | 'length' };

export interface PassRecord {
  loss: string;
  config: Record<string, number>;
  data: Datum[];
}

export interface UpdateRecord {
  modelId: string;
  before: string;
  after: string;
  passes: PassRecord[];
  adam: AdamSettings;
}

export interface InterceptedCall {
  /** The path after /api/v1/ or /v1/, such as `optim_step` or `chat/completions`. */
  route: string;
  /** The JSON body. A pass reads `{model_id, seq_id, forward_only, loss, config, data}`. */
  // biome-ignore lint/suspicious/noExplicitAny: its shape depends on the route, and tests reach into it freely.
  body: any;
  headers: Record<string, string | string[] | undefined>;
  /** For `retrieve_future`, the route whose result is asked for. */
  resultOf?: string;
}

/**
 * - `{status}` answers so, without applying the call.
 * - `drop_reply` applies the call, then cuts the connection.
 * - `garbage` applies the call, then answers 200 with bytes that mean nothing.
 * - `hang` neither applies nor answers.
 */
export type Fault =
  { status: number; body?: unknown; headers?: Record<string, string> } | 'drop_reply' | 'garbage' | 'hang';

/** Ways in which real servers differ from the protocol, or get it wrong. */
export type Quirk =
  | 'json_results'
  | 'conflict_on_repeat'
  | 'zero_logprobs'
  | 'sampler_disagrees'
  | 'drops_stop_token'
  | 'snapshots_follow_training'
  | 'sampling_rolls_back'
  | 'applies_repeats'
  | 'averages_loss'
  | 'full_replaces_base'
  | 'forgets_optimizer';

export interface ScriptedOptions {
  /** The text to sample. The server adds the end of turn, and honours `max_tokens` and `stop`. A token is a byte. */
  reply?(request: ReplyRequest): ScriptedReply | Promise<ScriptedReply>;
  /** A real vocabulary and template for the model of this name, in place of bytes and ChatML. */
  tokenizer?(model: string): TokenizerFiles | undefined;
  chat?(request: ChatRecord): ChatReply | Promise<ChatReply>;
  /** One text's vector. Default: a bag of words. */
  embed?(text: string, model: string): number[] | Promise<number[]>;
  intercept?(call: InterceptedCall): Fault | undefined | void | Promise<Fault | undefined> | Promise<void>;
  /** Default: 32,768. */
  contextLength?: number;
  /** The names that are listed and served. Default: lists `starter`, and serves any name. */
  models?: string[];
  apiKey?: string;
  /** Default: `tokenizer`, `sparse_logprobs`, `embeddings`, `critic`, `top_k` and `ema`. */
  features?: string[];
  quirks?: Quirk[];
}

/** Thrown by a route to answer with an HTTP error. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}
