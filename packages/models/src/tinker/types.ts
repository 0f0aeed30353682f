/** An image that takes up `length` positions from `at`. The tokens there are placeholders, and are not sent. */
export interface PromptImage {
  at: number;
  length: number;
  format: string;
  data: Uint8Array;
}

/** Other tokens than the targets, to score or to train at some positions. Needs the feature `top_k`. */
export interface Candidates {
  /** Indexes of targets. */
  positions: number[];
  /** One row for each position. Left out when the server is to choose its likeliest. */
  tokens?: number[][];
  /** Adds −weight × log-prob to the loss. */
  weights?: number[][];
}

/** One training sequence. The optional arrays are one shorter than `tokens`: entry i belongs to `tokens[i + 1]`. */
export interface Datum {
  /** The whole sequence; the client shifts it into inputs and targets. */
  tokens: number[];
  weights?: number[];
  logprobs?: number[];
  advantages?: number[];
  values?: number[];
  returns?: number[];
  images?: PromptImage[];
  candidates?: Candidates;
}

export interface PassResult {
  /** The trainer's log-prob of each target, by datum. From a critic, its value before each target. */
  logprobs: number[][];
  /** By datum, then by position. */
  candidates?: { tokens: number[][]; logprobs: number[][] }[];
  metrics: Record<string, number>;
}

export interface AdamSettings {
  learningRate: number;
  beta1: number;
  beta2: number;
  epsilon: number;
  weightDecay: number;
  /** 0 turns clipping off. */
  gradClip: number;
}

export interface SampleRequest {
  prompt: number[];
  images?: PromptImage[];
  count: number;
  maxTokens: number;
  temperature: number;
  topP?: number;
  topK?: number;
  seed: number;
  stop: number[] | string[];
  /** Strings that stop it beside the ids of `stop`. Needs the feature `stop_strings`. */
  stopStrings?: string[];
  signal?: AbortSignal;
}

export interface Sample {
  /** Includes the token that stopped it. */
  tokens: number[];
  logprobs: number[];
  stop: 'stop' | 'length';
}

export interface Sampler {
  sample(request: SampleRequest): Promise<Sample[]>;
  /** Entry i is the log-prob of token i given those before it; entry 0 is null. */
  promptLogprobs(tokens: number[], signal?: AbortSignal, images?: PromptImage[]): Promise<(number | null)[]>;
}

export interface Capabilities {
  models: { name: string; contextLength: number | null }[];
  /** Extensions to the Tinker API: `tokenizer`, `sparse_logprobs`, `stop_strings`, `embeddings`, `auxiliary`, `critic`, `top_k`, `ema`, `images`, `full`, `export`. */
  features: string[];
  /** How many snapshots of a fully fine-tuned model stay loaded, where the server says. */
  keptFullSnapshots?: number;
}
