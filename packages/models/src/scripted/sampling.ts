import { deriveSeed, range } from '@sparring/core';
import type { Sample } from '../tinker/types';
import type { Codec } from './codec';
import type { SamplingSession, State } from './state';
import { IMAGE_TOKEN } from './tokenizer';
import { Refusal, type ReplyRequest, type ScriptedReply } from './types';
import { initialWeights, logprobsOf } from './weights';
import { encodeSampleResult } from './wire';

interface SampleBody {
  sampling_session_id: string;
  seq_id: number;
  num_samples: number;
  prompt: { chunks: ({ tokens: number[] } | { expected_tokens: number })[] };
  sampling_params: {
    max_tokens: number;
    temperature: number;
    seed?: number;
    top_p?: number;
    top_k?: number;
    stop?: number[] | string[];
    stop_strings?: string[];
  };
  prompt_logprobs?: boolean;
}

function defaultReply({ prompt, seed, index, weights }: ReplyRequest): string {
  return String(deriveSeed(prompt, seed, index, weights) % 100);
}

/** How many tokens complete the first stop string. As on vLLM, special tokens are left out of the text that is matched. */
function tokensToString(codec: Codec, tokens: readonly number[], strings: readonly string[]): number {
  if (strings.length === 0) return Infinity;
  const pieces = tokens.map((token) => (codec.isSpecial(token) ? new Uint8Array() : codec.bytesOf(token)));
  const bytes = Buffer.concat(pieces);
  let left = Math.min(
    ...strings.map((text) => (bytes.includes(text) ? bytes.indexOf(text) + Buffer.byteLength(text) : Infinity)),
  );
  const last = pieces.findIndex((piece) => {
    left -= piece.length;
    return left <= 0;
  });
  return last < 0 ? Infinity : last + 1;
}

/** The reply's tokens up to and including the first stop, within the limit. */
function cutReply(codec: Codec, reply: ScriptedReply, maxTokens: number, stops: readonly (number | string)[]) {
  const { text, stop } = typeof reply === 'string' ? { text: reply, stop: 'stop' } : reply;
  const all = [...codec.encode(text), ...(stop === 'length' ? [] : [codec.endOfTurn])];
  const byId = all.findIndex((token) => stops.includes(token)) + 1 || Infinity;
  const end = Math.min(
    byId,
    tokensToString(
      codec,
      all,
      stops.filter((each) => typeof each === 'string'),
    ),
  );
  const tokens = all.slice(0, end);
  const cut = tokens.length > maxTokens || (stop === 'length' && end === Infinity);
  return { tokens: tokens.slice(0, maxTokens), stop: cut ? 'length' : 'stop' } as const;
}

async function sample(state: State, sampler: SamplingSession, body: SampleBody): Promise<unknown> {
  const {
    max_tokens: maxTokens,
    temperature,
    seed = 0,
    top_p: topP,
    top_k: topK,
    stop,
    stop_strings = [],
  } = body.sampling_params;
  if (stop_strings.length > 0) state.require('stop_strings');
  if (temperature === 0 && body.num_samples > 1) throw new Refusal(400, 'n must be 1 when using greedy sampling.');
  const codec = state.codec(sampler.weights.model);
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
  const request = { prompt: codec.decode(tokens), seed, temperature, weights: digest, updates, model };
  const scoring = body.prompt_logprobs ?? false;
  state.samples.push({
    ...request,
    samplingSessionId: body.sampling_session_id,
    seqId: body.seq_id,
    count: body.num_samples,
    maxTokens,
    topP,
    topK,
    stop,
    promptLogprobs: scoring,
  });
  const sampleOne = async (index: number): Promise<Sample> => {
    const text = scoring ? '' : await (state.options.reply ?? defaultReply)({ ...request, index });
    const reply = cutReply(codec, text, maxTokens, [...(stop ?? []), ...stop_strings]);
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
      const trainedBase = [...state.models.values()].find(({ full }) => full && state.has('full_replaces_base'));
      const weights = body.model_path
        ? state.checkpoint(body.model_path, 'sampler_weights')
        : (trainedBase?.weights ?? initialWeights(state.served(body.base_model ?? ''), 'base'));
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
