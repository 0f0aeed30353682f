import { mean, range } from '@sparring/core';
import { z } from 'zod';
import { isClusterError } from '../errors';
import { sleep } from '../http/endpoint';
import { shaped } from '../http/reply';
import type { TinkerApi } from './api';
import { piecesOf } from './chunks';
import { DTYPE, decodeMessage, STOP_REASON, unpack } from './proto';
import type { PromptImage, Sample, SampleRequest, Sampler } from './types';

export interface SampleResult {
  samples: Sample[];
  promptLogprobs: (number | null)[];
}

/** Sampling changes nothing on the server, so a request whose result was lost is simply made again. */
const MAX_SUBMISSIONS = 3;

const jsonResult = z.object({
  sequences: z.array(
    z.object({ stop_reason: z.string(), tokens: z.array(z.int()), logprobs: z.array(z.number().nullable()).nullish() }),
  ),
  prompt_logprobs: z.array(z.number().nullable()).nullish(),
});

export function decodeSampleResult(result: unknown): SampleResult {
  if (result instanceof Uint8Array) {
    const { sequences, promptLogprobs } = decodeMessage('SampleResponse', result);
    return {
      samples: sequences.map((sequence) => ({
        tokens: unpack(sequence.tokens, DTYPE.int32),
        logprobs: unpack(sequence.logprobs, DTYPE.float32),
        stop: sequence.stopReason === STOP_REASON.length ? 'length' : 'stop',
      })),
      promptLogprobs: unpack(promptLogprobs, DTYPE.float32).map((value) => (Number.isNaN(value) ? null : value)),
    };
  }
  const json = shaped(jsonResult, result);
  return {
    samples: json.sequences.map((sequence) => ({
      tokens: sequence.tokens,
      logprobs: (sequence.logprobs ?? []).map((value) => value ?? Number.NaN),
      stop: sequence.stop_reason === 'length' ? 'length' : 'stop',
    })),
    promptLogprobs: json.prompt_logprobs ?? [],
  };
}

function promptChunks(tokens: number[], images?: PromptImage[]): object[] {
  return piecesOf(tokens, images).map((piece) => {
    if ('tokens' in piece) return { type: 'encoded_text', tokens: piece.tokens };
    const { data, format, length } = piece.image;
    return { type: 'image', data: Buffer.from(data).toString('base64'), format, expected_tokens: length };
  });
}

export class TinkerSampler implements Sampler {
  constructor(
    private readonly api: TinkerApi,
    private readonly sessionId: string,
    private readonly nextSeqId: () => Promise<number>,
  ) {}

  async sample(request: SampleRequest): Promise<Sample[]> {
    const {
      prompt,
      images,
      count,
      maxTokens,
      temperature,
      topP = 1,
      topK = -1,
      seed,
      stop,
      stopStrings,
      signal,
    } = request;
    // vLLM refuses several greedy samples, which would all be the same.
    if (temperature === 0 && count > 1) {
      const [only] = await this.sample({ ...request, count: 1 });
      return range(count).map(() => structuredClone(only as Sample));
    }
    const sampling_params = {
      max_tokens: maxTokens,
      temperature,
      top_p: topP,
      top_k: topK,
      seed,
      stop,
      stop_strings: stopStrings,
    };
    const { samples } = await this.request(
      promptChunks(prompt, images),
      { num_samples: count, sampling_params },
      signal,
    );
    for (const sample of samples) {
      if (await this.hasPlaceholders(sample, request)) {
        throw this.api.endpoint.error(
          'rejected',
          'sampled without real log-probs: they are missing, not finite or all 0.',
        );
      }
    }
    const reshaped = temperature !== 1 || topP < 1 || topK > 0;
    if (!this.api.traits.temperedLogprobs || temperature === 0 || !reshaped) return samples;
    // Beside the trainer's log-probs, tempered ones would put the ratio off 1 before any update, and have it clipped.
    const rescored: Sample[] = [];
    for (const sample of samples) {
      const all = await this.promptLogprobs([...prompt, ...sample.tokens], signal, images);
      rescored.push({ ...sample, logprobs: all.slice(prompt.length) as number[] });
    }
    return rescored;
  }

  async promptLogprobs(tokens: number[], signal?: AbortSignal, images?: PromptImage[]): Promise<(number | null)[]> {
    if (tokens.length < 2) return tokens.map(() => null);
    const sampling_params = { max_tokens: 1, temperature: 1, top_p: 1, top_k: -1 };
    const result = await this.request(
      promptChunks(tokens, images),
      { num_samples: 1, sampling_params, prompt_logprobs: true },
      signal,
    );
    // SkyRL's JAX backend leaves out the empty first entry.
    const all = result.promptLogprobs;
    const scored = all.length === tokens.length ? all.slice(1) : all;
    if (scored.length !== tokens.length - 1) {
      throw this.api.endpoint.error('rejected', `gave ${all.length} prompt log-probs for ${tokens.length} tokens.`);
    }
    return [null, ...scored];
  }

  private async hasPlaceholders({ tokens, logprobs }: Sample, request: SampleRequest): Promise<boolean> {
    if (logprobs.length !== tokens.length || !logprobs.every(Number.isFinite)) return true;
    if (request.temperature === 0 || tokens.length === 0 || logprobs.some((value) => value !== 0)) return false;
    // A policy that is sure of a short answer also rounds to all zeros, so score the text before blaming the server.
    // Scores are taken at temperature 1, where a token that was certain at a lower one is only likely.
    const scores = await this.promptLogprobs([...request.prompt, ...tokens], request.signal, request.images);
    const ofSample = mean(scores.slice(request.prompt.length).map((value) => value ?? -Infinity)) ?? 0;
    return scores.every((value) => !value) || ofSample < -0.05 / request.temperature ** 2;
  }

  private async request(
    chunks: object[],
    fields: { num_samples: number; sampling_params: object; prompt_logprobs?: boolean },
    signal?: AbortSignal,
  ): Promise<SampleResult> {
    const { api } = this;
    const decode = (reply: unknown) => {
      const result = decodeSampleResult(reply);
      if (result.samples.length === fields.num_samples) return result;
      throw new Error(`the reply holds ${result.samples.length} samples, not ${fields.num_samples}`);
    };
    for (let submissions = 1; ; submissions++) {
      signal?.throwIfAborted();
      const body = {
        type: 'sample',
        sampling_session_id: this.sessionId,
        seq_id: await this.nextSeqId(),
        prompt: { chunks },
        ...fields,
      };
      try {
        return await api.operate('asample', body, decode, {
          signal,
          headers: { 'x-tinker-sampling-backpressure': '1' },
          async pace() {
            const wait = api.samplingResumesAt - performance.now();
            if (wait > 0) await sleep(wait, signal);
          },
          onThrottle(waitMs) {
            api.samplingResumesAt = Math.max(api.samplingResumesAt, performance.now() + waitMs);
          },
        });
      } catch (error) {
        if (!isClusterError(error, 'lost') || submissions === MAX_SUBMISSIONS) throw error;
      }
    }
  }
}
