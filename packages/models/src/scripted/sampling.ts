import { deriveSeed, range } from '@sparring/core';
import type { Sample } from '../tinker/types';
import type { SamplingSession, State } from './state';
import { END_OF_TURN, IMAGE_TOKEN, scriptedText } from './tokenizer';
import type { ReplyRequest } from './types';
import { initialWeights, logprobsOf } from './weights';
import { encodeSampleResult } from './wire';

interface SampleBody {
  sampling_session_id: string;
  seq_id: number;
  num_samples: number;
  prompt: { chunks: ({ tokens: number[] } | { expected_tokens: number })[] };
  sampling_params: { max_tokens: number; temperature: number; seed?: number; stop?: number[] | string[] };
  prompt_logprobs?: boolean;
}

function defaultReply({ prompt, seed, index, weights }: ReplyRequest): string {
  return String(deriveSeed(prompt, seed, index, weights) % 100);
}

/** The reply's tokens up to and including the first stop, within the limit. */
export function cutReply(text: string, maxTokens: number, stops: readonly (number | string)[] = []) {
  const bytes = Buffer.from(text);
  const ends = stops.map((stop) => {
    const start = typeof stop === 'number' && stop > 255 ? -1 : bytes.indexOf(stop);
    return start < 0 ? Infinity : start + (typeof stop === 'number' ? 1 : Buffer.byteLength(stop));
  });
  const tokens = [...bytes, END_OF_TURN].slice(0, Math.min(...ends));
  return { tokens: tokens.slice(0, maxTokens), stop: tokens.length > maxTokens ? 'length' : 'stop' } as const;
}

async function sample(state: State, sampler: SamplingSession, body: SampleBody): Promise<unknown> {
  const { max_tokens: maxTokens, temperature, seed = 0, stop } = body.sampling_params;
  const tokens = body.prompt.chunks.flatMap((chunk) => {
    if ('tokens' in chunk) return chunk.tokens;
    state.require('images');
    return range(chunk.expected_tokens).fill(IMAGE_TOKEN);
  });
  state.checkLength(tokens.length + maxTokens);
  const { source } = sampler;
  if (source && state.has('sampling_rolls_back')) source.weights = sampler.weights;
  const { digest, updates, model } =
    source && state.has('snapshots_follow_training') ? source.weights : sampler.weights;
  const request = { prompt: scriptedText(tokens), seed, temperature, weights: digest, updates, model };
  const scoring = body.prompt_logprobs ?? false;
  state.samples.push({
    ...request,
    samplingSessionId: body.sampling_session_id,
    seqId: body.seq_id,
    count: body.num_samples,
    maxTokens,
    stop,
    promptLogprobs: scoring,
  });
  const sampleOne = async (index: number): Promise<Sample> => {
    const text = scoring ? '' : await (state.options.reply ?? defaultReply)({ ...request, index });
    const reply = cutReply(text, maxTokens, stop);
    if (reply.stop === 'stop' && state.has('drops_stop_token')) reply.tokens.pop();
    const all = logprobsOf(state.has('sampler_disagrees') ? `other ${digest}` : digest, [...tokens, ...reply.tokens]);
    const logprobs = all.slice(tokens.length - 1);
    return { ...reply, logprobs: state.has('zero_logprobs') ? logprobs.fill(0) : logprobs };
  };
  const samples = await Promise.all(range(body.num_samples).map(sampleOne));
  const promptLogprobs = scoring ? [null, ...logprobsOf(digest, tokens)] : [];
  return encodeSampleResult({ samples, promptLogprobs }, state.has('json_results'));
}

export function samplingRoutes(state: State) {
  return {
    create_sampling_session(body: { session_id: string; base_model?: string; model_path?: string }) {
      const sessionId = state.session(body.session_id);
      const weights = body.model_path
        ? state.checkpoint(body.model_path, 'sampler_weights')
        : initialWeights(state.served(body.base_model ?? ''), 'base');
      const id = state.newId('sampler');
      state.samplers.set(id, { sessionId, weights, calls: new Map() });
      return { sampling_session_id: id };
    },
    asample(body: SampleBody) {
      const sampler = state.sampler(body.sampling_session_id);
      return state.once(sampler.calls, body, () => {
        const { request_id } = state.future('asample', () => sample(state, sampler, body));
        return { request_id, sample_sequence_ids: range(body.num_samples).map((index) => `${request_id}:${index}`) };
      });
    },
  };
}
